package petri

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
)

var nan = math.NaN()

func same(x, y float64) bool {
	return math.IsNaN(x) && math.IsNaN(y) || x == y && math.Signbit(x) == math.Signbit(y)
}

func TestOperations(t *testing.T) {
	for _, c := range []struct {
		op         Op
		x, y, want float64
	}{
		{Neg, 2, nan, -2}, {Neg, 0, 0, 0}, {Not, 0.5, 0, 0}, {Not, 0, 0, 1}, {Not, nan, 0, nan},
		{Floor, -1.5, 0, -2}, {Ceil, -0.5, 0, 0}, {Trunc, -1.5, 0, -1}, {Abs, -3, 0, 3},
		{Sqrt, 9, 0, 3}, {Sqrt, -1, 0, nan}, {Exp, 0, 0, 1}, {Exp, 1000, 0, nan}, {Log, math.E, 0, 1}, {Log, 0, 0, nan},
		{Add, 1, 2, 3}, {Sub, 1, 2, -1}, {Mul, -1, 0, 0}, {Mul, 0, nan, nan}, {Mul, 1e200, 1e200, nan}, {Div, 1, 4, 0.25}, {Div, 1, 0, nan},
		{Mod, -1, 5, 4}, {Mod, 7, -5, -3}, {Mod, 1, 0, nan}, {Mod, 1 << 53, 3, nan}, {Rem, 7, 4, 3}, {Rem, -1, 5, nan}, {Rem, 1, -5, nan},
		{Pow, 2, -1, 0.5}, {Pow, 1, nan, nan}, {Pow, -8, 0.5, nan}, {Binomial, 2, 3, nan}, {Binomial, 2.5, 1, nan}, {Binomial, 1e300, 1e200, nan},
		{Less, 1, 1, 0}, {Less, 1, 2, 1}, {LessEq, 1, 1, 1}, {LessEq, 2, 1, 0}, {Greater, 1, 1, 0}, {Greater, 2, 1, 1},
		{GreaterEq, 1, 1, 1}, {GreaterEq, 1, 2, 0}, {Equal, 1, 1, 1}, {NotEqual, 1, 1, 0}, {NotEqual, 1, nan, nan},
		{Min, 1, 2, 1}, {Max, 1, 2, 2}, {And, 2, 3, 1}, {And, 0, nan, 0}, {And, 1, nan, nan}, {Or, 2, nan, 1}, {Or, 0, 0, 0}, {If, 1, 1, nan},
	} {
		if got := c.op.Apply(c.x, c.y); !same(got, c.want) {
			t.Errorf("operation %d on %v and %v: got %v, want %v", c.op, c.x, c.y, got, c.want)
		}
	}
}

func TestBinomialAgainstExactIntegers(t *testing.T) {
	for n := range int64(120) {
		for k := range n + 1 {
			want, _ := new(big.Int).Binomial(n, k).Float64()
			if got := Binomial.Apply(float64(n), float64(k)); math.Abs(got-want) > 1e-14*want || want < 1e13 && got != want {
				t.Errorf("%d over %d: got %v, want %v", n, k, got, want)
			}
		}
	}
}

func TestFormulasEvaluateOnlyWhatTheyNeed(t *testing.T) {
	zero, two := TokensOf(0), TokensOf(1)
	undefined := Div.Of(two, zero)
	for i, c := range []struct {
		f    *Formula
		want float64
	}{
		{If.Of(zero, undefined, two), 2}, {If.Of(two, zero, undefined), 0}, {If.Of(undefined, two, two), nan},
		{And.Of(two, zero, undefined), 0}, {And.Of(two, undefined, zero), nan}, {Or.Of(zero, two, undefined), 1}, {And.Of(two), 1},
		{Add.Of(two), 2}, {Add.Of(two, two, two), 6}, {Min.Of(two, undefined, zero), nan},
	} {
		if got := c.f.At([]int{0, 2}); !same(got, c.want) {
			t.Errorf("formula %d: got %v, want %v", i, got, c.want)
		}
	}
}

