package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

// five gives every name the value 5.
func five(*Expr) (float64, error) { return 5, nil }

func evaluate(text string, dialect Dialect) (float64, error) {
	e, err := Parse(text, 7, dialect)
	if err != nil {
		return 0, err
	}
	return e.Eval(five)
}

func TestValues(t *testing.T) {
	for dialect, values := range map[Dialect]map[string]float64{
		SPN: {
			"1 + 2*3": 7, "(1+2)*3": 9, "10-3-2": 5, "8/4/2": 1, "1/2": 0.5, "-1+N": 4, "2*-3": -6,
			"-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "2*3^2": 18, "pow(2, 5)": 32,
			"(0-1) % N": 4, "-1 % N": 4, "10 % N": 0, "7 % -5": -3, "1 + 7 % 4 * 2": 7,
			".5": 0.5, "5.": 5, "1e3": 1000, "2.5E-1": 0.25, "010": 10, "3 − 1": 2,
			"1 < 2": 1, "2 <= 1": 0, "2 > 1+1": 0, "2 ≥ 2": 1, "N == 5": 1, "N != 5": 0,
			"1 || 0 && 0": 1, "2 && 3": 1, "0 || 0": 0, "!0 && !(1 > 2)": 1,
			"0 && 1/0": 0, "2 || 1/0": 1, "if(N > 1, 2, 1/0)": 2, "if(0, 1/0, 3)": 3,
			"min(3, 1, 2)": 1, "MAX(3, 4)": 4, "floor(-1.5)": -2, "ceil(1.2)": 2, "abs(-3)": 3,
			"sqrt(9)": 3, "exp(0)": 1, "log(1)": 0,
			strings.Repeat("(", MaxDepth) + "1" + strings.Repeat(")", MaxDepth): 1,
			"1" + strings.Repeat("+1", MaxOperands-1):                           MaxOperands,
		},
		GreatSPN: {
			"Min[N, 2] + Max[1, 3]": 5, "Mod[7, 4]": 3, "Fract[1, 4]": 0.25, "Pow[2, 3]": 8, "Binomial[N, 2]": 10,
			"If[True && N > 1, 2, 3]": 2, "when N < 1: 2; ever 3;": 3, "(-1) + N": 4, "N - -1": 6, "#P *\n2": 10,
			"If[-1 < N + 1, 1, 0]": 1,
		},
	} {
		for text, want := range values {
			if got, err := evaluate(text, dialect); got != want || err != nil {
				t.Errorf("%.40s = %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for dialect, refusals := range map[Dialect]map[string]string{
		SPN: {
			"": "expected a number", "1 +": "expected a number", "(1": `expected ")"`, "1 2": "expected an operator",
			"1/0": "division by zero", "1 % 0": "division by zero", "1e17 % 3": "not exact",
			"sqrt(-1)": "no finite result", "log(0)": "no finite result", "1/(10^400)": "no finite result",
			"1e999": "out of range", "1e-999": "out of range", "2x": "neither a number nor a name", "0x10": "neither",
			"1 < 2 < 3": "chained", "!1 == 2": "unclear", "flor(1)": `did you mean "floor"?`,
			"min(1)": "number of operands", "abs(1, 2)": "number of operands", "1 $ 2": "U+0024",
			`"open`: "not closed", `""`: "empty", strings.Repeat("n", MaxNameLength+1): "limit of 1000 bytes",
			strings.Repeat("(", 1e6): "nested deeper", strings.Repeat("-", 1e6): "nested deeper",
			strings.Repeat("2^", 1e6): "nested deeper", strings.Repeat("a[", 1e6): "nested deeper",
			strings.Repeat("1+", 1e6): "limit of 2000 operands",
		},
		GreatSPN: {
			"-1 + N": "-(a+b)", "Mod[-1, 3]": "negative", `Call["f"]`: `"Call" is not supported`, "2^3": "expected an operator",
			"5 % 2": "expected an operator", "Binomial[2, 3]": "whole numbers", "Binomial[1e300, 1e200]": "no finite result",
			"#1": "expected a place", "when 1: 2;": `expected "ever"`, strings.Repeat("when ", 1e5): "nested deeper",
		},
	} {
		for text, phrase := range refusals {
			t.Run(text[:min(len(text), 20)], func(t *testing.T) {
				_, err := evaluate(text, dialect)
				formattest.WantError(t, err, 7, phrase)
			})
		}
	}
}

func TestTokenLimit(t *testing.T) {
	p := NewParser("1 + 2 + 3", 1, SPN)
	p.scanner.allowed = 3
	p.Formula()
	formattest.WantError(t, p.Err(), 1, "words and symbols")
}

func TestBindKeepsOnlyTheDegree(t *testing.T) {
	e, err := Parse("if(N > 1, 2*N / (3 - d), d/0 + 1/0)", 1, SPN)
	if err != nil {
		t.Fatal(err)
	}
	for node := range e.All() {
		if node.Text == "d" {
			node.Op = Degree
		}
	}
	bound, err := e.Bind(five)
	if err != nil {
		t.Fatal(err)
	}
	rate := DegreeRate{Formula: bound}
	if bound.Size() != 5 || rate.Rate(1) != 5 || rate.Rate(2) != 10 || !math.IsNaN(rate.Rate(3)) {
		t.Errorf("got %d nodes and rates %v, %v, %v; want 5 nodes and 5, 10, NaN", bound.Size(), rate.Rate(1), rate.Rate(2), rate.Rate(3))
	}
}

func FuzzFormula(f *testing.F) {
	f.Add("if(a[1,2] < 2 && !b, -2^.5 % 3, min(1, 2e3))", false)
	f.Add("when #P >= 1 || False: Binomial[5, Mod[7, 4]]; ever Fract[1, 3];", true)
	f.Fuzz(func(t *testing.T, text string, greatSPN bool) {
		dialect := SPN
		if greatSPN {
			dialect = GreatSPN
		}
		if value, err := evaluate(text, dialect); err != nil {
			_ = formattest.Refusal(t, err)
		} else if math.IsNaN(value) || math.IsInf(value, 0) {
			t.Errorf("got %v without an error", value)
		}
	})
}
