package spn

import (
	"io"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/petri"
)

var nets = []struct {
	name, text, want string
	set              map[string]float64
	notices          []string
}{
	{
		name: "core",
		text: `# comment
			param N = 3
			place Idle = N, Cpu = 1
			place Busy, Done   # two at once
			transition start: Idle + Cpu -> Busy  rate 2.5 servers inf
			transition finish: Busy -> Done + Cpu \ # goes on
			    servers N-1 rate 1/0.4
			transition leave: Done -> 0 rate 1
			transition enter: 0 -> Idle rate 0`,
		want: "Idle=3 Cpu=1 Busy=0 Done=0\nstart: 1*Idle 1*Cpu -> 1*Busy @2.5 xinf\nfinish: 1*Busy -> 1*Done 1*Cpu @2.5 x2\n" +
			"leave: 1*Done -> @1\nenter: -> 1*Idle disabled",
		notices: []string{`rate 0 disables 1 transition: "enter"`},
	},
	{
		name: "weights",
		text: "param N = 2\nplace A, B\ntransition t: 2 A + N B + A -> (N+1) A + 2*B + N*B + min(N, 1) B + (N-2) A rate 1",
		want: "A=0 B=0\nt: 3*A 2*B -> 3*A 5*B @1",
	},
	{
		name: "set reaches later parameters",
		text: "param N = 1/0, M = 2*N\nplace A = M",
		set:  map[string]float64{"N": 4},
		want: "A=8",
	},
	{
		name: "a loop refers ahead",
		text: "param N = 2\nfor i in 0..N-1 {\nplace F[i] = 1\nplace E[i]\ntransition t[i]: F[(i-1) % N] -> E[i] rate i+1\n}",
		want: "F[0]=1 E[0]=0 F[1]=1 E[1]=0\nt[0]: 1*F[1] -> 1*E[0] @1\nt[1]: 1*F[0] -> 1*E[1] @2",
	},
	{
		name: "nested loops",
		text: "for i in -1..1\n{ for j in i+1..1 { place C[i, j] = j } }\ntransition t: C[-1][0] -> \"C[0,1]\" rate 1",
		want: "C[-1,0]=0 C[-1,1]=1 C[0,1]=1\nt: 1*C[-1,0] -> 1*C[0,1] @1",
	},
	{
		name: "indexed parameters",
		text: "for i in 0..2 {\nparam k[i] = if(i == 0, 1, 2*k[i-1])\nplace P[i] = k[i]\n}",
		set:  map[string]float64{"k[1]": 5},
		want: "P[0]=1 P[1]=5 P[2]=10",
	},
	{
		name:    "a loop that never runs",
		text:    "place A\nfor i in 3..1 { place B[i] }",
		want:    "A=0",
		notices: []string{"line 2 never runs"},
	},
	{
		name: "guards",
		text: "param K = 4\nplace A, B, C\ntransition t: 0 -> A rate 1 when A < K && B <= 2 && C == 0\n" +
			"transition u: 0 -> A when (K > A && 2 >= B) && 0 == C && A < 2 rate 1",
		want: "A=0 B=0 C=0\nt: -> 1*A A<4 B<3 C<1 @1\nu: -> 1*A A<2 B<3 C<1 @1",
	},
	{
		name: "any guard",
		text: `place A, B
			transition t: 0 -> A rate 1 when A < 1.5 && (A > 0 || B == 1) && !B && A + B < 4 && 1 < 2
			transition u: 0 -> A rate 1 when A == 1 && A <= 2.5 && 1 < B && B < 1e10
			transition v: 0 -> A rate 1 when A < 0
			transition w: 0 -> A rate 1 when A < B && 1 > 2`,
		want: "A=0 B=0\nt: -> 1*A A<2 B<1 when (((A>0)||(B==1))&&((A+B)<4)) @1\nu: -> 1*A A<3 when ((A==1)&&(1<B)) @1\n" +
			"v: -> 1*A disabled\nw: -> 1*A when ((A<B)&&0) @1",
	},
	{
		name: "the whole language",
		text: `param N = 3
			place Idle = N
			place Cpu = 1
			place Busy, Done, A, B
			transition start:  Idle + Cpu -> Busy    rate 2.5 servers inf
			transition route:  Done -> Idle          immediate weight 3 priority 1
			transition pair:   2 A -> B              rate 0.1 * A when B < 5
			transition bind:   A + B -> 2 B          rate 0.3 massaction
			transition cut:    B -> A                delay uniform(0, 2)    # or constant(0.5)
			measure busy = Busy > 0`,
		want: "Idle=3 Cpu=1 Busy=0 Done=0 A=0 B=0\nstart: 1*Idle 1*Cpu -> 1*Busy @2.5 xinf\nroute: 1*Done -> 1*Idle immediate @3 p1\n" +
			"pair: 2*A -> 1*B B<5 @(0.1*A) x1\nbind: 1*A 1*B -> 2*B @0.3 massaction\ncut: 1*B -> 1*A uniform[0 2]\nmeasure busy = (Busy>0)",
	},
	{
		name: "rates and weights of the marking",
		text: `place A, B
			transition t: A -> 0 immediate
			transition u: 2 A -> 0 Priority 0 Weight degree Immediate
			transition v: A + B -> 0 rate degree / A
			transition w: A -> 0 rate B servers 2`,
		want: "A=0 B=0\nt: 1*A -> immediate @1 p1\nu: 2*A -> immediate @floor((A/2)) p0\nv: 1*A 1*B -> @(min(A,B)/A) x1\nw: 1*A -> @B x2",
	},
	{
		name: "delays",
		text: `param k = 3
			place A
			transition t: A -> 0 delay Erlang(k, 1.5) servers inf
			transition u: A -> 0 delay empirical(1, 2.5, 0)
			transition v: A -> 0 delay exponential(1/4)`,
		want: "A=0\nt: 1*A -> erlang[3 1.5] xinf\nu: 1*A -> empirical[1 2.5 0]\nv: 1*A -> @0.25",
	},
	{
		name: "special arcs",
		text: `place A = 1 capacity 5, B, C
			transition t: B -> 2 A rate 1 read C + C
			transition u: B -> 0 rate 1 read C servers inf
			transition v: (B) B -> (B) C rate 1
			transition w: B -> C rate 1 reset C set B = A + C`,
		want: "A=1 B=0 C=0\nt: 1*B 2*C -> 2*A 2*C A<4 @1\nu: 1*B -> when (C>=1) @1 xinf\nv: -> B:=0 C:=(C+B) @1\nw: 1*B -> 1*C B:=(A+C) C:=1 @1",
	},
	{
		name: "sums over a family",
		text: `for i in 1..2 { measure row[i] = C[i, all] }
			for i in 1..2 { for j in 1..2 { place C[i, j] } }
			place "F[red]" of F, "F[blue]" = 1 of F
			transition "t[red]": 0 -> "F[red]" of t rate 1 when F[ALL] < 2 reset C[all, 2]`,
		want: "C[1,1]=0 C[1,2]=0 C[2,1]=0 C[2,2]=0 F[red]{F}=0 F[blue]{F}=1\nt[red]{t}: -> 1*F[red] when ((F[red]+F[blue])<2) C[1,2]:=0 C[2,2]:=0 @1\n" +
			"measure row[1] = (C[1,1]+C[1,2])\nmeasure row[2] = (C[2,1]+C[2,2])",
	},
	{
		name: "a parameter named all",
		text: "param all = 2\nplace P[1], P[2]\nmeasure m = P[all]",
		want: "P[1]=0 P[2]=0\nmeasure m = P[2]",
	},
	{
		name: "degree",
		text: "place A\nfor i in 1..2 { transition t[i]: A -> 0 rate i * min(degree, 2)^2 }",
		want: "A=0\nt[1]: 1*A -> @1,4,4\nt[2]: 1*A -> @2,8,8",
	},
	{
		name:    "no rate",
		text:    "place A\ntransition t: A -> 0\ntransition u: 0 -> A rate 2",
		want:    "A=0\nt: 1*A -> @1\nu: -> 1*A @2",
		notices: []string{`rate 1 is assumed for 1 transition with no rate: "t"`},
	},
	{
		name: "as people type",
		text: "PLACE\u00a0Größe,\t队列, \"a \\\"b\\\" # c\"\nTransition λ: Größe → 队列 Rate 2 SERVERS Inf\ntransition d: 队列 -> 0 rate Degree",
		want: "Größe=0 队列=0 a \"b\" # c=0\nλ: 1*Größe -> 1*队列 @2 xinf\nd: 1*队列 -> @1,2,3",
	},
	{
		name: "keywords as names",
		text: "param rate = 2, Degree = 3\nplace Servers, In, Inf, \"degree\"\n" +
			"transition place: rate Servers + In -> rate Servers + Inf + \"degree\" rate rate*Degree servers inf",
		want: "Servers=0 In=0 Inf=0 degree=0\nplace: 2*Servers 1*In -> 2*Servers 1*Inf 1*degree @6 xinf",
	},
}

