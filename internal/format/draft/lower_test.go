package draft

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

const placeCount = 3

// randomDraft has one transition, with arcs of every kind piled on a few places.
func randomDraft(seed uint64) *Net {
	random := rand.New(rand.NewPCG(seed, 0))
	place := func() *petri.Formula { return petri.TokensOf(random.IntN(placeCount)) }
	some := func() int { return random.IntN(3) * random.IntN(2) }
	arcs := func() (list []petri.Arc) {
		for _, p := range random.Perm(placeCount)[:some()] {
			list = append(list, petri.Arc{Place: p, Weight: 1 + random.IntN(2)})
		}
		return list
	}
	variable := func() (list []VariableArc) {
		for range some() {
			weights := []*petri.Formula{place(), petri.Floor.Of(petri.Div.Of(place(), petri.NumberOf(2))), petri.Abs.Of(petri.Sub.Of(place(), place()))}
			list = append(list, VariableArc{random.IntN(placeCount), weights[random.IntN(3)]})
		}
		return list
	}
	t := Transition{
		Transition:     petri.Transition{Name: "t", Rate: 1.5, Inputs: arcs(), Outputs: arcs(), Inhibitors: arcs()},
		VariableInputs: variable(), VariableOutputs: variable(), VariableInhibitors: variable(),
		Reads: arcs(), Resets: random.Perm(placeCount)[:some()],
	}
	if len(t.Inputs)+len(t.VariableInputs) > 0 {
		t.Servers = []int{1, 2, petri.Infinite}[random.IntN(3)]
	}
	if random.IntN(4) == 0 {
		t.Guard = petri.NotEqual.Of(place(), place())
	}
	n := &Net{Places: []petri.Place{{Name: "A"}, {Name: "B"}, {Name: "C"}}, Transitions: []Transition{t}}
	for range some() {
		n.Capacities = append(n.Capacities, Capacity{Places: random.Perm(placeCount)[:1+random.IntN(2)], Most: 1 + random.IntN(5)})
	}
	return n
}

func (n *Net) fits(marking []int) bool {
	for _, c := range n.Capacities {
		room := c.Most
		for _, p := range c.Places {
			room -= marking[p]
		}
		if room < 0 {
			return false
		}
	}
	return true
}

// fire applies the rules that the fields' comments state, one after another.
func (n *Net) fire(marking []int) (rate float64, next []int) {
	t := &n.Transitions[0]
	bag := func(arcs []petri.Arc, variable []VariableArc) (tokens [placeCount]int) {
		for _, a := range arcs {
			tokens[a.Place] += a.Weight
		}
		for _, a := range variable {
			tokens[a.Place] += int(a.Weight.At(marking))
		}
		return tokens
	}
	enabled := t.Guard == nil || t.Guard.At(marking) != 0
	for _, a := range t.VariableInhibitors {
		weight := int(a.Weight.At(marking))
		enabled = enabled && (weight == 0 || marking[a.Place] < weight)
	}
	taken, given, read, blocking := bag(t.Inputs, t.VariableInputs), bag(t.Outputs, t.VariableOutputs), bag(t.Reads, nil), bag(t.Inhibitors, nil)
	degree := math.MaxInt
	for p, tokens := range marking {
		enabled = enabled && tokens >= read[p] && (blocking[p] == 0 || tokens < blocking[p])
		if taken[p] > 0 {
			degree = min(degree, tokens/taken[p])
		}
		if tokens -= taken[p]; slices.Contains(t.Resets, p) {
			tokens = 0
		}
		next = append(next, tokens+given[p])
	}
	if degree == math.MaxInt {
		degree = 1
	}
	if !enabled || !n.fits(next) {
		return 0, nil
	}
	return t.Rate * float64(min(degree, max(t.Servers, 1))), next
}

func TestLoweringKeepsTheFiringRule(t *testing.T) {
	firings := 0
	for seed := range uint64(2000) {
		direct := randomDraft(seed)
		net, err := randomDraft(seed).Finish(0, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for code := range 125 {
			marking := []int{code % 5, code / 5 % 5, code / 25}
			if !direct.fits(marking) {
				continue
			}
			rate, next := direct.fire(marking)
			if got := net.Transitions[0].RateIn(marking); got != rate {
				t.Fatalf("seed %d at %v: got rate %v, want %v", seed, marking, got, rate)
			}
			if rate > 0 {
				firings++
				if net.Transitions[0].Fire(marking); !slices.Equal(marking, next) {
					t.Fatalf("seed %d: got to %v, want %v", seed, marking, next)
				}
			}
		}
	}
	if firings < 20_000 {
		t.Errorf("only %d firings were compared", firings)
	}
}

func TestANegativeWeightIsUndefined(t *testing.T) {
	arc := []VariableArc{{0, petri.Sub.Of(petri.TokensOf(0), petri.NumberOf(3))}}
	for i, tr := range []Transition{{VariableInputs: arc}, {VariableInhibitors: arc}, {VariableOutputs: arc}} {
		tr.Name, tr.Rate = "t", 1
		net, err := (&Net{Places: []petri.Place{{Name: "A"}}, Transitions: []Transition{tr}}).Finish(0, nil)
		if err != nil {
			t.Fatal(err)
		}
		lowered, marking := net.Transitions[0], []int{2}
		if !math.IsNaN(lowered.RateIn(marking)) && !math.IsNaN(lowered.Assignments[0].Tokens.At(marking)) {
			t.Errorf("arc %d has a value at weight -1", i)
		}
	}
}
