package formula

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

func letter(place int) string { return string(rune('A' + place)) }

func compileLetters(t *testing.T, text string) *petri.Formula {
	t.Helper()
	e, err := Parse(text, 1, SPN)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	f, err := e.Compile(func(name *Expr) (*petri.Formula, error) { return petri.TokensOf(int(name.Text[0] - 'A')), nil })
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func TestPrintUsesOnlyTheParenthesesItNeeds(t *testing.T) {
	for _, text := range []string{
		"A + B * 2 - C", "A - (B - C)", "A + (B + C)", "(A + B) / -2.5", "-(A * B)", "(A < B) == (B < C)",
		"A > 0 && (B > 0 || C > 0)", "if(A, min(A, B, 1e300), 1e-07)", "pow(-A, 1000000)",
	} {
		if got := Print(compileLetters(t, text), letter); got != text {
			t.Errorf("got %s, want %s", got, text)
		}
	}
}

// randomFormula has a place below every operation, so that none is constant.
func randomFormula(random *rand.Rand, depth int) *petri.Formula {
	if depth == 0 {
		return petri.TokensOf(random.IntN(3))
	}
	for {
		f := &petri.Formula{Op: petri.Op(random.IntN(128)), Args: make([]*petri.Formula, 1+random.IntN(3))}
		for i := range f.Args {
			f.Args[i] = petri.NumberOf(float64(random.IntN(12)-3) / float64(1+2*random.IntN(2)))
		}
		net := petri.Net{Places: []petri.Place{{Name: "A"}}, Measures: []petri.Measure{{Name: "m", Formula: f}}}
		if net.Validate() != nil {
			continue
		}
		for i := range f.Args {
			if i == 0 || random.IntN(2) == 0 {
				f.Args[i] = randomFormula(random, random.IntN(depth))
			}
		}
		return f.Op.Of(f.Args...)
	}
}

func TestPrintedFormulasParseBackToTheSameValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		f := randomFormula(random, 4)
		text := Print(f, letter)
		back := compileLetters(t, text)
		for range 10 {
			marking := []int{random.IntN(4), random.IntN(4), random.IntN(4)}
			if got, want := back.At(marking), f.At(marking); got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Fatalf("%s at %v: got %v, want %v", text, marking, got, want)
			}
		}
	}
}