func TestReplaceFoldsWhatBecomesConstant(t *testing.T) {
	f := Add.Of(Mul.Of(TokensOf(0), TokensOf(0)), TokensOf(1))
	g := f.Replace(func(p int) *Formula { return []*Formula{NumberOf(3), TokensOf(2)}[p] })
	if g.Args[0].Op != Number || g.At([]int{0, 0, 1}) != 10 || !slices.Equal(slices.Collect(f.Places()), []int{0, 0, 1}) {
		t.Errorf("got %+v from %+v", g, f)
	}
	if Div.Of(NumberOf(1), NumberOf(0)).Op != Div || slices.Collect((*Formula)(nil).Places()) != nil {
		t.Error("an undefined value was folded, or a nil formula has places")
	}
}

func TestFiringWithFormulas(t *testing.T) {
	swap := Transition{
		Inputs: []Arc{{0, 2}, {1, 1}}, Outputs: []Arc{{0, 1}, {2, 1}}, RateFormula: TokensOf(1), MassAction: true,
		Guard: Div.Of(NumberOf(1), TokensOf(2)), Assignments: []Assignment{{0, TokensOf(1)}, {1, TokensOf(0)}},
	}
	marking := []int{4, 5, 1}
	if rate := swap.RateIn(marking); rate != 5*(4*3)*5 {
		t.Errorf("got rate %v", rate)
	}
	if swap.Fire(marking); !slices.Equal(marking, []int{5, 4, 2}) {
		t.Errorf("got to %v", marking)
	}
	if !math.IsNaN(swap.RateIn([]int{4, 5, 0})) || swap.RateIn([]int{1, 5, 0}) != 0 {
		t.Error("an undefined guard must count just where the arcs enable the transition")
	}
}

func TestValidateChecksFormulasAndTiming(t *testing.T) {
	a, cycle := TokensOf(0), &Formula{Op: Neg}
	cycle.Args = []*Formula{cycle}
	for want, spoil := range map[string]func(*Net, *Transition){
		"nil formula":        func(_ *Net, t *Transition) { t.Guard = Add.Of(a, nil) },
		"gives 1 operands":   func(_ *Net, t *Transition) { t.Guard = Sub.Of(a) },
		"to operation 200":   func(_ *Net, t *Transition) { t.Guard = Op(200).Of(a, a) },
		"levels":             func(_ *Net, t *Transition) { t.Guard = cycle },
		"number NaN":         func(_ *Net, t *Transition) { t.RateFormula = NumberOf(nan) },
		"index 2 in a":       func(_ *Net, t *Transition) { t.Assignments = []Assignment{{0, TokensOf(2)}} },
		"to place index -1":  func(_ *Net, t *Transition) { t.Assignments = []Assignment{{-1, a}} },
		`"a" twice`:          func(_ *Net, t *Transition) { t.Assignments = []Assignment{{0, a}, {0, a}} },
		`measure "m" has`:    func(n *Net, _ *Transition) { n.Measures = []Measure{{"m", nil}} },
		"two measures":       func(n *Net, _ *Transition) { n.Measures = []Measure{{"m", a}, {"m", a}} },
		"but is timed":       func(_ *Net, t *Transition) { t.Priority = 1 },
		"is immediate but":   func(_ *Net, t *Transition) { t.Immediate = true },
		"mass action beside": func(_ *Net, t *Transition) { t.MassAction = true },
		"more than one of":   func(_ *Net, t *Transition) { t.RateFormula, t.Delay = a, &Delay{Constant, []float64{1}} },
		"bad constant delay": func(_ *Net, t *Transition) { t.Delay = &Delay{Law: Constant} },
	} {
		n := ring()
		spoil(n, &n.Transitions[0])
		if err := n.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
