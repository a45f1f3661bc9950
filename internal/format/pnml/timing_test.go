package pnml

import (
	"cmp"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// mined returns the data of ProM or pm4py, from keys and values.
func mined(pairs ...string) string {
	text := `<toolspecific tool="StochasticPetriNet" version="0.2">`
	for i := 0; i < len(pairs); i += 2 {
		text += element("property", pairs[i+1], "key", pairs[i])
	}
	return text + "</toolspecific>"
}

func distributed(kind, parameters string) string {
	return mined("distributionType", kind, "distributionParameters", parameters, "priority", "0", "weight", "0.5", "invisible", "false")
}

func ours(content string) string {
	return `<toolspecific tool="coalesce" version="1">` + content + "</toolspecific>"
}

// timedNet puts the data of a net and of its transition on line 2.
func timedNet(net, transition string) string {
	return `<pnml><module><net><place id="p"><initialMarking><text>1</text></initialMarking></place>` + "\n" +
		net + `<transition id="t">` + transition + "</transition></net><finalmarkings/></module></pnml>"
}

func readTimed(t *testing.T, text, exponential string) (*draft.Net, error) {
	t.Helper()
	root, err := source.ParseXML(text)
	if err != nil {
		t.Fatal(err)
	}
	return Read(root, draft.Choices{Exponential: exponential})
}

var timings = []struct{ data, exponential, want, notice string }{
	{distributed("EXPONENTIAL", "4.0"), draft.Mean, "@0.25", ""},
	{distributed("exponential", "4E0;"), draft.Rate, "@4", ""},
	{`<toolspecific tool="StochasticPetriNets" distributionType="IMMEDIATE" weight="3" priority="2"/>`, "", "immediate @3 p2", ""},
	{mined("distributionType", "IMMEDIATE"), "", "immediate @1 p1", "taken as 1"},
	{mined("distributionType", "IMMEDIATE", "weight", "0", "priority", "1"), "", "disabled", "disables"},
	{mined("distributionType", "DETERMINISTIC", "distributionParameters", "2", "priority", "1"), "", "constant[2]", "are ignored"},
	{distributed("UNIFORM", "2;5"), draft.Mean, "uniform[2 5]", ""},
	{distributed("UNIFORM", "2;5"), draft.Rate, "uniform[2 7]", ""},
	{distributed("UNIFORM", "0;5"), "", "uniform[0 5]", ""},
	{distributed("GAMMA", "3;4"), "", "gamma[3 0.25]", ""},
	{distributed("GAMMA", "3;0;4"), "", "gamma[3 0.25]", ""},
	{distributed("LOGNORMAL", "-1;2"), "", "lognormal[-1 2]", ""},
	{distributed("LOGNORMAL", "2;0;1"), "", "lognormal[0 2]", ""},
	{distributed("UNDEFINED", ""), "", "@1", untimed},
	{ours("<rate>2 * p</rate><servers>3</servers>"), "", "@(2*p) x3", ""},
}

func TestTimings(t *testing.T) {
	for _, c := range timings {
		net, err := readTimed(t, timedNet("", c.data), c.exponential)
		var notices []string
		if c.notice != "" {
			notices = append(notices, c.notice)
		}
		if formattest.WantNet(t, net, err, "p=1\nt: -> "+c.want, notices...); len(net.Doubts) > 0 {
			t.Errorf("%s: got the doubts %v", c.want, net.Doubts)
		}
	}
}

func TestMeanOrRateIsInDoubt(t *testing.T) {
	for about, hint := range map[string]string{"": "suggests pm4py", mined("timeUnit", "hours", "executionPolicy", "race (resampling)"): "suggests ProM"} {
		net, err := readTimed(t, timedNet(about, distributed("EXPONENTIAL", "4")), "")
		if err != nil || len(net.Doubts) != 1 {
			t.Fatalf("got %v, want one doubt", err)
		}
		formattest.WantError(t, net.Doubts[0], 2, hint)
		formattest.WantError(t, net.Doubts[0], 2, "--exponential mean")
	}
	_, err := readTimed(t, timedNet("", ""), "median")
	formattest.WantError(t, err, 0, "give mean or rate")
}

func TestNoMarkovChainIsSaidFirst(t *testing.T) {
	exponential := `<transition id="e">` + distributed("EXPONENTIAL", "4") + "</transition>"
	for _, data := range []string{distributed("DETERMINISTIC", "1"), distributed("UNIFORM", "1;2"), distributed("NORMAL", "1;2")} {
		_, err := readTimed(t, timedNet(exponential, data), "")
		if cause := formattest.Refusal(t, err).Cause; !strings.HasPrefix(cause, `the net is not a Markov chain, since the time of "t"`) {
			t.Errorf("got %q", cause)
		}
	}
}

func TestWhatProMReadsOtherwiseIsNoted(t *testing.T) {
	net, err := readTimed(t, document(`<transition id="u">`+distributed("EXPONENTIAL", "2")+`</transition>
		<arc source="p" target="u"><inscription><text>2</text></inscription></arc>`), draft.Rate)
	formattest.WantNet(t, net, err, "p=0\nt: -> @1\nu: 2*p -> @2", "no initial marking", "arc weights count", `no rate: "t"`)
}

func TestTimingRefusals(t *testing.T) {
	for _, c := range []struct{ net, transition, phrase string }{
		{mined("executionPolicy", "global preselection"), "", "chosen by weight"},
		{mined("executionPolicy", "fifo"), "", `"fifo" is unknown`},
		{mined("executionPolicy", "race (age memory)"), distributed("DETERMINISTIC", "1"), "under the policy"},
		{"", distributed("GAUSSIAN_KERNEL", "1;2"), `"GAUSSIAN_KERNEL"`},
		{"", distributed("GAMMA", "1;2;3"), "shifted"},
		{"", distributed("UNIFORM", "2;1"), "do not suit"},
		{"", distributed("EXPONENTIAL", "0"), "one positive number"},
		{"", distributed("EXPONENTIAL", "1,5"), "not a number"},
		{"", distributed("", "1"), "no distributionType"},
		{"", mined("servers", "2"), `"servers" is unknown`},
		{"", mined("weight", "1", "Weight", "2"), "twice"},
		{"", mined() + mined(), "twice"},
		{"", mined("distributionType", "IMMEDIATE", "weight", "NaN"), `is "NaN"`},
		{"", mined("distributionType", "IMMEDIATE", "priority", "-1"), "negative"},
		{"", ours("<rate>1</rate>") + distributed("IMMEDIATE", ""), "given twice"},
		{"", ours("<rate>1</rate><weight>1</weight>"), "given twice"},
		{"", ours("<guard>1</guard><guard>0</guard>"), "given twice"},
		{"", ours("<speed>1</speed>"), `"speed"`},
		{"", ours(`<rate unit="s">1</rate>`), `"unit"`},
		{"", ours("<massAction>false</massAction>"), "stray text"},
		{"", ours("<servers>0</servers>"), `servers is "0"`},
		{"", ours("<guard>t</guard>"), "no place's id"},
		{"", ours("<rateByDegree>p</rateByDegree>"), `mentions "p"`},
		{"", `<toolspecific tool="coalesce" version="2"/>`, "unknown version"},
		{ours("<rate>1</rate>"), "", `"rate"`},
	} {
		_, err := readTimed(t, timedNet(c.net, cmp.Or(c.transition, distributed("EXPONENTIAL", "1"))), draft.Mean)
		formattest.WantError(t, err, 2, c.phrase)
	}
}
