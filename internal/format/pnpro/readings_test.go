package pnpro

import (
	"html"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

// The editor's values in this file come from the evaluator of GreatSPN's editor at commit
// 6ac3c56f, with P = 5, N = 3 and mu = 0.5.

const (
	agrees    = ""
	regroups  = "usual precedence"
	truncates = "would truncate"
)

var rates = []struct {
	formula       string // of #P
	usual, editor float64
	notice        string
}{
	{"0.5*#P+1", 3.5, 3, regroups},
	{"2*#P+1", 11, 12, regroups},
	{"2*#P/2", 5, 4, regroups},
	{"1/#P*2", 0.4, 0.1, regroups},
	{"9.0-#P-1", 3, 5, regroups},
	{"#P+1*0.5", 5.5, 3, regroups},
	{"#P+N/2.0", 6.5, 4, regroups},
	{"0.5*#P+1*0.5", 3, 1.5, regroups},
	{"0.5*#P+-1", 1.5, 2, regroups},
	{"0.5*(1+2)+1", 2.5, 2, regroups},
	{"0.5*Min[#P,2]+1", 2, 1.5, regroups},
	{"0.5*Floor[mu*#P]+1", 2, 1.5, regroups},
	{"0.5*#P+If[#P>1,2,3]", 4.5, 3.5, regroups},
	{"Max[0.5*#P+1,mu]", 3.5, 3, regroups},
	{"when #P>1: 0.5*#P+1; ever 2;", 3.5, 3, regroups},
	{"If[2.0*#P+1==11,1.0,2.0]", 1, 2, regroups},
	{"#P/2+0.5", 3, 2.5, truncates},
	{"(N/2)", 1.5, 1, truncates},
	{"Fract[N,2]", 1.5, 1, truncates},
	{"Min[7/2,#P]", 3.5, 3, truncates},
	{"Ceil[#P/2]", 3, 2, truncates},
	{"1+Pow[#P,-1]", 1.2, 1, truncates},
	{"N/2", 1.5, 1.5, agrees},
	{"Ceil[N/2]", 2, 2, agrees},
	{"Floor[#P/2]", 2, 2, agrees},
	{"Pow[2,#P]", 32, 32, agrees},
	{"mu*#P*#P", 12.5, 12.5, agrees},
	{"mu*#P/2.0", 1.25, 1.25, agrees},
	{"1+2*#P", 11, 11, agrees},
	{"mu+#P*2-1+mu", 10, 10, agrees},
	{"(0.5*#P)+1", 3.5, 3.5, agrees},
	{"(2*#P+1)", 11, 11, agrees},
	{"0.5*#P+1.0", 3.5, 3.5, agrees},
	{"0.5*#P+(1+0.5)", 4, 4, agrees},
	{"If[2*#P+1==11,1.0,2.0]", 1, 1, agrees},
	{"If[7/2==3,1.0,2.0]", 1, 1, agrees},
	{"If[7/2>3.2,1.0,2.0]", 1, 1, agrees},
}

func timedBy(rate, servers string) string {
	return `<transition name="T" type="EXP" delay="` + html.EscapeString(rate) + `" nservers="` + servers + `"/>`
}

// wantRate checks the rate of the first transition while P has five tokens.
func wantRate(t *testing.T, text string, want float64, notice string) {
	t.Helper()
	d, err := read(text, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	if notice == agrees {
		formattest.WantNotices(t, d.Notices)
	} else {
		formattest.WantNotices(t, d.Notices, notice)
	}
	net := unfold(t, text)
	marking := make([]int, len(net.Places))
	marking[0] = 5
	if got := net.Transitions[0].RateIn(marking); !(math.Abs(got-want) < 1e-12) {
		t.Errorf("got rate %v, want %v", got, want)
	}
}

func TestARateHasTheUsualValueAndANoticeIfTheEditorDiffers(t *testing.T) {
	for _, c := range rates {
		t.Run(c.formula, func(t *testing.T) { wantRate(t, project(timedBy(c.formula, "1"), input), c.usual, c.notice) })
	}
}

func TestAnUnfoldedRateHasTheEditorsValue(t *testing.T) {
	const palette = `<color-class name="C" definition="c{1..5}"/><color-var name="x" domain="C"/><place name="Q" domain="C"/>`
	for _, c := range rates {
		t.Run(c.formula, func(t *testing.T) {
			notice := agrees
			if c.editor != c.usual {
				notice = "GreatSPN's unfolding"
			}
			transition := `<transition name="T" type="EXP" nservers="1" guard="x == c5" delay="` + html.EscapeString(strings.ReplaceAll(c.formula, "#P", "CN[x]")) + `"/>`
			wantRate(t, project(palette+transition, input), c.editor, notice)
		})
	}
	wantRate(t, project(palette+timedBy("0.5*#P+CN[x]", "1"), input), 3.5, regroups)
}

func TestFractIsAQuotientOfWholeOperands(t *testing.T) {
	const flattens = "a+b/c"
	wantRate(t, project(timedBy("Fract[#P+1.0,2]", "1"), input), 3, flattens)
	wantRate(t, project(timedBy("Fract[#P,2*mu]", "1"), input), 5, flattens)
	wantRate(t, project(timedBy("1/Fract[mu,#P]", "1"), input), 10, flattens)
	wantRate(t, project(timedBy("2*Fract[mu*#P,(1+mu)]", "1"), input), 10.0/3, agrees)
}

func TestCountsAndGuardsOnWhichTheReadingsAgree(t *testing.T) {
	net, err := read(project(`<place name="Q" marking="Ceil[N/2]"/><transition name="T" type="EXP" guard="2*#P+1 > N/2 &amp;&amp; #P > N/2.0"/>`,
		`<arc kind="INPUT" tail="P" head="T" mult="Ceil[N/2]"/><arc kind="OUTPUT" tail="T" head="Q" mult="2*(N)/2+Round[N/2]"/>`), "", nil)
	formattest.WantNet(t, net, err, "P=0 Q=2\nT: 2*P -> 5*Q when ((((2*P)+1)>1)&&(P>1.5)) @1 xinf")
}

func TestCountsAndGuardsOnWhichTheReadingsDifferAreRefused(t *testing.T) {
	for attribute, phrase := range map[string]string{
		`guard="0.5*#P+1 > 2"`:      "add parentheses",
		`guard="Floor[2*#P+1] > 2"`: "add parentheses",
		`guard="#P/2 > 2.2"`:        "divide by a real number",
		`delay="1.0/-#P*2"`:         "a/-(b*c)",
		`delay="#P*-N/2"`:           "a/-(b*c)",
	} {
		_, err := read(project(`<transition name="T" type="EXP" `+attribute+`/>`, input), "", nil)
		formattest.WantError(t, err, 2, phrase)
	}
}
