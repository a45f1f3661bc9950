package output

import (
	"fmt"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Estimated returns the answer that a summary gives. With fewer than two replications it has
// no values, and serves only to be resumed.
func Estimated(head *saved.Head, summary *estimate.Summary, outcome saved.Outcome) *Answer {
	a, run := &Answer{Guarantee: head.Run.Kind.Guarantee(), Intervals: true, Checkpoint: summary.Checkpoint()}, &head.Run
	if summary.Replications >= 2 {
		a.Results = estimate.Results[coalesce.Results](summary)
		a.Advice = summary.Advice()
	}
	a.Facts = With(With(With(nil, "format_version", head.Version), "fingerprint", head.Fingerprint), "run", run)
	a.Facts = With(With(With(a.Facts, "engine", head.Engine), "seed", run.Seed), "confidence", run.Confidence)
	a.Facts = With(a.Facts, "replications", summary.Replications)
	length := fmt.Sprint(run.RunSteps, " pieces")
	if run.Kind == saved.Estimates {
		length, a.Facts = fmt.Sprintf("%.4g time units", run.RunTime), With(a.Facts, "run_time", run.RunTime)
	} else if a.MeanTokens != nil {
		a.Growth, a.Results = &a.MeanTokens[0], coalesce.Results{}
	}
	a.Facts = With(With(With(a.Facts, "run_steps", run.RunSteps), "complete", outcome.Complete), "stats", outcome)
	a.Heading = fmt.Sprintf("%s: engine %s, seed %d, %d replications of %s, %.4g%% intervals; unbiased",
		head.Layout.Model, head.Engine, run.Seed, summary.Replications, length, 100*run.Confidence)
	if guided := summary.Guided(); guided != nil {
		a.Facts = With(a.Facts, "importance_sampled", guided)
		var names []string
		for _, name := range guided {
			names = append(names, text.Name(name))
		}
		a.Notes = append(a.Notes, "By importance sampling, as a rare event: "+strings.Join(names, ", "))
	}
	if !outcome.Complete {
		a.Heading += "; incomplete"
	}
	return a
}
