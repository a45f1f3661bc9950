package andl

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

// model has the places A and B, and the constants N = 2 and k = 0.5. The
// transitions go on line 3.
func model(transitions string) string {
	return "/* a\nnote */ SPN [my-net] { functions: constants: all: int N = 4*k; param: double k = 1/2; places: discrete: A = N; B = 0; continuous: // none\n" +
		"transitions: " + transitions + "}"
}

var transitions = map[string]string{
	"t : : [A - 1] & [A + 1] & [B + N] : k*A^2;":                "1*A -> 1*A 2*B @(0.5*(A^2)) x1",
	"Stochastic: t : [A < N] & [B >= 2] : : 3;":                 "2*B -> 2*B A<2 @3 x1",
	"t : [1 <= A < 3] & [B = 0] : : 1;":                         "1*A -> 1*A A<3 B<1 @1 x1",
	"t : [A = 2] & [1.5 < B] : : 1;":                            "2*A 2*B -> 2*A 2*B A<3 @1 x1",
	"t : [A >= 3] & [A < B] : [A - 1] : 1;":                     "1*A -> when ((A>=3)&&(A<B)) @1 x1",
	"t : [A < 0] : : 1;":                                        "-> when (A<0) @1 x1",
	"t : [B] : [A = 3] : B;":                                    "-> 3*A A:=3 @B x1",
	"t : : [A - A] & [B + A] : 1;":                              "-> A:=0 B:=(B+A) @1 x1",
	"t : [B < 4] : [A - 1] & [B - 1] : MassAction(k);":          "1*A 1*B -> B<4 @0.5 massaction x1",
	"t : : [A - 3] & [B - 1] : massaction(k);":                  "3*A 1*B -> @(0.5*(binomial(A,3)*B)) x1",
	"t : : [A - 1] : 1 + MassAction(2);":                        "1*A -> @(1+(2*A)) x1",
	"t : : [A + 1] : MassAction(2);":                            "-> 1*A @2 x1",
	"immediate: t : : [A - 1] : 2*A;":                           "1*A -> immediate @(2*A) p1",
	"immediate: t : : [A - 1];":                                 "1*A -> immediate @1 p1",
	"scheduled: deterministic: t : : [A - 1] : N; stochastic: ": "1*A -> constant[2] x1",
}

func TestTransitions(t *testing.T) {
	for text, want := range transitions {
		net, err := Read(model(text), draft.Choices{}, "")
		formattest.WantNet(t, net, err, "A=2 B=0\nt: "+want)
	}
}

func TestUntimedNet(t *testing.T) {
	net, err := Read("pn [p] { places: A = 1; transitions: places : : [A - 1]; observers: place: o = A + 1; }", draft.Choices{}, "")
	formattest.WantNet(t, net, err, "A=1\nplaces: 1*A -> @1", "observers", "rate 1")
}

func TestMassActionBesideATestIsInDoubt(t *testing.T) {
	net, err := Read(model("t : [B >= 1] : [A - 1] : MassAction(k);"), draft.Choices{}, "")
	if err != nil || len(net.Doubts) != 1 {
		t.Fatalf("got %+v, %v", net, err)
	}
	formattest.WantError(t, net.Doubts[0], 3, "only tests")
}

func TestValueSets(t *testing.T) {
	type values = map[string]float64
	const text = `spn [s] { constants: valuesets[Main:big:same]
		int N = [1:5:]; int M = N + 1; double k = [2:2]; double spare = [1:2:3]; int free;
		places: A = M; transitions: t : : [A - 1] : k; }`
	for _, c := range []struct {
		valueSet  string
		set, want values
	}{
		{"big", nil, values{"N": 5, "M": 6, "k": 2, "spare": 2}},
		{"same", values{"k": 7}, values{"N": 1, "M": 2, "k": 7, "spare": 3}},
		{"", values{"N": 3}, values{"N": 3, "M": 4, "k": 2}},
	} {
		net, err := Read(text, draft.Choices{Set: c.set}, c.valueSet)
		formattest.WantNet(t, net, err, fmt.Sprintf("A=%v\nt: 1*A -> @%v x1", c.want["M"], c.want["k"]))
		if !maps.Equal(net.Parameters, c.want) {
			t.Errorf("got %v, want %v", net.Parameters, c.want)
		}
	}
	_, err := Read(text, draft.Choices{}, "")
	formattest.WantError(t, err, 2, `"N" differs between the value sets; choose with --value-set`)
	_, err = Read(text, draft.Choices{}, "small")
	formattest.WantError(t, err, 0, `no value set "small"`)
	_, err = Read(text, draft.Choices{Set: values{"N": 0.5}}, "")
	formattest.WantError(t, err, 2, "is an int")
}

func TestRefusals(t *testing.T) {
	var chain, resets strings.Builder
	for i := range maxVariableUpdates + 1 {
		fmt.Fprintf(&chain, "int c%d = c%d; ", i, i+1)
		fmt.Fprintf(&resets, "places: p%d = 0; ", i)
	}
	resets.WriteString("transitions: t : : [A = 0]" + strings.NewReplacer("places: ", "& [", "; ", "]").Replace(resets.String()) + ";")
	for text, phrase := range map[string]string{
		"t : : [A - 1] & [A - 1] : 1;": "twice", "t : : [A = 1] & [A + 1] : 1;": "twice", "t : : [C + 1] : 1;": "not a place",
		"t : : [A + k] : 1;": "whole number", "t : [N] : : 1;": "not a place", "t : [A + 1] : : 1;": "a comparison",
		"t : : : kk;": `did you mean "k"`, "t : : : 2^3^2;": "how a^b^c groups", "t : : : LevelInterpretation(1, 2);": "not supported",
		"t : : [A - B] : MassAction(1);": "depends on the marking", "t : [A < MassAction(1)] : : 1;": "only in a rate",
		"scheduled: t : : : 1,2,3;": "is scheduled", "deterministic: t : : : A;": "positive constant", "imediate: t : : : 1;": `"immediate"?`,
		"places: continuous: C = 1;": "is continuous", "places: N = 1;": "already", "t : : : 1; t : : : 1;": "already declared",
		"functions: double f(x) = 1;": "functions of one's own", "constants: int u; places: C = u;": `--set "u=VALUE"`,
		"constants: int u = u; places: C = u;": "through itself", "constants: int u = k; places: C = u;": "is an int",
		"constants: int u = [1:2];": "more values", "/* open": "not closed", "} spn": "the end of the file",
		"places: C = c0; constants: " + chain.String(): "limit of 100", resets.String(): "limit of 1000",
	} {
		_, err := Read(model(text), draft.Choices{}, "")
		formattest.WantError(t, err, 3, phrase)
	}
}

func FuzzRead(f *testing.F) {
	for text := range transitions {
		f.Add(model(text))
	}
	f.Add("pn{constants:valuesets[a:b]int N=[1:];places:A=N;}")
	f.Fuzz(func(t *testing.T, text string) {
		net, err := Read(text, draft.Choices{}, "")
		if err != nil {
			_ = formattest.Refusal(t, err)
		} else if _, err := net.Finish(0, nil); err != nil && strings.Contains(err.Error(), "index") {
			t.Error(err)
		}
	})
}
