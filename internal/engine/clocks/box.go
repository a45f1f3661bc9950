package clocks

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// A box is an interval of tokens for each place. It stands for the markings of the steady state
// that lie within it, so whatever is known of those may narrow it.

type interval struct{ least, most int }

func (a interval) hull(b interval) interval {
	return interval{min(a.least, b.least), max(a.most, b.most)}
}
func (a interval) meet(b interval) interval {
	return interval{max(a.least, b.least), min(a.most, b.most)}
}
func (a interval) empty() bool  { return a.least > a.most }
func (a interval) single() bool { return a.least == a.most }

// flow is a P-semiflow: a weighted sum of places that always has one total.
type flow struct {
	index  int
	places []summand // the widest first
	total  int64
}

// summand is a place of a flow.
type summand struct {
	place  int
	weight int64
	widest int64 // the most that it can vary the sum by
}

// share is a place's part in a flow.
type share struct {
	flow   int
	weight int64
}

func (e *Engine) listFlows(flows []structure.Vector) {
	e.flowsOf = make([][]share, len(e.net.Places))
	for _, places := range flows {
		f, reach := flow{index: len(e.flows)}, 0.0
		for _, x := range places {
			f.total += x.Value * int64(e.net.Places[x.Index].Tokens)
			f.places = append(f.places, summand{x.Index, x.Value, x.Value * int64(e.passed[x.Index].most-e.passed[x.Index].least)})
			reach += float64(x.Value) * float64(e.passed[x.Index].most)
		}
		if reach > 1<<60 {
			continue // its sums could overflow
		}
		for _, x := range places {
			e.flowsOf[x.Index] = append(e.flowsOf[x.Index], share{f.index, x.Value})
		}
		slices.SortStableFunc(f.places, func(a, b summand) int { return cmp.Compare(b.widest, a.widest) })
		e.flows = append(e.flows, f)
	}
}

// box keeps a log of its changes, so that they can be undone.
type box struct {
	*Engine
	least, most []int
	open        int // the places that have more than one count

	sums []sum // by flow
	log  []change
	work int64
}

// sum is a flow's weighted sum at each end of the intervals.
type sum struct {
	least, most int64
	changed     bool // since it last narrowed them
}

// change is a place, and an interval that it had or is to have.
type change struct {
	place int
	interval
}

func (b *box) at(place int) interval { return interval{b.least[place], b.most[place]} }

// fill makes the box hold every marking of the steady state.
func (b *box) fill() {
	for place, tokens := range b.tangible {
		b.store(place, tokens)
	}
	b.log = b.log[:0]
}

// set logs the place even if its interval stays, since its tokens may have moved within that.
func (b *box) set(place int, tokens interval) {
	b.log = append(b.log, change{place, b.at(place)})
	b.store(place, tokens)
}

func (b *box) store(place int, tokens interval) {
	old := b.at(place)
	b.work += 1 + int64(len(b.flowsOf[place]))
	if tokens == old {
		return
	}
	if old.single() {
		b.open++
	}
	if tokens.single() {
		b.open--
	}
	b.least[place], b.most[place] = tokens.least, tokens.most
	for _, s := range b.flowsOf[place] {
		sum := &b.sums[s.flow]
		sum.least += s.weight * int64(tokens.least-old.least)
		sum.most += s.weight * int64(tokens.most-old.most)
		sum.changed = true
	}
}

// undo goes back to when the log had some length.
func (b *box) undo(length int) {
	for _, c := range slices.Backward(b.log[length:]) {
		b.store(c.place, c.interval)
	}
	b.log = b.log[:length]
}

// restrict narrows a place, and reports whether anything is left.
func (b *box) restrict(place int, within interval) bool {
	old := b.at(place)
	tokens := old.meet(within)
	if !tokens.empty() && tokens != old {
		b.set(place, tokens)
	}
	return !tokens.empty()
}

// narrow draws the consequences of all logged changes, and reports whether any marking is left.
// If the markings are tangible, no immediate transition is enabled in them.
func (b *box) narrow(tangible bool) bool {
	for i := 0; i < len(b.log); i++ { //nolint:intrange // narrowing adds to the log
		place := b.log[i].place
		for _, s := range b.flowsOf[place] {
			if b.sums[s.flow].changed && !b.balance(&b.flows[s.flow]) {
				return false
			}
		}
		if !tangible {
			continue
		}
		if !b.restrict(place, b.tangible[place]) {
			return false
		}
		for _, u := range b.readers[place] {
			if t := b.urgent[u]; !b.disable(t, t.terms, b.enabling(t, t.terms, 0)) {
				return false
			}
		}
	}
	return true
}

// balance narrows the places of a flow to what its total allows.
func (b *box) balance(f *flow) bool {
	s := &b.sums[f.index]
	s.changed = false
	spare, lacking := f.total-s.least, s.most-f.total
	if spare < 0 || lacking < 0 {
		return false
	}
	if s.least == s.most {
		return true
	}
	for i, x := range f.places {
		if x.widest <= min(spare, lacking) {
			break
		}
		b.work += int64(i % 2)
		tokens := b.at(x.place)
		if width := x.weight * int64(tokens.most-tokens.least); width > min(spare, lacking) {
			allowed := interval{tokens.most - int(min(lacking, width)/x.weight), tokens.least + int(min(spare, width)/x.weight)}
			if !b.restrict(x.place, allowed) {
				return false
			}
		}
	}
	return true
}

// answer is whether something holds in the markings of a box.
type answer int

const (
	nowhere answer = iota
	somewhere
	everywhere
)

func admitted(term event.Term) interval { return interval{int(term.Min), int(term.Max)} }

// enabling says where some terms admit the marking and, for an opaque transition, where its rate
// exceeds a level too. It may say somewhere if it is unsure.
func (b *box) enabling(t *transition, terms []event.Term, level float64) answer {
	b.work++
	result, known := everywhere, true
	for _, term := range terms {
		tokens := b.at(int(term.Level))
		switch inside := tokens.meet(admitted(term)); {
		case inside.empty():
			return nowhere
		case inside != tokens:
			result = somewhere
		}
		known = known && tokens.single()
	}
	switch {
	case !t.opaque:
		return result
	case !known:
		return somewhere
	case t.RateIn(b.least) > level:
		return everywhere
	}
	return nowhere
}

// disable narrows the box to the markings in which a transition does not fire, given where it
// does. That is an interval only if one place is in doubt, on one side.
func (b *box) disable(t *transition, terms []event.Term, where answer) (left bool) {
	if where != somewhere || t.opaque {
		return where != everywhere
	}
	doubtful := -1
	for i, term := range terms {
		if tokens := b.at(int(term.Level)); tokens.meet(admitted(term)) != tokens {
			if doubtful >= 0 {
				return true
			}
			doubtful = i
		}
	}
	place, inside := int(terms[doubtful].Level), admitted(terms[doubtful])
	switch tokens := b.at(place); {
	case tokens.most <= inside.most:
		b.set(place, interval{tokens.least, inside.least - 1})
	case tokens.least >= inside.least:
		b.set(place, interval{inside.most + 1, tokens.most})
	}
	return true
}
