package releasetest

import "testing"

// The coupling engines, by the nets that they take.
var (
	forAnyNet      = []string{"mdd", "mxd", "explicit"}
	forPlainNets   = []string{"mdd", "mxd", "explicit", "bdd"}
	forEventGraphs = []string{"mdd", "mxd", "explicit", "bdd", "blocking"}
)

func TestNamedCouplingEnginesKeepTheirSamples(t *testing.T) {
	needRelease(t)
	for _, c := range []struct {
		arguments string
		engines   []string
	}{
		{"loop:4,5 -n 30", forEventGraphs},
		{"kanban:2,2 -n 30 --seed 18446744073709551615", forEventGraphs},
		{"forkjoin:2,3 -n 30 --seed 0 --rate-seed 7", forEventGraphs},
		{"phil:4 -n 30 --seed 2", forPlainNets},
		{"slot:2 -n 10", forPlainNets},
		{"bimodal:2 -n 10", forPlainNets},

		// Several servers.
		{"examples/repair.spn -n 30 --set Machines=12 --rate fail=0.1", forPlainNets},
		{"contention:2,3 -n 30", forPlainNets},
		{"loop:3,6 -n 30 --servers 2", forPlainNets},

		// Immediate transitions and formulas.
		{"iphil:4 -n 30", forAnyNet},
		{"examples/workcell.spn -n 30", forAnyNet},
		{"examples/packing.spn -n 30", forAnyNet},
		{"formulas.spn -n 30 --fold", forAnyNet},
		{"clauses.spn -n 30", forAnyNet},

		// Candidates.
		{"phil:4 -n 10 --survivors 5", forPlainNets},
		{"examples/workcell.spn -n 10 --survivors 3", forAnyNet},

		// Large enough for the envelope and the diagram of mdd, and for a long horizon.
		{"phil:50 -n 5", []string{"mdd"}},
		{"rphil:20 -n 5", []string{"mdd"}},
		{"iphil:20 -n 5", []string{"mdd"}},
		{"loop:10,20 -n 5 --servers inf", []string{"mdd"}},
		{"tandem:8,3 -n 5", []string{"mdd", "blocking"}},
	} {
		for _, engine := range c.engines {
			line := "sample " + c.arguments + " --engine " + engine + " --format json"
			inParallel(t, line, func(t *testing.T) {
				sameSamples(t, "json", present.prints(t, line), release.prints(t, line))
			})
		}
	}
}
