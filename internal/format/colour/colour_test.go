package colour

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/petri"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func refusal[T any](_ T, err error) error { return err }

var (
	ring  = must(Enumeration(1, "Ring", []string{"a", "b", "c"}, true))
	digit = must(Range(1, 1, 2))
)

func TestTerms(t *testing.T) {
	a, c := Constant(ring, 0), Constant(ring, 2)
	odd := func(_ *Binding, colour int) (bool, error) { return colour%2 == 1, nil }
	for want, term := range map[string]*Term{
		"1'a":                     must(Shift(1, c, 1)),
		"1'c":                     must(Shift(1, a, -1)),
		"1'2":                     must(Map(1, c, ring, digit, []int{0, 0, 1})),
		"1'c,2":                   must(Tuple(1, c, Constant(Dot, 0), Constant(digit, 1))),
		"3'a 1'b 2'c":             must(Sum(1, c, All(ring), Times(1, 2, a), Times(1, 0, a), Empty(ring))),
		"1'a 1'b":                 must(Difference(1, All(ring), c, false)),
		"1'b 1'c":                 must(Difference(1, All(ring), Times(1, 2, a), true)),
		"6'b,1 6'b,2 6'c,1 6'c,2": must(Tuple(1, Times(1, 2, Span(ring, 1, 2)), Times(1, 3, All(digit)))),
		"2'a":                     Times(1, 2, a),
		"5'":                      must(Cardinality(1, must(Sum(1, All(ring), a, a)), nil)),
		"3'":                      must(Cardinality(1, must(Sum(1, All(ring), a, a)), a)),
		"1'b":                     Filter(nil, odd, All(ring)),
	} {
		var items []string
		for _, item := range must(new(Net).Unbound().Bag(term)) {
			items = append(items, fmt.Sprintf("%d'%s", item.Count, term.Sort.Label(item.Colour)))
		}
		if got := strings.Join(items, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestUnfold(t *testing.T) {
	var n Net
	k, x := n.Declare("k", digit), n.Declare("x", ring)
	p := &Place{Name: "P", Sort: ring, Initial: Times(1, 2, Span(ring, 0, 2))}
	q := &Place{Name: "Q", Sort: Dot}
	n.Places = []*Place{q, p}
	n.Transitions = []*Transition{
		{Name: "plain", Inputs: []Arc{{q, Constant(Dot, 0), 1}, {q, Constant(Dot, 0), 1}}},
		{Name: "never", Guard: Or()},
		{
			Name: "move", Guard: Not(must(Contains(1, Span(ring, 1, 1), x.Term()))), Uses: []*Variable{k},
			Inputs: []Arc{{p, x.Term(), 1}}, Outputs: []Arc{{p, must(Shift(1, x.Term(), 1)), 1}},
			Inhibitors: []Arc{{p, must(Difference(1, All(ring), x.Term(), false)), 1}},
			Complete: func(b *Binding, d *draft.Transition) error {
				marking := []int{9, 10, 20, 40}
				d.Rate = float64(700 + 2*marking[p.Unfolded(b.Colour(x))] + b.Colour(k))
				return nil
			},
		},
	}
	var d draft.Net
	formattest.WantNet(t, &d, n.Unfold(&d), `Q=0 P[a]{P}=2 P[b]{P}=2 P[c]{P}=0
plain: 2*Q -> @1
move[1,a]{move}: 1*P[a] -> 1*P[b] P[b]<1 P[c]<1 @720
move[1,c]{move}: 1*P[c] -> 1*P[a] P[a]<1 P[b]<1 @780
move[2,a]{move}: 1*P[a] -> 1*P[b] P[b]<1 P[c]<1 @721
move[2,c]{move}: 1*P[c] -> 1*P[a] P[a]<1 P[b]<1 @781`, `guard of "never"`, `no rate: "plain"`)
}

// randomGuard returns a condition, and the same as a function of the colours.
func randomGuard(r *rand.Rand, variables []*Variable, depth int) (*Condition, func([]int) bool) {
	if depth == 0 {
		i, j := r.IntN(len(variables)), r.IntN(len(variables))
		if r.IntN(2) == 0 {
			return must(Compare(1, petri.Less, variables[i].Term(), variables[j].Term())), func(c []int) bool { return c[i] < c[j] }
		}
		return must(Compare(1, petri.Equal, variables[i].Term(), must(Shift(1, variables[j].Term(), 1)))), func(c []int) bool { return c[i] == (c[j]+1)%3 }
	}
	x, f := randomGuard(r, variables, depth-1)
	y, g := randomGuard(r, variables, r.IntN(depth))
	switch r.IntN(3) {
	case 0:
		return And(x, y), func(c []int) bool { return f(c) && g(c) }
	case 1:
		return Or(x, y), func(c []int) bool { return f(c) || g(c) }
	}
	return Not(x), func(c []int) bool { return !f(c) }
}

func TestPruningKeepsExactlyTheBindingsThatPass(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var n Net
		for range 4 {
			n.Declare("x", ring)
		}
		guard, holds := randomGuard(r, n.variables, 4)
		var want [][]int
		for i := range 81 {
			if row := []int{i / 27, i / 9 % 3, i / 3 % 3, i % 3}; holds(row) {
				want = append(want, row)
			}
		}
		if got := n.Unbound().enumerate(&Transition{Guard: guard, Uses: n.variables}, MaxBindings).rows; !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestPruningSkipsMostBindings(t *testing.T) {
	var n Net
	var equal []*Condition
	wide := must(Range(1, 1, 50))
	first := n.Declare("x", wide)
	for range 10 {
		equal = append(equal, must(Compare(1, petri.Equal, first.Term(), n.Declare("y", wide).Term())))
	}
	n.Transitions = []*Transition{{Name: "t", Guard: And(equal...)}}
	var d draft.Net
	if err := n.Unfold(&d); err != nil || len(d.Transitions) != 50 {
		t.Errorf("got %d transitions and %v, want 50", len(d.Transitions), err)
	}
}

func TestRefusals(t *testing.T) {
	var declared Net
	huge := must(Range(1, 0, 1<<30))
	x, wide := declared.Declare("x", digit), declared.Declare("w", huge)
	unfold := func(p *Place, transition *Transition) error {
		n, b := declared, declared.Unbound()
		n.Places, n.Transitions, b.steps = []*Place{p}, []*Transition{transition}, 100_000
		return n.unfold(new(draft.Net), b)
	}
	initially := func(term *Term) error { return unfold(&Place{Line: 7, Sort: digit, Initial: term}, &Transition{}) }
	p, one := &Place{Name: "P", Sort: digit}, Constant(digit, 0)
	letters := &Place{Name: "L", Sort: must(Enumeration(7, "Letter", []string{"y", "z"}, false))}
	letter := declared.Declare("l", letters.Sort)
	doubled := Empty(digit)
	for range 80 {
		doubled = must(Sum(7, doubled, doubled))
	}
	pair := must(Tuple(7, one, one))
	crowded := unfolder{Binding: declared.Unbound(), arcs: MaxArcs - 1}
	crowded.plain([]Arc{{p, All(digit), 7}})
	for _, c := range []struct {
		phrase string
		err    error
	}{
		{"is empty", refusal(Enumeration(7, "E", nil, false))},
		{"two colours", refusal(Enumeration(7, "E", []string{"a", "a"}, false))},
		{"2..1", refusal(Range(7, 2, 1))},
		{"product exceeds", refusal(Product(7, huge, huge))},
		{`"Ring" where "1..2"`, refusal(Sum(7, one, All(ring)))},
		{"one colour is needed", refusal(Shift(7, All(ring), 1))},
		{"no order", refusal(Compare(7, petri.Less, pair, pair))},
		{"initial marking", initially(All(ring))},
		{"no colour here", initially(x.Term())},
		{"more of \"1\"", initially(must(Difference(7, All(digit), Times(7, 2, one), false)))},
		{"counted 2000000000 times", initially(Times(7, 2, Times(7, petri.MaxTokens, one)))},
		{"steps", initially(doubled)},
		{`arc between "P"`, unfold(p, &Transition{Inputs: []Arc{{p, pair, 7}}})},
		{`at "t[z]", the step from "z"`, unfold(letters, &Transition{Name: "t", Inputs: []Arc{{letters, must(Shift(7, letter.Term(), 1)), 7}}})},
		{"1000000 places", unfold(&Place{Line: 7, Sort: huge}, &Transition{})},
		{"1000000 bindings", unfold(p, &Transition{Line: 7, Uses: []*Variable{wide}})},
		{"steps", unfold(p, &Transition{Line: 7, Guard: must(Compare(7, petri.Less, wide.Term(), wide.Term()))})},
		{"10000000 arcs", crowded.err},
	} {
		formattest.WantError(t, c.err, 7, c.phrase)
	}
}
