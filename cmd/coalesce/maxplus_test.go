package main

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// One token goes round in 1 + 2 time units on average.
const roundTrip = "param T = 1\nplace a = 1, b\ntransition go: a -> b delay constant(T)\ntransition back: b -> a delay uniform(1, 3)\n"

const twoColumns = "param w = 1\ncolumn L, R\npiece a: L delay 1\npiece b: R delay 1\npiece both: L, R delay 1 weight w\n"

type span struct{ Value, Low, High float64 }

func (s span) holds(x float64) bool { return s.Low <= x && x <= s.High && s.High-s.Low < x/20 }

func TestAutoEstimatesANetWithDelaysAndItsCycleTime(t *testing.T) {
	r := decode[struct {
		Engine     string
		MeanTokens map[string]span `json:"mean_tokens"`
		CycleTime  map[string]span `json:"cycle_time"`
	}](t, succeed(t, roundTrip, "estimate - --confidence 99.999% --format json"))
	if r.Engine != "maxplus" || !r.MeanTokens["a"].holds(1./3) || !r.CycleTime["go"].holds(3) || len(r.CycleTime) != 1 {
		t.Errorf("got %+v", r)
	}
	if table := succeed(t, roundTrip, "estimate - -n 5 --set T=1,2"); !strings.Contains(table, "cycle time") {
		t.Errorf("a sweep gives\n%s", table)
	}
}

func TestTheForkJoinNetworksAgreeWithTheirMarkovChains(t *testing.T) {
	for model, states := range map[string]int{"forkjoin:2,2": 14, "tandem:4,2": 27, "kanban:2,2": 36} {
		net := testnet.BuiltIn(t, model)
		chain := testnet.Explore(net)
		_, throughput, err := chain.Means(net)
		testnet.Must(t, err)
		r := decode[struct {
			CycleTime map[string]span `json:"cycle_time"`
		}](t, succeed(t, "", "estimate "+model+" --engine maxplus --confidence 99.999% -n 200 --format json"))
		if got := r.CycleTime[net.Transitions[0].Name]; chain.States() != states || !got.holds(1/throughput[0]) {
			t.Errorf("%s: %d markings, cycle time %v, want %v", model, chain.States(), got, 1/throughput[0])
		}
	}
}

func TestProfilesInEachFormat(t *testing.T) {
	const model = "place a = 1, b\ntransition go: a -> b delay constant(1)\ntransition \"=back\": b -> a delay constant(0.25)"
	if got := succeed(t, model, "sample - --profile -n 2 --format csv"); got != "go,'=back\n0,0.25\n0,0.25\n" {
		t.Errorf("CSV:\n%s", got)
	}
	if got := strings.Fields(succeed(t, model, "sample - --profile")); !slices.Equal(got[len(got)-6:], []string{"profile", "go", `"=back"`, "0", "0", "0.25"}) {
		t.Errorf("table: %q", got)
	}
	if got := succeed(t, "", "sample loop:30,2 --profile"); !strings.Contains(got, "\nprofile 0\n  T0=0 T1=") {
		t.Errorf("wide table:\n%s", got)
	}
	r := decode[struct {
		Columns  []string
		Profiles [][]float64
		Complete bool
	}](t, succeed(t, twoColumns, "sample - -n 3 --format json"))
	if fmt.Sprint(r.Columns, len(r.Profiles), r.Complete) != "[L R] 3 true" || slices.Min(r.Profiles[2]) != 0 {
		t.Errorf("JSON: %+v", r)
	}
}

func TestAHeapHasAGrowthRate(t *testing.T) {
	type growth struct {
		Rate span `json:"growth_rate"`
	}
	want := (2 + 1/math.Sqrt(5)) / 3
	if r := decode[growth](t, succeed(t, twoColumns, "estimate - --confidence 99.999% --precision 0.2% --format json")); !r.Rate.holds(want) || r.Rate.High > want*1.004 {
		t.Errorf("got %v, want %v", r.Rate, want)
	}
	sweep := decode[struct{ Sweep []growth }](t, succeed(t, twoColumns, "estimate - -n 5 --set w=1,100 --format json")).Sweep
	if len(sweep) != 2 || sweep[1].Rate.Low < 0.98 {
		t.Errorf("a sweep gives %v", sweep)
	}
}

