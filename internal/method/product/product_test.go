package product_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// reactions builds a net from places such as "a = 1, b" and transitions such as
// "a -> b rate 1; b -> a rate 2". Each transition gets the suffix.
func reactions(t testing.TB, places, transitions, suffix string) *petri.Net {
	t.Helper()
	model := "place " + places
	for i, line := range strings.Split(transitions, ";") {
		model += fmt.Sprintf("\ntransition t%d: %s %s", i+1, line, suffix)
	}
	return testnet.Parse(t, model)
}

func lawOf(t testing.TB, net *petri.Net) (*product.Law, error) {
	return (&plan.Planner{Net: net}).Product(t.Context())
}

func request(t testing.TB, net *petri.Net, sums [][]int, measures ...string) *measure.Request {
	t.Helper()
	asked := *net
	for _, text := range measures {
		f, err := format.ParseFormula(net, text)
		testnet.Must(t, err)
		asked.Measures = append(asked.Measures, petri.Measure{Name: text, Formula: f})
	}
	return &measure.Request{Net: &asked, Distributions: sums}
}

func solve(t testing.TB, net *petri.Net, sums [][]int, measures ...string) (*product.Law, *measure.Means) {
	t.Helper()
	law, err := lawOf(t, net)
	testnet.Must(t, err)
	means, err := law.Means(t.Context(), request(t, net, sums, measures...))
	testnet.Must(t, err)
	return law, means
}

func chance(law *product.Law, marking ...int) float64 {
	return math.Exp(law.LogWeight(marking) - law.LogConstant())
}

// near compares relatively, so that tiny values count too.
func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	within(t, what, 0, got, want)
}

func within(t *testing.T, what string, slack float64, got, want []float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-10*math.Abs(want[i])+slack) {
			t.Fatalf("%s, number %d: got %v, want %v", what, i, got[i], want[i])
		}
	}
}

const (
	share = "a + r -> c rate 1 %[1]s; c -> a + r rate 1 %[1]s; b + r -> d rate 1 %[2]s; d -> b + r rate 1 %[2]s"
	ex1   = "p1 -> p2 rate %v; p2 -> p1 rate %v; p3 -> p4 rate %v; p4 -> p3 rate %v; p1 + p3 -> p2 + p4 rate %v; p2 + p4 -> p1 + p3 rate %v"
	s24   = "2 p -> p + q + r rate %v; 2 q -> 2 p rate %v; p + q + r -> 2 q rate %v"
	fig7  = "p1 -> p2 + p4 rate 1; p2 + p4 -> p3 + p4 rate 2; p3 + p4 -> p1 rate 3; 2 p1 + p2 -> 2 p1 + p3 rate 2"

	sharePlaces, ex1Places = "a = 2, b = 3, r = 3, c, d", "p1 = 2, p2, p3, p4 = 1"
)

func TestReferenceNumbers(t *testing.T) {
	law, _ := solve(t, reactions(t, "a = 4, b, c", "a -> b rate 1; b -> a rate 2; 2 a -> c rate 3; c -> 2 a rate 4", ""), nil)
	near(t, "two components", []float64{chance(law, 4, 0, 0)}, 16./61)

	_, means := solve(t, reactions(t, sharePlaces, fmt.Sprintf(share, "", ""), ""), nil)
	near(t, "SHARE", means.Tokens[3:], 7./9, 10./9)
	_, means = solve(t, reactions(t, sharePlaces, fmt.Sprintf(share, "", ""), "massaction"), nil)
	near(t, "SHARE with mass action", means.Tokens[3:], 63./68, 189./136)

	law, _ = solve(t, reactions(t, ex1Places, fmt.Sprintf(ex1, 1, 2, 3, 1, 3, 2), ""), nil)
	near(t, "EX1", []float64{
		chance(law, 2, 0, 0, 1), chance(law, 1, 1, 0, 1), chance(law, 2, 0, 1, 0), chance(law, 0, 2, 0, 1), chance(law, 1, 1, 1, 0), chance(law, 0, 2, 1, 0),
	}, 12./28, 6./28, 4./28, 3./28, 2./28, 1./28)

	law, _ = solve(t, reactions(t, "p = 2, q, r", fmt.Sprintf(s24, 1, 2, 3), ""), nil)
	near(t, "S24", []float64{chance(law, 2, 0, 0), chance(law, 1, 1, 1), chance(law, 0, 2, 0)}, 6./11, 2./11, 3./11)

	law, means = solve(t, reactions(t, "a = 2, b, c", "a -> b rate 1; b -> c rate 2; c -> a rate 3", ""), nil)
	near(t, "RING3", append(means.Throughput, chance(law, 2, 0, 0), chance(law, 0, 1, 1)), 66./85, 66./85, 66./85, 36./85, 6./85)
}

