package bench

// solve and estimate against GreatSPN, whole process against whole process.

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// duel runs both programs in a folder of its own.
type duel struct {
	*testing.B
	ours, theirs, folder string
}

// newDuel skips the benchmark unless COALESCE_GREATSPN names the folder of GreatSPN's programs.
func newDuel(b *testing.B, program string) duel {
	programs := os.Getenv("COALESCE_GREATSPN")
	if programs == "" {
		b.Skip("COALESCE_GREATSPN is not set")
	}
	d := duel{b, filepath.Join(b.TempDir(), "coalesce"), filepath.Join(programs, program), b.TempDir()}
	testnet.Must(b, exec.CommandContext(b.Context(), "go", "build", "-o", d.ours, "../cmd/coalesce").Run())
	return d
}

func (d duel) time(program, arguments string) (seconds float64, output string) {
	command := exec.CommandContext(d.Context(), program, strings.Fields(arguments)...)
	command.Dir = d.folder
	began := time.Now()
	said, err := command.Output()
	testnet.Must(d, err)
	return time.Since(began).Seconds(), string(said)
}

// stage makes a shared model the folder's net.net, with its net.def.
func (d duel) stage(model string, set map[string]float64) {
	path := testnet.Shared(d, filepath.Join("cases", model))
	text, err := os.ReadFile(path)
	testnet.Must(d, err)
	if filepath.Ext(path) != ".net" {
		net, err := coalesce.Load(path, coalesce.LoadOptions{Set: set})
		testnet.Must(d, err)
		text = []byte(plainNet(d, net))
	}
	testnet.Must(d, os.WriteFile(filepath.Join(d.folder, "net.net"), text, 0o600))
	testnet.Must(d, os.WriteFile(filepath.Join(d.folder, "net.def"), []byte("|256\n%\n|\n"), 0o600))
}

// plainNet writes a net of timed transitions whose guards can be put as arcs.
func plainNet(t testing.TB, net *petri.Net) string {
	const position = "1.0 1.0"
	events := event.New(net, nil).Events
	lines := []string{"|0|", "|", fmt.Sprintf("f 0 %d 0 %d 0 0 0", len(net.Places), len(events))}
	for p, place := range net.Places {
		lines = append(lines, fmt.Sprintf("P%d %d %s %[3]s 0", p, place.Tokens, position))
	}
	for i, e := range events {
		transition := &net.Transitions[e.Transition]
		if e.Condition != nil || transition.Immediate || transition.RateFormula != nil {
			t.Fatalf("%s is not plain", transition.Name)
		}
		var arcs [3][]string
		for _, term := range e.Terms {
			for kind, weight := range [3]int32{term.Min, term.Min + term.Delta, (term.Max + 1) % (event.NoMax + 1)} {
				if weight > 0 {
					arcs[kind] = append(arcs[kind], fmt.Sprintf("   %d %d 0 0", weight, term.Level+1))
				}
			}
		}
		servers := max(transition.Servers, 1) % petri.Infinite
		lines = append(lines, fmt.Sprintf("T%d %v %d 0 %d 0 %s %[5]s %[5]s 0", i, transition.Rate, servers, len(arcs[0]), position))
		lines = slices.Concat(lines, arcs[0], []string{fmt.Sprint("   ", len(arcs[1]))}, arcs[1], []string{fmt.Sprint("   ", len(arcs[2]))}, arcs[2])
	}
	return strings.Join(lines, "\n") + "\n"
}

func middle(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }

// sameTokens fails unless DSPN-Tool's mean tokens are ours, to the digits that it prints.
func (d duel) sameTokens(theirs string) {
	net, err := coalesce.Load(filepath.Join(d.folder, "net.net"), coalesce.LoadOptions{})
	testnet.Must(d, err)
	s, err := coalesce.Solve(d.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
	testnet.Must(d, err)
	for _, v := range s.MeanTokens {
		found := regexp.MustCompile(`E\{` + v.Name + `\s*\}\s*=\s*(\S+)`).FindStringSubmatch(theirs)
		if found == nil {
			d.Fatalf("DSPN-Tool gives no mean for %s", v.Name)
		}
		if mean, err := strconv.ParseFloat(found[1], 64); err != nil || math.Abs(mean-v.Value) > 1e-5*max(mean, 1) {
			d.Errorf("%s: %v, and DSPN-Tool has %s", v.Name, v.Value, found[1])
		}
	}
}

// BenchmarkSolveAgainstGreatSPN runs DSPN-Tool once, and solve three times with one worker and with two.
func BenchmarkSolveAgainstGreatSPN(b *testing.B) {
	d := newDuel(b, "DSPN-Tool")
	for _, c := range []struct {
		name, model string
		set         map[string]float64
	}{
		{"kanban4", "speed/kanban4.net", nil},
		{"fms15", "speed/fms15.net", nil},
		{"cluster64", "large/cluster.spn", map[string]float64{"N": 64}},
		{"cluster128", "large/cluster.spn", map[string]float64{"N": 128}},
		{"polling13", "large/polling.spn", map[string]float64{"N": 13}},
		{"polling15", "large/polling.spn", map[string]float64{"N": 15}},
		{"tandem255", "speed/tandem.spn", map[string]float64{"c": 255}},
		{"tandem511", "speed/tandem.spn", map[string]float64{"c": 511}},
	} {
		b.Run(c.name, func(b *testing.B) {
			d.B = b
			d.stage(c.model, c.set)
			theirs, said := d.time(d.theirs, "-load net -epsilon 1e-12 -s -all-measures")
			d.sameTokens(said)
			var ours [2][]float64
			for run := range 3 * len(ours) {
				seconds, _ := d.time(d.ours, fmt.Sprint("solve net.net --workers ", 1+run%2))
				ours[run%2] = append(ours[run%2], seconds)
			}
			b.ReportMetric(theirs, "peer-s")
			b.ReportMetric(middle(ours[0]), "our-s")
			b.ReportMetric(theirs/middle(ours[0]), "ratio")
			b.ReportMetric(middle(ours[0])/middle(ours[1]), "two-workers")
		})
	}
}

// BenchmarkEstimateAgainstGreatSPN takes turns with GSPNSIM, for nine seeds of each.
func BenchmarkEstimateAgainstGreatSPN(b *testing.B) {
	d := newDuel(b, "GSPNSIM")
	for _, name := range []string{"kanban4", "kanban20"} {
		b.Run(name, func(b *testing.B) {
			d.B = b
			d.stage("speed/"+name+".net", nil)
			var ours, theirs []float64
			for seed := 1; seed <= 9; seed++ {
				peer, _ := d.time(d.theirs, fmt.Sprint("net -a 1 -c 95 -f 100000 -m 100000 -M 200000 -s ", 31415*seed))
				own, _ := d.time(d.ours, fmt.Sprint("estimate net.net --precision 1% --workers 1 --seed ", seed))
				theirs = append(theirs, peer)
				ours = append(ours, own)
			}
			b.ReportMetric(middle(theirs), "peer-s")
			b.ReportMetric(middle(ours), "our-s")
			b.ReportMetric(middle(theirs)/middle(ours), "ratio")
		})
	}
}
