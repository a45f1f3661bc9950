package clocks

import (
	"cmp"
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// What a ring does to a box. The markings fall into cases by which transition fires in them, and
// the new box is the least that holds the outcome of every case.

// stepper belongs to one goroutine.
type stepper struct {
	box
	fired    union // the cases of one choice in which something fires
	outcomes union // the cases that have come to rest

	scaled     []event.Term
	candidates []candidate
	rivals     []*transition
	listed     []bool // by immediate transition
}

type candidate struct {
	index int32
	delay float64
}

// longestSettling is the rounds after which a box that has not come to rest is given up.
const longestSettling = 64

// step takes a ring, and leaves its changes in the log. It reports whether the clock can sleep,
// which means that no ring of it would change the box while its places keep their intervals. It
// reports lost if the box had to be filled again.
func (s *stepper) step(ctx context.Context, r *ring) (sleep, lost bool) {
	c := &s.clocks[r.clock]
	if s.inert(c) {
		return true, false
	}
	s.outcomes.reset()
	rest := s.choose(c.members, c.rank, c.level(r.word), c.family)
	if s.fired.parts == 0 {
		s.undo(0)
		return c.family != nil || s.idle(c), false
	}
	if rest && s.fewerThan(c) {
		s.comeToRest()
	}
	s.undo(0)
	settled := false
	for round := 0; s.fired.parts > 0; round++ {
		if round > longestSettling && s.open > 0 || round%1024 == 1023 && ctx.Err() != nil {
			s.fill()
			return false, true
		}
		s.fired.apply(&s.box)
		if !s.narrow(false) {
			break
		}
		before := len(s.log)
		rivals, woken := s.race(r.word, round)
		settled = settled || woken
		if s.choose(rivals, 1, 0, nil) {
			s.comeToRest()
		}
		s.undo(before)
	}
	s.undo(0)
	s.outcomes.finish(&s.box)
	changes := slices.ContainsFunc(s.outcomes.places, func(place int) bool { return s.outcomes.tokens[place] != s.at(place) })
	s.outcomes.apply(&s.box)
	if s.outcomes.parts == 0 || !s.narrow(true) {
		panic("clocks: the intervals hold no marking")
	}
	t := c.members[0]
	alike := c.family == nil && !t.opaque && c.floor == 0 // every ring does the same
	return alike && !changes && !settled && s.closed(t), false
}

// idle reports whether a transition's own clock has nothing to fire, at any level of its band.
func (s *stepper) idle(c *clock) bool {
	t := c.members[0]
	return s.enabling(t, s.termsAt(t, c.floor, false), c.floor) == nowhere
}

// inert reports whether a transition's own clock need not be heard. It fires nowhere; or it leads
// into the box again, and would narrow no interval, or only one that is about to be widened again.
func (s *stepper) inert(c *clock) bool {
	if c.family != nil {
		return false
	}
	t := c.members[0]
	if c.floor > 0 || t.opaque || t.wakes {
		return s.idle(c)
	}
	s.work++
	doubtful := 0
	for _, term := range t.terms {
		tokens := s.at(int(term.Level))
		if inside := tokens.meet(admitted(term)); inside.empty() {
			return true
		} else if inside != tokens {
			doubtful++
		}
	}
	inVain := doubtful == 1 && t.refilledFrom >= 0 && !s.at(t.refilledFrom).single()
	return (doubtful > 1 || inVain) && s.closed(t)
}

// closed reports whether firing a transition anywhere in the box leads into the box again.
func (s *stepper) closed(t *transition) bool {
	return !slices.ContainsFunc(t.terms, func(term event.Term) bool {
		after := s.after(term, true)
		return after.meet(s.at(int(term.Level))) != after
	})
}

// after returns the tokens of a term's place where it admits them, once the transition has fired
// if it moves.
func (s *stepper) after(term event.Term, moves bool) interval {
	tokens := s.at(int(term.Level)).meet(admitted(term))
	if moves {
		tokens = interval{tokens.least + int(term.Delta), tokens.most + int(term.Delta)}
	}
	return tokens.meet(s.passed[term.Level])
}

// comeToRest adds the box to the outcomes, if it can hold a tangible marking.
func (s *stepper) comeToRest() {
	if s.narrow(true) {
		s.outcomes.begin()
		for _, c := range s.log { // a place's first entry has what it held before the ring
			s.outcomes.add(c.place, s.at(c.place), c.interval)
		}
	}
}

// choose fires, in each marking, the enabled transition of a list that has a rank among the enabled
// ones. It gathers those cases in fired. It narrows the box to the other markings, and reports
// whether there may be any. A shared clock chooses first, and fires only if the rate exceeds the level.
func (s *stepper) choose(list []*transition, rank int, level float64, f *family) (rest bool) {
	s.fired.reset()
	shared := f != nil
	byFlow := shared && f.flow != nil
	rest = true
	surely, possibly := 0, 0 // how many earlier ones are enabled in the markings that are left
	for _, t := range list {
		terms := s.termsAt(t, level, shared)
		where := s.enabling(t, terms, level)
		if where == nowhere {
			continue
		}
		if possibly >= rank-1 {
			// In a family with a flow, fewerThan narrows the rest at less cost than each member would.
			sparing := byFlow && s.fired.parts > 0
			fires := s.addCase(terms, !shared || t.Rate > level, sparing)
			if surely == possibly && !sparing { // wherever it is enabled, it has the rank
				if where == everywhere || fires && !s.disable(t, terms, where) {
					rest = false
					break
				}
				continue
			}
		}
		possibly++
		if where == everywhere {
			surely++
		}
		if surely >= rank {
			rest = false
			break
		}
	}
	s.fired.finish(&s.box)
	return rest
}

// never admits no marking.
var never = [...]event.Term{{Min: 1, Max: 0}}

// termsAt returns what a transition needs for its rate to exceed a level, as far as terms can say.
func (s *stepper) termsAt(t *transition, level float64, shared bool) []event.Term {
	if shared || t.opaque || t.Rate > level {
		return t.terms
	}
	degree := int(level / t.Rate)
	for t.RateAt(degree) <= level && degree <= t.Servers {
		degree++
	}
	if degree > t.Servers { // rounding has put the level at the peak
		return never[:]
	}
	s.scaled = append(s.scaled[:0], t.terms...)
	for i := range s.scaled {
		s.scaled[i].Min *= int32(degree)
	}
	return s.scaled
}

// addCase adds the markings that some terms admit to fired, unless they would lead nowhere. If
// sparing, it passes over a place that the earlier cases left alone, and whose interval holds this
// case too. The box must then not be narrowed until fired is finished.
func (s *stepper) addCase(terms []event.Term, moves, sparing bool) bool {
	if slices.ContainsFunc(terms, func(term event.Term) bool { return s.after(term, moves).empty() }) {
		return false
	}
	s.fired.begin()
	for _, term := range terms {
		place, after := int(term.Level), s.after(term, moves)
		if tokens := s.at(place); !sparing || s.fired.has(place) || after.meet(tokens) != after || len(s.readers[place]) > 0 {
			s.fired.add(place, after, tokens)
		}
	}
	s.work += int64(len(terms))
	return true
}

// fewerThan narrows the box by what a ring of a shared clock shows where it chose nothing: fewer
// members than its rank are enabled, so the rest of the resource is free.
func (s *stepper) fewerThan(c *clock) (left bool) {
	f := c.family
	if f == nil || f.flow == nil {
		return true
	}
	excess := int64(1 - c.rank)
	for _, t := range f.members {
		excess += int64(s.most[t.Inputs[0].Place])
	}
	lacking := s.sums[f.flow.index].most - max(excess, 0)*f.memberWeight - f.flow.total
	tokens := s.at(f.resource)
	return lacking >= 0 && s.restrict(f.resource, interval{tokens.most - int(min(lacking/f.resourceWeight, int64(tokens.most))), tokens.most})
}

// race lists the immediate transitions that may be enabled, in the order in which they would win a
// round. Only those that read a logged place can be, and it reports whether there are any such.
func (s *stepper) race(word uint64, round int) (rivals []*transition, woken bool) {
	s.candidates, s.rivals = s.candidates[:0], s.rivals[:0]
	for _, c := range s.log {
		for _, u := range s.readers[c.place] {
			woken = true
			if t := s.urgent[u]; !s.listed[u] && s.enabling(t, t.terms, 0) != nowhere {
				s.listed[u] = true
				s.candidates = append(s.candidates, candidate{u, delay(t, word, round)})
			}
		}
	}
	s.work += 8 * int64(len(s.candidates))
	slices.SortFunc(s.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(s.urgent[b.index].Priority, s.urgent[a.index].Priority), cmp.Compare(a.delay, b.delay), cmp.Compare(a.index, b.index))
	})
	for _, c := range s.candidates {
		s.listed[c.index] = false
		s.rivals = append(s.rivals, s.urgent[c.index])
	}
	return s.rivals, woken
}
