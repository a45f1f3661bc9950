package saturation

// Immediate transitions. "No immediate transition is enabled" is a condition on the
// whole net, and would make every event as tall as the diagram. But from a tangible
// marking, a timed firing can set off only the transitions of its cascade. So the two
// together, a leap, read and change only their own levels, and saturation keeps its
// locality.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

// settler takes sets of markings through immediate firings. A set may be a node at or
// above the top level of the events concerned. Its methods do not collect.
type settler struct {
	way      direction
	firings  imager // of the system's events
	reverses imager // of the same, taken back
	urgents  imager

	links    *event.Cascades
	members  map[int32]*class // by transition: its own events
	cascades map[string]*cascade
	whole    *cascade  // of all immediate transitions
	leaps    [][]*leap // by top level
}

// cascade is a set of immediate transitions, by falling priority.
type cascade struct {
	classes []class
	top     int32
	mayLoop bool // or else it surely ends
}

// class is immediate transitions of one priority.
type class struct {
	priority int32
	urgent   []int // indices into explorer.urgent
	events   []int // those that move, and were chosen
}

// leap is a timed event with its cascade.
type leap struct {
	event int
	*cascade
	top  int32
	tags mdd.Tag // two: for passedBy, and for across
}

func (x *explorer) newSettler(way direction, chosen func(*event.Event) bool, within *fence) *settler {
	events := x.system.Events
	s := &settler{way: way, firings: x.newImager(events, within), whole: &cascade{}}
	if len(x.urgent) == 0 {
		return s
	}
	// Leaps leave much garbage, and the results cached on it spare a tall leap the whole
	// diagram. Collecting at a fixed size would make a long net quadratic.
	const bytesPerLevel = 32 << 10
	x.forest.Postpone(max(bytesPerLevel*x.forest.Levels(), x.options.spared()))
	var err error
	if s.links, err = event.NewCascades(x.system.Net); err != nil {
		mdd.Abort(err)
	}
	s.members, s.cascades, s.leaps = map[int32]*class{}, map[string]*cascade{}, make([][]*leap, x.forest.Levels())
	var all []int32
	for u, e := range x.urgent {
		s.members[int32(e.Transition)], all = &class{priority: e.Priority, urgent: []int{u}}, append(all, int32(e.Transition))
	}
	reversed := make([]event.Event, len(events))
	for i := range events {
		e := &events[i]
		if reversed[i] = e.Reversed(); e.Priority > 0 && e.Moves() && chosen(e) {
			s.members[int32(e.Transition)].events = append(s.members[int32(e.Transition)].events, i)
		}
	}
	s.reverses, s.urgents = x.newImager(reversed, within), x.newImager(x.urgent, within)
	s.whole = s.cascadeFrom(all)
	return s
}

func (s *settler) cascadeFrom(first []int32) *cascade {
	key := fmt.Sprint(first)
	if c, known := s.cascades[key]; known {
		return c
	}
	transitions, err := s.links.From(first)
	if err != nil {
		mdd.Abort(err)
	}
	s.firings.forest.Claim(len(key) + 16*len(transitions))
	c := &cascade{top: int32(len(s.leaps) - 1)}
	for _, t := range transitions {
		m := s.members[t]
		if m == nil {
			continue // it is never enabled
		}
		i, found := slices.BinarySearchFunc(c.classes, m.priority, func(k class, priority int32) int { return int(priority - k.priority) })
		if !found {
			c.classes = slices.Insert(c.classes, i, class{priority: m.priority})
		}
		k := &c.classes[i]
		c.mayLoop = c.mayLoop || s.links.MayLoop[t]
		k.urgent, k.events = append(k.urgent, m.urgent...), append(k.events, m.events...)
		if terms := s.urgents.events[m.urgent[0]].Terms; len(terms) > 0 {
			c.top = min(c.top, terms[0].Level)
		}
	}
	s.cascades[key] = c
	return c
}

