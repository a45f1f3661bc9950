package gspnnet

import (
	"errors"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

func read(net, def string, set map[string]float64) (*draft.Net, error) {
	return Read(net, draft.Choices{Set: set, Companion: func(string) (string, error) { return def, nil }})
}

const (
	noDefinitions = "|256\n%\n|\n"
	drawn         = " 0 1.0 1.0 1.2 1.2 1.4 1.4 0" // a transition's orientation, coordinates and layers
)

// single has the places P and Q, N = 3, mu = 0.5, groups of priority 4 and 2, and the
// transition T on line 11, whose first input arc is on line 12.
func single(timing, guard, arc string) string {
	return `|0|
a comment
|
f 1 2 1 1 2 0 0
N 3 1.0 1.0 0
P|tag -1 1.0 1.0 1.2 1.2 0
Q 0 1.0 1.0 1.2 1.2 2 1 0
mu 5.000000e-01 1.0 1.0 0
G1 0.0 0.0 4
G2 0.0 0.0 2
T|a|b ` + timing + " 1" + drawn + guard + "\n" + arc + "\n1\n-2 2 2 0\n1.0 2.0\n3.0 4.0\n1\n20000 2 0 0\n"
}

const (
	plainArc = "1 1 0 0"
	withArcs = "P=3 Q=0\nT: 1*P -> 2*Q Q<3 "
)

func TestTiming(t *testing.T) {
	for timing, want := range map[string]string{
		"2.500000e+00 0 0": "@2.5 xinf",
		"-1 2 0":           "@0.5 x2",
		"3.0 1 1":          "immediate @3 p4",
		"-1.0 1 2":         "immediate @0.5 p2",
		"-1 0 127":         "constant[0.5] x1",
	} {
		net, err := read(single(timing, "", plainArc), noDefinitions, nil)
		formattest.WantNet(t, net, err, withArcs+want)
	}
	net, err := read(single("* 1 0", "", "mu*#P\n"+plainArc), noDefinitions, nil)
	formattest.WantNet(t, net, err, withArcs+"@(0.5*P) x1")
}

func TestGroupsWhosePrioritiesDoNotRiseGetANotice(t *testing.T) {
	for second, notices := range map[string][]string{"3": nil, "2": {`WNRG would always prefer the later group, for "G1", "G3"`}, "1": {"WNRG"}} {
		text := "|0|\n|\nf 0 1 0 2 3 0 0\nP 1 1.0 1.0 1.2 1.2 0\nG1 0.0 0.0 2\nG2 0.0 0.0 9\nG3 0.0 0.0 " + second +
			"\nT 1.0 1 1 1" + drawn + "\n1 1 0 0\n0\n0\nU 1.0 1 3 1" + drawn + "\n1 1 0 0\n0\n0\n"
		net, err := read(text, noDefinitions, nil)
		formattest.WantNet(t, net, err, "P=1\nT: 1*P -> immediate @1 p2\nU: 1*P -> immediate @1 p"+second, notices...)
	}
}

func TestLoadDependentRates(t *testing.T) {
	net, err := read(single("2.0 -5 0", "", "3.0\n5.0\n7.0\n1.1e1\n"+plainArc), noDefinitions, nil)
	if err != nil {
		t.Fatal(err)
	}
	for degree, want := range []float64{0, 2, 3, 5, 7, 11, 11, 11} {
		if got := net.Transitions[0].RateAt(degree); got != want {
			t.Errorf("got rate %v at degree %d, want %v", got, degree, want)
		}
	}
}

func TestFormulasOfTheDef(t *testing.T) {
	for _, c := range []struct{ timing, formula, want string }{
		{"1 0", "Min[#P, N] * 1e-1;", "@(min(P,3)*0.1) x1"},
		{"1 0", "when (#P = 1 & ~(#Q /= 0)) : mu;\nwhen #P>2 | #Q<=1 : 2;\never 3;", "@if(((P==1)&&!((Q!=0))),0.5,if(((P>2)||(Q<=1)),2,3)) x1"},
		{"1 0", "when {#P <> 1 and(#Q >= 1)} : sqrt(pow((#P), 2)); ever : comb(N, 2);", "@if(((P!=1)&&(Q>=1)),sqrt((P^2)),3) x1"},
		{"1 1", "ever #P;", "immediate @P p4"},
		{"0 127", "Erlang[mu, N]", "erlang[3 0.5] x1"},
	} {
		def := "|256\n2\n|1 \n" + c.formula + "\n|256\n%\n|busy 1.0 1.0 : E{#P};\n|\n"
		net, err := read(single("-5.100000e+02 "+c.timing, "", plainArc), def, nil)
		formattest.WantNet(t, net, err, withArcs+c.want)
	}
}

func TestAFormulaThatTheEditorWouldRegroupGetsANotice(t *testing.T) {
	net, err := read(single("-510 1 0", "", plainArc), "|1\never : mu*#P + 1;\n"+noDefinitions, nil)
	formattest.WantNet(t, net, err, withArcs+"@((0.5*P)+1) x1", "add parentheses")
}

func TestGuardsAndMarkingDependentArcs(t *testing.T) {
	for _, weight := range []string{"#P", "<#P>"} {
		net, err := read(single("1.0 1 0", " 1.0 1.0 [#P = 2 or #Q <> 0]", plainArc+" 0.000000 0.000000 "+weight), noDefinitions, nil)
		formattest.WantNet(t, net, err, "P=3 Q=0\nT: -> 2*Q Q<3 when ((P==2)||(Q!=0)) P:=0 @1 x1")
	}
}

func TestTemplates(t *testing.T) {
	text := strings.NewReplacer("N 3", "N -7134", "5.000000e-01", "-7134.0").Replace(single("-1 1 0", "", plainArc))
	net, err := read(text, noDefinitions, map[string]float64{"N": 3, "mu": 4})
	formattest.WantNet(t, net, err, withArcs+"@4 x1")
	_, err = read(text, noDefinitions, map[string]float64{"mu": 4})
	formattest.WantError(t, err, 5, `--set "N=VALUE"`)
	if net, err = read(text, noDefinitions, map[string]float64{"N": 3}); err != nil || len(net.Doubts) != 1 {
		t.Fatalf("got %v and %v, want one doubt", net, err)
	}
	formattest.WantError(t, net.Doubts[0], 8, `--set "mu=VALUE"`)
}

func TestMissingDef(t *testing.T) {
	net, err := Read(single("1 1 0", "", plainArc), draft.Choices{})
	formattest.WantNet(t, net, err, withArcs+"@1 x1", "without its .def")
	needy := single("-510 1 0", "", plainArc)
	_, err = Read(needy, draft.Choices{})
	formattest.WantError(t, err, 11, "standard input has none")
	_, err = Read(needy, draft.Choices{Companion: func(string) (string, error) { return "", errors.New("it is unreadable") }})
	formattest.WantError(t, err, 11, "it is unreadable")
	for def, phrase := range map[string]string{noDefinitions: "no formula for transition number 1", "|1\n#P\n": "on its line 2 the file ends", "|1\n1\n|1\n2\n" + noDefinitions: "two formulas"} {
		_, err = read(needy, def, nil)
		formattest.WantError(t, err, 11, phrase)
	}
}

const (
	colouredNet = `|0|
|
f 1 2 0 1 0 0 0
N 2 1.0 1.0 0
Idle -10004 1.0 1.0 1.2 1.2 0 1.0 1.0 C
Pair -10005 1.0 1.0 1.2 1.2 0 1.0 1.0 C,C
meet 2.0 0 0 1` + drawn + ` 1.0 1.0 [d(x)=Low and d(x)<>d(y) or y=x and not(^x<>c2)]
1 1 0 0 0.0 0.0 <x>+2[x<>y]<y>
1
1 2 0 0 0.0 0.0 <!x,S High>
1
1 1 0 0 0.0 0.0 9<S-x>
`
	colouredDef = noDefinitions + `(C c 1.0 1.0 (@c
o Low,High
))
(Low c 1.0 1.0 (@c
c{1-N}
))
(High c 1.0 1.0 (@c
{top}
))
(m0 m 1.0 1.0 (@m
<S Low>+
2<top>
))
(m1 m 1.0 1.0 (@m
N S
))
`
)

func TestColours(t *testing.T) {
	net, err := read(colouredNet, colouredDef, nil)
	formattest.WantNet(t, net, err, "Idle[c1]{Idle}=1 Idle[c2]{Idle}=1 Idle[top]{Idle}=2 "+
		"Pair[c1,c1]{Pair}=2 Pair[c1,c2]{Pair}=2 Pair[c1,top]{Pair}=2 Pair[c2,c1]{Pair}=2 Pair[c2,c2]{Pair}=2 Pair[c2,top]{Pair}=2 "+
		`Pair[top,c1]{Pair}=2 Pair[top,c2]{Pair}=2 Pair[top,top]{Pair}=2
meet[c1,top]{meet}: 1*Idle[c1] 2*Idle[top] -> 1*Pair[c2,top] Idle[c2]<9 Idle[top]<9 @2 xinf
meet[c2,top]{meet}: 1*Idle[c2] 2*Idle[top] -> 1*Pair[top,top] Idle[c1]<9 Idle[top]<9 @2 xinf
meet[top,top]{meet}: 1*Idle[top] -> 1*Pair[c1,top] Idle[c1]<9 Idle[c2]<9 @2 xinf`)
	for phrase, def := range map[string]string{
		"no colour class":  noDefinitions,
		"is not a marking": strings.Replace(colouredDef, "m0 m", "m0 f", 1),
		`subclass "Top"`:   strings.Replace(colouredDef, "Low,High", "Low,Top", 1),
	} {
		_, err := read(colouredNet, def, nil)
		formattest.WantError(t, err, 5, phrase)
	}
}

func TestABareNameInATupleMustNotAlsoNameColours(t *testing.T) {
	for _, function := range []string{"<top>", "<c1>", "<Low>", "<C>", "<All>", "<!top>", "<S-top>", "<x>+2[x<>y]< S Low + High >"} {
		_, err := read(strings.Replace(colouredNet, "9<S-x>", function, 1), colouredDef, nil)
		formattest.WantError(t, err, 12, "is a variable to GreatSPN's solvers")
	}
	for _, function := range []string{"<S Low>", "<S  High>[x = c1] + <x>", "[c1 < x and top > y]<Sx>", "N<S>"} {
		if _, err := read(strings.Replace(colouredNet, "9<S-x>", function, 1), colouredDef, nil); err != nil {
			t.Errorf("%s: %v", function, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := single("1.0 1 0", "", plainArc)
	for _, c := range []struct {
		text   string
		line   int
		phrase string
	}{
		{strings.Replace(good, "f 1 2 1 1", "f 1 2 1 2000000000", 1), 18, "ends where a transition"},
		{strings.Replace(good, "f 1 2 1 1", "f 1 2 1 0", 1), 11, "goes on after"},
		{strings.Replace(good, "Q 0", "P 0", 1), 7, "already used on line 6"},
		{strings.Replace(good, "Q 0", "Q -2", 1), 7, "but the net has 1"},
		{strings.Replace(good, "N 3", "N 2.5", 1), 5, "is 2.5"},
		{strings.Replace(good, "0.0 4", "0.0 4 x", 1), 9, `unknown text "x"`},
		{single("1,5 1 0", "", plainArc), 11, `found "1,5"`},
		{single("-0.5 1 0", "", plainArc), 11, "rate parameter"},
		{single("1 1 3", "", plainArc), 11, "unknown kind 3"},
		{single("-510 0 0", "", plainArc), 11, "not one server"},
		{single("1 -2 0", "", "0.0\n"+plainArc), 11, "not positive"},
		{single("1 1 0", "", "1 3 0 0"), 12, "place number 3"},
		{single("1 1 0", "", "0 1 0 0"), 12, "weight is 0"},
		{single("1 1 0", "", "2 1 0 0 0.0 0.0 #P"), 12, "both a function"},
		{single("1 1 0", "", "1 1 0 0 0.0 0.0"), 12, "ends where"},
	} {
		_, err := read(c.text, "|1\n#P\n"+noDefinitions, nil)
		formattest.WantError(t, err, c.line, c.phrase)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(colouredNet, colouredDef)
	f.Add(single("-510 1 1", " 1.0 1.0 [#P = 2]", plainArc), "|1\nwhen {#P/=1} : min(mu, 2); ever : 1;\n"+noDefinitions)
	f.Add(single("2.0 -2 0", "", "3.0\n"+plainArc), noDefinitions)
	f.Fuzz(func(t *testing.T, text, def string) {
		net, err := read(text, def, nil)
		if err == nil {
			_, err = net.Finish(0, nil)
		}
		if err != nil {
			_ = formattest.Refusal(t, err)
		}
	})
}