func TestNets(t *testing.T) {
	for _, c := range nets {
		t.Run(c.name, func(t *testing.T) {
			net, err := Read(c.text, c.set)
			formattest.WantNet(t, net, err, c.want, c.notices...)
		})
	}
}

func TestRefusals(t *testing.T) {
	const start = "param N = 3\nplace A, Busy\n"
	for text, phrase := range map[string]string{
		"transition t: A -> A weight 3":                    "has a weight but is timed",
		"transition t: A -> A rate 1 priority 3":           "has a priority but is timed",
		"transition t: A -> A immediate rate 3":            `write "weight"`,
		"transition t: A -> A immediate servers 3":         `both "immediate" and "servers"`,
		"transition t: A -> A immediate weight -1":         "negative weight -1",
		"transition t: A -> A immediate priority A":        "priority cannot depend on the place",
		"transition t: A -> A immediate priority 0.5":      "priority is 0.5",
		"transition t: 0 -> A immediate weight degree":     "no input arc",
		"transition t: A -> A massaction servers inf":      `both "massaction" and "servers"`,
		"transition t: (A) A -> 0 massaction":              "depends on its input arcs",
		"transition t: A -> 0 delay uniform(2, 1)":         "bad uniform delay",
		"transition t: A -> 0 delay unifrom(0, 1)":         `did you mean "uniform"?`,
		"transition t: A -> 0 delay 3":                     "expected a law",
		"transition t: A -> 0 delay constant(A)":           "delay cannot depend on the place",
		"transition t: A -> 0 delay exponential(1, 5)":     "has 2 parameters",
		"transition t: A -> 0 delay exponential(1) rate 2": `both "delay" and "rate"`,
		"transition t: A Busy -> A":                        `put "+" between places`,
		"transition t: A -> A * Busy":                      `put "+" between places`,
		"transition t: A -> 0 read (A) Busy":               "write a guard",
		"transition t: A -> Busy set Busy = 2":             "among its outputs",
		"transition t: A -> 0 set A = 2, A = 1":            "twice",
		"transition t: A -> 0 set A = -1":                  "to set is -1",
		"transition t: A -> 0 set A = 1 reset A":           "both sets",
		"transition t: A -> 0 reset N":                     "a number, not a place",
		"transition t: A -> 0 when degree > 1":             `cannot depend on "degree"`,
		"transition t: A -> 0 of 3":                        "name of the coloured",
		"transition t: A -> A[all]":                        `cannot be "all" here`,
		"measure m = A[all]":                               `no place matches "A[all]"`,
		"measure m = B\nplace B[1]":                        "a family of places",
		"measure m = B[A]\nplace B[1]":                     "index cannot depend on the place",
		"measure m = A, m = 1":                             "already declared",
		"measure m = A + 1/0":                              "division by zero",
		"measure A > 0":                                    `expected "="`,
		"place B = 3 capacity 2":                           "above its capacity of 2",
		"place B capacity A":                               "capacity cannot depend on the place",
		"transition t: A -> A when Bsy < 1":                `did you mean "Busy"?`,
		"transition t: A -> Bussy":                         `did you mean "Busy"?`,
		"transition t: A -> 0 Bussy":                       `did you mean "Busy"?`,
		"transition t: A -> A[1]":                          `"A[1]" is not declared`,
		"transition t: A -> N":                             "a number, not a place",
		"transition t: A -> A rate n":                      `did you mean "N"?`,
		"transition t: A -> A rtae 1":                      `did you mean "rate"?`,
		"transition t: A -> A rate 1 rate 2":               `two "rate" clauses`,
		"transition t: A -> A rate 1,5":                    "cannot hold a comma",
		"transition t: A -> A rate -1":                     "negative rate -1",
		"transition t: A -> A rate inf":                    `cannot use "inf"`,
		"transition t: A -> A servers 0":                   "servers is 0",
		"transition t: A -> A rate degree servers 2":       "whole rate",
		"transition t: A -> A rate degree - 1":             "degree 1 is 0",
		"transition t: A -> A rate 1/(degree - 1)":         "degree 1 is undefined",
		"transition t: A -> degree A":                      `cannot depend on "degree"`,
		"transition t: 0 -> A rate degree":                 "no input arc",
		"transition t: 0 -> A servers inf":                 "rate is infinite",
		"transition t: A -> rate 1":                        "write 0",
		"transition t: -> A":                               "write 0",
		"transition t: 0 + A -> A":                         "expected a place",
		"transition t: (N/2) A -> A":                       "weight is 1.5",
		"transition t: 2*N A -> A":                         "in parentheses",
		"transition t: 1e9 A + A -> A":                     "weigh more than",
		"transition t A -> A":                              `expected ":"`,
		"rate 2":                                           "to continue a transition",
		"plcae B":                                          `did you mean "place"?`,
		"place B = N/2":                                    "marking is 1.5",
		"place B = -1":                                     "marking is -1",
		"place B = 1,000":                                  "cannot hold a comma",
		"place B[N/2]":                                     "index is 1.5",
		"place B C":                                        "expected the end of the line",
		"place A":                                          "already declared on line 2",
		"place degree":                                     "is a keyword",
		"place B = M\nparam M = 1":                         "used before it is declared",
		"param M = M + 1":                                  "used before it is declared",
		"param A = 1":                                      "both a parameter and a place",
		"param \"B[1]\" = 1\nplace B[1]":                   "both a parameter and a place",
		"for i in 0..1 { place B }":                        "an index for each loop",
		"for N in 0..1 { }":                                "in use",
		"for i in 0..N/2 { }":                              "range is 1.5",
		"for i in 1..0 { place B[j] }":                     `"j" is not declared`,
		"for i in 0..1 {\nplace B[i]\n":                    "not closed",
		"for i in 0..1\nplace B[i]":                        `not followed by "{"`,
		"}":                                                "closes no loop",
		"for i in 0..1e9 { }":                              "limit of 5000000 loop rounds",
		strings.Repeat("for i in 0..0 {", 1e5) + "\n":      "nested deeper",
	} {
		t.Run(text[:min(len(text), 50)], func(t *testing.T) {
			net, err := Read(start+text, nil)
			if err == nil {
				_, err = net.Finish(0, nil)
			}
			formattest.WantError(t, err, 3, phrase)
		})
	}
}