func TestRefusalsGiveTheReasonAndNeedNoMarkings(t *testing.T) {
	const ab, back = "a = 3, b, c = 2", "; b -> a rate 1"
	for _, c := range []struct{ places, transitions, says string }{
		{sharePlaces, fmt.Sprintf(share, "servers inf", "servers inf"), `"t1" has several servers`},
		{sharePlaces, fmt.Sprintf(share, "massaction", ""), `"t1" and "t3" grow differently with the tokens in place "r"`},
		{ex1Places, fmt.Sprintf(ex1, 1, 1, 1, 1, 1, 2), "deficiency 1, and its rates do not solve"},
		{ex1Places, fmt.Sprintf(ex1, 1, 2, 3, 1, 3, 2.0000000001), "do not solve"},
		{ex1Places, fmt.Sprintf(ex1, 1e30, 2e30, 3e30, 1e30, 3e-30, 3e-30), "do not solve"},
		{"p1 = 1, p2 = 1, p3, p4", fig7, "not weakly reversible"},
		{"p1 = 1, p2 = 1, p3 = 1, p4 = 1", fig7, "not weakly reversible"},
		{ab, "a -> b rate 1 servers 2; a -> b rate 1" + back, "grow differently"},
		{"a = 4, b", "2 a -> b rate 1 servers inf; b -> 2 a rate 1", "several servers"},
		{ab, "a -> b immediate" + back, "is immediate"},
		{ab, "a -> b delay constant(1)" + back, "not exponential"},
		{ab, "a -> b rate 1 when a > b" + back, "has a guard"},
		{ab, "a -> b rate 1 + b" + back, "neither mass action"},
		{ab, "a -> b rate a * c" + back, "neither mass action"},
		{ab, "a -> b rate a - 1" + back, "is 0 at enabling degree 1"},
		{"a, b", "a -> b rate 1" + back, "no transition is enabled"},
	} {
		_, err := product.New(t.Context(), reactions(t, c.places, c.transitions, ""), func(context.Context, *petri.Net) (*reach.Facts, error) {
			return nil, errors.New("the markings were asked for")
		}, nil)
		if !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", c.transitions, err, c.says)
		}
	}
	for says, change := range map[string]func(*petri.Transition){
		"inhibitor": func(t *petri.Transition) { t.Inhibitors = []petri.Arc{{Place: 1, Weight: 2}} },
		"assigns":   func(t *petri.Transition) { t.Assignments = []petri.Assignment{{Place: 2, Tokens: petri.NumberOf(1)}} },
		"grow differently": func(t *petri.Transition) {
			t.RateByDegree = petri.RateFunc(func(d int) float64 { return float64(min(d, 2)) })
		},
		"no positive rate": func(t *petri.Transition) {
			t.RateFormula = petri.Less.Of(petri.TokensOf(0), petri.NumberOf(3))
		},
	} {
		net := reactions(t, ab, "a -> b rate 1; a -> b rate 1"+back, "")
		change(&net.Transitions[0])
		if _, err := lawOf(t, net); !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

// expectChain holds everything that a law gives against the listed chain.
func expectChain(t *testing.T, net *petri.Net) {
	t.Helper()
	first, last := net.Places[0].Name, net.Places[len(net.Places)-1].Name
	measures := []string{
		first + " * " + last, fmt.Sprintf("2 * (%s > %s) - sqrt(%[2]s) / 3", first, last), fmt.Sprintf("if(%s > 0, %s / %[1]s, -1)", first, last),
	}
	sums := [][]int{{0}, {0, len(net.Places) - 1}}
	law, got := solve(t, net, sums, measures...)
	chain, asked := testnet.Explore(net), request(t, net, sums, measures...)
	stationary, err := chain.Stationary()
	testnet.Must(t, err)
	want := asked.NewMeans()
	want.Tokens, want.Throughput, err = chain.Means(net)
	testnet.Must(t, err)
	want.AddArcInflows(net)
	var chances []float64
	for m, marking := range chain.Markings {
		chances = append(chances, chance(law, marking...))
		for i := range net.Transitions {
			want.Utilisation[i] += stationary[m] * measure.Busy(&net.Transitions[i], net.Transitions[i].Degree(marking), marking)
		}
		for i, f := range asked.Net.Measures {
			want.Measures[i] += stationary[m] * f.Formula.At(marking)
		}
		want.AddMass(0, marking[0], stationary[m])
		want.AddMass(1, marking[0]+marking[len(marking)-1], stationary[m])
	}
	for what, pair := range map[string][2][]float64{
		"chances": {chances, stationary}, "tokens": {got.Tokens, want.Tokens}, "inflow": {got.Inflow, want.Inflow},
		"throughput": {got.Throughput, want.Throughput}, "utilisation": {got.Utilisation, want.Utilisation}, "measures": {got.Measures, want.Measures},
		"distribution": {got.Distributions[0], want.Distributions[0]}, "distribution of a sum": {got.Distributions[1], want.Distributions[1]},
	} {
		within(t, net.Name+": "+what, 1e-10, pair[0], pair[1]) // the dense solution has an absolute error
	}
}

func TestEachKindOfRateAgainstTheChain(t *testing.T) {
	for _, c := range [][2]string{
		{"a = 5, b, c", "a -> b rate 1 servers 2; a -> c rate 2 servers 2; b -> c rate 3 servers inf; c -> a rate 4; c -> c rate 1 servers 3; b -> a rate 0"},
		{"a = 3, b", "a -> b rate 1 servers 3; a -> b rate 2 servers inf; b -> a rate 1 massaction"},
		{"a = 4, b = 6, c, d = 1, e", "a + b -> c rate 1 servers 3; c -> d + e rate 2; d + e -> a + b rate 1 servers inf; e + d -> c rate 3 servers inf"},
		{"a = 4, b, c", "a -> b rate 1 + sqrt(a); a -> c rate 2 + 2 * sqrt(a); b -> a rate 3 / degree; c -> a rate 2 * c / 3"},
		{"a = 3, r = 2, c", "a + r -> c rate 0.5 * r * a; c -> a + r rate 1 servers inf; a + c -> a + c rate 2 massaction"},
		{"a = 2, b = 3, r = 1, c, d", "a + r -> c rate 1 servers inf; c -> a + r rate 2 servers inf; b + r -> d rate 3 servers 2; d -> b + r rate 4"},
		{"a = 3, b, r = 2, c", "a -> b rate 1 massaction; b -> a rate 2 massaction; 2 r -> c rate 3; c -> 2 r rate 1 servers 2"},
		{"a = 1, b", "a -> a rate 2"},
	} {
		net := reactions(t, c[0], c[1], "")
		net.Name = c[1]
		expectChain(t, net)
	}
}

func TestRandomWeaklyReversibleNets(t *testing.T) {
	accepted, deficient, refused := 0, 0, 0
	for seed := range uint64(600) {
		kind := testnet.Reversible{MassAction: seed%2 == 0, Balanced: seed%4 < 2}
		net := testnet.WeaklyReversible(seed, kind)
		form, err := product.NewForm(t.Context(), net)
		if err != nil {
			if testnet.Explore(net).Status() != "deadlock" {
				t.Fatalf("seed %d: %v", seed, err)
			}
			continue
		}
		if _, err := lawOf(t, net); err != nil && !kind.Balanced && !form.ForAllRates() {
			refused++
			continue
		}
		if expectChain(t, net); !form.ForAllRates() {
			deficient++
		}
		accepted++
	}
	if accepted < 200 || deficient < 40 || refused < 40 {
		t.Errorf("only %d accepted, %d of them with a deficiency, and %d refused", accepted, deficient, refused)
	}
}
