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

	"github.com/coalesce-spn/coalesce/internal/structure/event"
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

	nodes []guardNode
	root  State
	peaks [][]peak // by term, then by rising tokens
}

// peak is the greatest rate that a count of tokens allows.
type peak struct {
	tokens int32
	rate   float64
}

func (b *builder) tabulateRate(e *event.Event, set mdd.Layers) *rateTable {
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
	const deadEnd = Fails
	t.nodes, t.peaks = []guardNode{Fails: {level: -1}, Holds: {level: -1}}, make([][]peak, len(t.Layers))
	var below []State
	for _, rate := range t.rates {
		below, t.nodes = append(below, State(len(t.nodes))), append(t.nodes, guardNode{level: -1, low: rate, high: rate})
	}
	for i, layer := range slices.Backward(t.Layers) {
		here, peaks := make([]State, layer.Width()), map[int32]float64{}
		for n := range here {
			node := guardNode{level: t.event.LevelOf(i), low: math.Inf(1)}
			for _, e := range layer.Node(mdd.Node(n)) {
				next := below[e.Child]
				if next == deadEnd {
					continue
				}
				node.low, node.high = min(node.low, t.nodes[next].low), max(node.high, t.nodes[next].high)
				peaks[e.Value] = max(peaks[e.Value], t.nodes[next].high)
				if last := len(node.runs) - 1; last >= 0 && node.runs[last].next == next {
					node.runs[last].end = e.Value
				} else {
					node.runs = append(node.runs, run{e.Value, next})
				}
			}
			if len(node.runs) == 1 {
				here[n] = node.runs[0].next
			} else if len(node.runs) > 1 {
				here[n], t.nodes = State(len(t.nodes)), append(t.nodes, node)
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
func (t *rateTable) rules(thresholds []float64) []Rule {
	rules, terms, previous := make([]Rule, len(thresholds)), t.event.Terms, 0.0
	_, edges := mdd.Layers(t.Layers).Size()
	for i, rate := range thresholds {
		terms = t.narrowed(terms, rate)
		rules[i] = Rule{
			Event: event.Event{Transition: t.event.Transition, Terms: terms, Priority: t.event.Priority},
			Width: rate - previous, Degree: 1, Rate: rate,
		}
		if previous = rate; i*edges > proofWork || t.leastWithin(terms) < rate {
			rules[i].Guard = newGuard(t.nodes, t.root, rate)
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
