package update

// Rules for a rate that depends on the marking. There is one for each distinct value
// of the rate, in rising order. It fires where the rate is at least that value, and its
// width is the rise from the value before.
//
// Engines test intervals far faster than guards. So a rule's terms are narrowed to the
// tokens at which it can fire, and it gets no guard if that says it all.

import (
	"cmp"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// proofWork bounds the edges read to show that the rules of one event need no guard.
const proofWork = 1 << 26

// rateTable is an event's rate on the markings that enable it.
type rateTable struct {
	event *event.Event
	residual.Table
	rates []float64 // by leaf

	nodes []ruleset.GuardNode
	root  ruleset.State
	peaks [][]peak // by term, then by rising tokens
}

// peak is the greatest rate that a count of tokens allows.
type peak struct {
	tokens int32
	rate   float64
}

func (b *builder) tabulateRate(e *event.Event, set flat.Layers) *rateTable {
	system, m := b.table.System, b.machine
	formula, rateOf := event.Rate(system.Transition(e))
	if e.Condition != nil {
		condition := e.Condition.Replace(func(term int) *petri.Formula { return petri.TokensOf(system.Place[e.LevelOf(term)]) })
		formula = petri.If.Of(condition, formula, petri.NumberOf(0))
	}
	t := &rateTable{event: e, Table: m.Tabulate(m.Compile(formula, system.LevelOf), set, e.Ranges(), b.meter.Spend)}
	for _, leaf := range t.Leaves {
		t.rates = append(t.rates, rateOf(m.Value(leaf)))
	}
	t.export()
	return t
}

// export makes the guards' diagram, and finds the peaks.
func (t *rateTable) export() {
	const deadEnd = ruleset.Fails
	t.nodes, t.peaks = []ruleset.GuardNode{ruleset.Fails: {Level: -1}, ruleset.Holds: {Level: -1}}, make([][]peak, len(t.Layers))
	var below []ruleset.State
	for _, rate := range t.rates {
		below, t.nodes = append(below, ruleset.State(len(t.nodes))), append(t.nodes, ruleset.GuardNode{Level: -1, Low: rate, High: rate})
	}
	for i, layer := range slices.Backward(t.Layers) {
		here, peaks := make([]ruleset.State, layer.Width()), map[int32]float64{}
		for n := range here {
			node := ruleset.GuardNode{Level: t.event.LevelOf(i), Low: math.Inf(1)}
			for _, e := range layer.Node(mdd.Node(n)) {
				next := below[e.Child]
				if next == deadEnd {
					continue
				}
				node.Low, node.High = min(node.Low, t.nodes[next].Low), max(node.High, t.nodes[next].High)
				peaks[e.Value] = max(peaks[e.Value], t.nodes[next].High)
				if last := len(node.Runs) - 1; last >= 0 && node.Runs[last].Next == next {
					node.Runs[last].End = e.Value
				} else {
					node.Runs = append(node.Runs, ruleset.Run{End: e.Value, Next: next})
				}
			}
			if len(node.Runs) == 1 {
				here[n] = node.Runs[0].Next
			} else if len(node.Runs) > 1 {
				here[n], t.nodes = ruleset.State(len(t.nodes)), append(t.nodes, node)
			}
		}
		for tokens, rate := range peaks {
			t.peaks[i] = append(t.peaks[i], peak{tokens, rate})
		}
		slices.SortFunc(t.peaks[i], func(a, b peak) int { return cmp.Compare(a.tokens, b.tokens) })
		below = here
	}
	t.root = below[0]
}

// thresholds returns the distinct positive rates, rising.
func (t *rateTable) thresholds() []float64 {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(t.rates))), func(rate float64) bool { return rate == 0 })
}

// rules uses the peaks up.
func (t *rateTable) rules(thresholds []float64) []ruleset.Rule {
	rules, terms, previous := make([]ruleset.Rule, len(thresholds)), t.event.Terms, 0.0
	_, edges := flat.Layers(t.Layers).Size()
	for i, rate := range thresholds {
		terms = t.narrowed(terms, rate)
		rules[i] = ruleset.Rule{
			Event: event.Event{Transition: t.event.Transition, Terms: terms, Priority: t.event.Priority},
			Width: rate - previous, Degree: 1, Rate: rate,
		}
		if previous = rate; i*edges > proofWork || t.leastWithin(terms) < rate {
			rules[i].Guard = ruleset.NewGuard(t.nodes, t.root, rate)
		}
	}
	return rules
}

// narrowed leaves out the tokens, at either end, with which a rate is never reached.
func (t *rateTable) narrowed(terms []event.Term, rate float64) []event.Term {
	terms = slices.Clone(terms)
	for i, peaks := range t.peaks {
		for ; peaks[0].rate < rate; peaks = peaks[1:] {
			terms[i].Min = peaks[1].tokens
		}
		for ; peaks[len(peaks)-1].rate < rate; peaks = peaks[:len(peaks)-1] {
			terms[i].Max = peaks[len(peaks)-2].tokens
		}
		t.peaks[i] = peaks
	}
	return terms
}

// leastWithin returns a lower bound on the rate where some terms admit the marking.
func (t *rateTable) leastWithin(terms []event.Term) float64 {
	below := t.rates
	for i, layer := range slices.Backward(t.Layers) {
		here := slices.Repeat([]float64{math.Inf(1)}, layer.Width())
		for n := range here {
			for _, e := range layer.Node(mdd.Node(n)) {
				if terms[i].Admits(e.Value) {
					here[n] = min(here[n], below[e.Child])
				}
			}
		}
		below = here
	}
	return below[0]
}
