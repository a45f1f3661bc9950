package bounds

// A trap that has a token keeps one. A siphon that is empty stays so, and its output
// transitions never fire again. Each is a trap of the other's net with the arcs reversed.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// closure has the rules of a set of places: for each transition that is listed for one of
// its places, it must have one of that transition's choices.
type closure struct {
	listed  [][]int // by place
	choices [][]int // by transition
}

func (m *model) closure(siphons bool) closure {
	c := closure{make([][]int, len(m.reachable)), make([][]int, len(m.transitions))}
	for i, t := range m.transitions {
		for _, e := range t.gains {
			if siphons && e.high > 0 || !siphons && e.low < 0 {
				c.listed[e.place] = append(c.listed[e.place], i)
			}
		}
		arcs := t.Outputs
		if siphons {
			arcs = t.Inputs
		}
		for _, a := range arcs {
			if siphons || !t.assigns(a.Place) {
				c.choices[i] = append(c.choices[i], a.Place)
			}
		}
	}
	return c
}

func (t *transition) assigns(place int) bool {
	return slices.ContainsFunc(t.Assignments, func(a petri.Assignment) bool { return a.Place == place })
}

// closedSets returns small traps or siphons that are marked at first, other than those
// whose tokens never change in number. There can be exponentially many, so each marked
// place gets a share of the work.
func (m *model) closedSets(siphons bool) (sets [][]int) {
	c := m.closure(siphons)
	in, barred := make([]bool, len(m.reachable)), make([]bool, len(m.reachable))
	var set []int
	var work int
	var grow func(place, from int)
	grow = func(place, from int) {
		in[place], set = true, append(set, place)
		defer func() { in[place], set = false, set[:len(set)-1] }()
		for ; from < len(set); from++ {
			for _, t := range c.listed[set[from]] {
				if work -= 1 + len(c.choices[t]); slices.ContainsFunc(c.choices[t], func(p int) bool { return in[p] }) {
					continue
				}
				var tried []int
				for _, p := range c.choices[t] {
					if !barred[p] && work > 0 {
						grow(p, from)
						barred[p], tried = true, append(tried, p)
					}
				}
				for _, p := range tried {
					barred[p] = false
				}
				return
			}
		}
		sets, work = append(sets, slices.Sorted(slices.Values(set))), work-10*len(set)
	}
	for p, place := range m.Net.Places {
		if work = trapWork; place.Tokens > 0 {
			grow(p, 0)
			barred[p] = true
		}
	}
	slices.SortStableFunc(sets, func(a, b []int) int { return len(a) - len(b) })
	var minimal, useful [][]int
	for _, set := range sets {
		clear(in)
		for _, p := range set {
			in[p] = true
		}
		within := func(smaller []int) bool { return !slices.ContainsFunc(smaller, func(p int) bool { return !in[p] }) }
		if len(minimal) < 10*len(in) && len(useful) < len(in) && !slices.ContainsFunc(minimal, within) {
			if minimal = append(minimal, set); !m.conserves(set) {
				useful = append(useful, set)
			}
		}
	}
	return useful
}

func (m *model) conserves(places []int) bool {
	gains := make([]span, len(m.Net.Transitions))
	for _, p := range places {
		for _, e := range m.effects[p] {
			gains[e.by.index] = gains[e.by.index].plus(e.span)
		}
	}
	return !slices.ContainsFunc(gains, func(s span) bool { return s != span{} })
}

func tokensIn(places []int) (f form) {
	for _, p := range places {
		f.add(1, variable(p))
	}
	return f
}

// addNeverEmpty says that a set of places has a token. Its tokens less one are an implicit
// place (17.3.1): a transition that takes w of them holds w - 1 of that place's for each
// server at work.
func (p *program) addNeverEmpty(places []int, isTrap bool) {
	spare := tokensIn(places).plus(-1, constant(1))
	tags, implicit := trap, implicitPlace
	if !isTrap {
		tags, implicit = siphon|p.liveness, siphon|p.liveness
	}
	p.atLeast(spare, tags, 0)
	var held []form
	for _, t := range p.transitions {
		taken := 0.0
		for _, a := range t.Inputs {
			if _, in := slices.BinarySearch(places, a.Place); in {
				taken += float64(a.Weight)
			}
		}
		if !t.Immediate && taken > 1 {
			held = append(held, spare.plus(1-taken, p.busy[t.index]))
		}
	}
	if len(held) <= maxImplicitExits {
		for _, f := range held {
			p.atLeast(f, implicit, 0)
		}
	}
}

// addTraps adds the traps and, if the net is live, the siphons.
func (p *program) addTraps() {
	for _, places := range p.traps {
		p.addNeverEmpty(places, true)
	}
	if !p.facts.Live && !p.AssumeLive || len(p.reachable) > maxTrapPlaces {
		return
	}
	for _, places := range p.closedSets(true) {
		feeds := slices.ContainsFunc(places, func(place int) bool { return p.consumers[place] != nil })
		if feeds && !slices.ContainsFunc(p.traps, func(trap []int) bool { return slices.Equal(trap, places) }) {
			p.addNeverEmpty(places, false)
		}
	}
}