// newLeap returns nil for a timed event that wakes nothing.
func (s *settler) newLeap(i int) *leap {
	e := &s.firings.events[i]
	if s.links == nil || len(s.links.Wakes[e.Transition]) == 0 {
		return nil
	}
	c := s.cascadeFrom(s.links.Wakes[e.Transition])
	l := &leap{i, c, min(c.top, e.Terms[0].Level), s.firings.forest.NewTags(2)}
	s.leaps[l.top] = append(s.leaps[l.top], l)
	return l
}

// quiet returns the markings of a set that enable nothing of a class.
func (s *settler) quiet(k *class, set mdd.Node) mdd.Node {
	for _, u := range k.urgent {
		set = s.urgents.disabling(u, set)
	}
	return set
}

// legalFirings returns where an event leads from whole markings, priorities heeded.
func (s *settler) legalFirings(i int, set mdd.Node) mdd.Node {
	for k := range s.whole.classes {
		if class := &s.whole.classes[k]; class.priority > s.firings.events[i].Priority {
			set = s.quiet(class, set)
		}
	}
	return s.firings.fired(i, set)
}

// settle returns all that a cascade reaches from a set, and the tangible part of it.
func (s *settler) settle(c *cascade, set mdd.Node) (passed, tangible mdd.Node) {
	f := s.firings.forest
	for passed = set; set != mdd.Empty; passed = f.Unite(passed, set) {
		next := mdd.Empty
		for k := range c.classes {
			for _, i := range c.classes[k].events {
				image := s.firings.fired(i, set)
				if next = f.Unite(next, image); k == 0 {
					set = f.Unite(set, image) // nothing outranks these, so each may build on the last
				}
			}
			set = s.quiet(&c.classes[k], set)
		}
		tangible, passed = f.Unite(tangible, set), f.Unite(passed, set)
		set = f.Apply(mdd.Difference, next, passed)
	}
	return passed, tangible
}

// cascadeAt returns the cascade that a marking starts.
func (s *settler) cascadeAt(marking []int32) *cascade {
	var enabled []int32
	for _, e := range s.urgents.events {
		if e.Enabled(marking) {
			enabled = append(enabled, int32(e.Transition))
		}
	}
	if enabled == nil {
		return &cascade{}
	}
	return s.cascadeFrom(enabled)
}

func (s *settler) settleMarking(marking []int32) (passed, tangible mdd.Node) {
	return s.settle(s.cascadeAt(marking), s.firings.forest.Singleton(marking))
}

// unsettle returns the markings of passed from which a cascade can lead into a set.
func (s *settler) unsettle(c *cascade, set, passed mdd.Node) mdd.Node {
	f := s.firings.forest
	set = f.Apply(mdd.Intersection, set, passed)
	for before := mdd.Empty; set != before; {
		before = set
		legal := passed
		for k := range c.classes {
			if k > 0 {
				legal = s.quiet(&c.classes[k-1], legal)
			}
			for _, i := range slices.Backward(c.classes[k].events) {
				set = f.Unite(set, f.Apply(mdd.Intersection, s.reverses.fired(i, set), legal))
			}
		}
	}
	return set
}

// passedBy returns the markings that a leap goes through or ends in.
func (s *settler) passedBy(l *leap, set mdd.Node) mdd.Node {
	f := s.firings.forest
	if result, ok := f.Lookup(l.tags, set, mdd.Empty); ok {
		return result
	}
	passed, _ := s.settle(l.cascade, s.firings.fired(l.event, set))
	return f.Store(l.tags, set, mdd.Empty, passed)
}

// across returns the markings within a set of tangible ones to which a leap leads,
// or from which it does, if the way is backward.
func (s *settler) across(l *leap, set, within mdd.Node) mdd.Node {
	f := s.firings.forest
	if set == mdd.Empty {
		return set
	}
	if result, ok := f.Lookup(l.tags+1, set, within); ok {
		return result
	}
	var image mdd.Node
	if s.way == forward {
		_, image = s.settle(l.cascade, s.firings.fired(l.event, set))
	} else {
		image = s.reverses.fired(l.event, s.unsettle(l.cascade, set, s.passedBy(l, within)))
	}
	return f.Store(l.tags+1, set, within, f.Apply(mdd.Intersection, image, within))
}