func TestCheckClaimsOnlyWhatTheDelaysAllow(t *testing.T) {
	unbounded := strings.NewReplacer("constant(T)", "erlang(2, T)", "uniform(1, 3)", "weibull(2, 1)").Replace(roundTrip)
	for model, want := range map[string]string{
		unbounded: "ergodic 2 true", roundTrip: "unknown none <nil>", strings.Replace(roundTrip, "uniform", "gamma", 1): "unknown none true",
	} {
		type method struct {
			Name    string
			Applies *bool
		}
		r := decode[struct {
			Status    string
			States    *string
			Structure struct{ Methods []method }
		}](t, succeed(t, model, "check - --format json"))
		states, applies := "none", "<nil>"
		if r.States != nil {
			states = *r.States
		}
		for _, m := range r.Structure.Methods {
			if m.Name == "maxplus" && m.Applies != nil {
				applies = fmt.Sprint(*m.Applies)
			} else if m.Name == "mdd" && *m.Applies {
				t.Error("mdd applies")
			}
		}
		if got := r.Status + " " + states + " " + applies; got != want {
			t.Errorf("%sgot %s, want %s", model, got, want)
		}
	}
}

func TestWhatMaxPlusCannotDoIsExplained(t *testing.T) {
	const race = roundTrip + "transition other: a -> b rate 1"
	const lockstep = "place a = 2, b, c\ntransition t: a -> b delay constant(1)\ntransition u: b -> c delay constant(1)\ntransition v: c -> a delay constant(1)"
	const routed = "place a = 1\ntransition t: a -> a rate 1 route 1\ntransition u: a -> a rate 2 route 1"
	if r := decode[struct{ Status, Explanation string }](t, succeed(t, race, "check - --format json")); r.Status != "unknown" || !strings.Contains(r.Explanation, "race among") {
		t.Errorf("check gives %v", r)
	}
	for _, c := range []struct {
		model, line string
		code        int
		want        string
	}{
		{race, "sample -", 3, `transition "go" has a general (constant) delay`},
		{race, "estimate -", 3, "race among other times"},
		{lockstep, "sample -", 4, "not reached rank one 1048576 steps back"},
		{roundTrip, "sample - --engine mdd", 3, "use estimate"},
		{routed, "sample - --engine mdd", 3, "preselected"},
		{routed, "sample - --engine product", 3, "does not apply"},
		{routed, "convert - --to pnpro", 3, "routing weight"},
		{roundTrip, "sample - --verify", 3, "drop --verify"},
		{roundTrip, "sample - --survivors 2", 3, "drop --survivors"},
		{roundTrip, "sample - --profile --engine mdd", 2, "--profile"},
		{roundTrip, "sample - --profile --fold", 2, "--fold"},
		{roundTrip, "sample - --trace " + filepath.Join(t.TempDir(), "t.csv"), 2, "--trace"},
		{roundTrip, "estimate - --measure m=1/a", 2, "no finite value"},
		{"", "sample phil:3 --engine maxplus", 3, "not free-choice"},
		{twoColumns, "check -", 2, "heap of pieces"},
		{twoColumns, "sample - --engine mdd", 3, "heap of pieces"},
		{twoColumns, "sample - --set w=0", 3, "drift apart"},
		{twoColumns, "sample - --rate a=1", 2, "no servers, rates"},
		{twoColumns, "estimate - --distribution L", 2, "only its growth rate"},
		{"", "bench ring --plot ring.png", 2, ".svg"},
		{"", "bench ring --tokens 0", 2, "--tokens"},
	} {
		if o := execute(t.Context(), c.model, strings.Fields(c.line)...); o.code != c.code || !strings.Contains(o.err, c.want) {
			t.Errorf("%s: exit %d: %s", c.line, o.code, o.err)
		}
	}
}

func TestTheQueueingExamplesRun(t *testing.T) {
	for _, name := range []string{"forkjoin.spn", "tandem.spn", "kanban.spn", "review.spn", "tasks.heap"} {
		if out := succeed(t, "", "estimate -n 2 ../../examples/"+name); !strings.Contains(out, "engine maxplus") {
			t.Errorf("%s gives\n%s", name, out)
		}
	}
}

func TestTheRingExperimentHasItsFiguresAndItsPlot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ring.svg")
	points := decode[struct{ Points []map[string]float64 }](t, succeed(t, "", "bench ring -n 2 --tokens 1,5 --format json --plot "+path)).Points
	if len(points) != 2 || points[0]["maxplus_iterations"] != 2 || points[1]["maxplus_iterations"] >= points[1]["blocking_iterations"] || points[1]["maxplus_marking_seconds"] <= 0 {
		t.Errorf("got %v", points)
	}
	plot, err := os.ReadFile(path)
	testnet.Must(t, err)
	if err := xml.Unmarshal(plot, new(struct{})); err != nil || !strings.Contains(string(plot), "maxplus, a marking") {
		t.Errorf("the plot is not whole: %v", err)
	}
}