var smallLimits = limits{names: 100, rounds: 1000, steps: 10_000}

func TestExpansionLimits(t *testing.T) {
	for text, phrase := range map[string]string{
		"for i in 0..100 { place P[i] }":                                   "100 places",
		"for i in 0..100 { transition t[i]: 0 -> 0 }":                      "100 transitions",
		"for i in 0..100 { param k[i] = 1 }":                               "100 parameters",
		"for i in 0..99 { for j in 0..99 { } }":                            "1000 loop rounds",
		"for i in 0..99 { place P[i] = 0" + strings.Repeat("+0", 99) + "}": "10000 steps",
	} {
		_, err := read(text, nil, smallLimits)
		formattest.WantError(t, err, 1, phrase)
	}
}

func TestSumsCountTowardsTheLimit(t *testing.T) {
	_, err := read("for i in 0..49 {\nplace P[i]\nmeasure m[i] = P[all]\n}", nil, smallLimits)
	formattest.WantError(t, err, 3, "10000 steps")
}

// A reader that was not linear would not finish this.
func TestLargeFamily(t *testing.T) {
	const text = `param N = 40000
		for i in 0..N-1 {
			place Think[i] = 1, Eat[i], Fork[i] = 1
			transition take[i]: Think[i] + Fork[i] + Fork[(i+1) % N] -> Eat[i] rate 1
			transition put[i]: Eat[i] -> Think[i] + Fork[i] + Fork[(i+1) % N] rate 1
		}`
	net, err := Read(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	last := net.Transitions[len(net.Transitions)-1]
	if len(net.Places) != 120_000 || last.Name != "put[39999]" || net.Places[last.Outputs[2].Place].Name != "Fork[0]" {
		t.Errorf("got %d places, and last %+v", len(net.Places), last)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range nets {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := read(text, nil, smallLimits)
		var net *petri.Net
		if err == nil {
			net, err = d.Finish(0, nil)
		}
		if err != nil {
			_ = formattest.Refusal(t, err)
			return
		}
		// Writing reads the text back. Only a limit on formulas may stop it.
		if _, err := Write(io.Discard, net); err != nil && !strings.Contains(err.Error(), "the limit of") {
			t.Error(err)
		}
	})
}
