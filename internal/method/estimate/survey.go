package estimate

// Trial runs, which show what replications of some length would see.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	trials     = 16
	firstTrial = firstPilot + pilots

	// A trial is taken to be in a burst of firings after burstFactor times the steps that were
	// expected, and at least burstSteps.
	burstFactor, burstSteps = 16, 1 << 18
)

// survey is what the trials of one length saw.
type survey struct {
	*Summary
	fastest float64 // the most steps in unit time during a burst, or 0

	// Only plain runs of a Markov chain have these.
	ends [][]int // a stationary marking from each trial
	norm simulate.Norm
}

type trial struct {
	row                     Row
	pace                    float64 // if it was cut
	stream                  update.Stream
	start, end, least, most []int
}

func (e *Estimator) survey(ctx context.Context, q *quantities, length Length) (*survey, error) {
	s := &survey{Summary: NewSummary(Design{Columns: q.columns, Length: length, Confidence: 0.95, Distributions: make([]string, len(e.Request.Distributions))})}
	steps := min(max(burstFactor*length.Steps, burstSteps), mostSteps)
	try := func(ctx context.Context, run Run) (t trial, err error) {
		cut, err := advance(ctx, run, length.Duration, steps)
		if err != nil {
			return t, err
		}
		if cut {
			t.pace = float64(steps) / run.Time()
		}
		t.row = q.row(run.Means())
		if markov, ok := run.(*markovRun); ok {
			t.stream, t.start = markov.stream, slices.Clone(markov.start)
			if plain, ok := markov.trajectory.(*simulate.Run); ok {
				least, most := plain.Range()
				t.end, t.least, t.most = slices.Clone(plain.Marking()), slices.Clone(least), slices.Clone(most)
			}
		}
		return t, nil
	}
	var least, most [][]int
	starts := map[update.Stream][]int{}
	for t, err := range runs(ctx, e, length, firstTrial, trials, try) {
		if err != nil {
			return nil, err
		}
		s.Add(t.row)
		starts[t.stream] = t.start
		s.fastest = max(s.fastest, t.pace)
		s.ends = append(s.ends, t.end)
		least = append(least, t.least)
		most = append(most, t.most)
	}
	e.trialStarts = starts
	s.findNorm(least, most)
	return s, nil
}

// findNorm takes the least and the most tokens that each trial met.
func (s *survey) findNorm(least, most [][]int) {
	const unusual = 2 // what only so many trials reach is no everyday behaviour
	s.norm = simulate.Norm{Low: ranked(least, unusual), High: ranked(most, trials-1-unusual)}
	for place := range s.norm.Low {
		s.norm.Mean = append(s.norm.Mean, s.ratios[place].top.mean)
	}
	var outliers []int
	for _, marking := range s.ends {
		outliers = append(outliers, s.norm.Unusual(marking))
	}
	slices.Sort(outliers)
	s.norm.Outliers = outliers[trials*3/4-1]
}

// ranked returns, for each place, the count with a rank among some markings. The least has rank 0.
func ranked(markings [][]int, rank int) []int {
	result, counts := make([]int, len(markings[0])), make([]int, len(markings))
	for p := range result {
		for i, marking := range markings {
			counts[i] = marking[p]
		}
		slices.Sort(counts)
		result[p] = counts[rank]
	}
	return result
}

// projected returns what a count from the trials comes to in the default number of replications.
func projected(count float64) float64 { return count * defaultReplications / trials }

// rare reports whether a transition, given by its throughput, may hardly fire in replications
// of the survey's length.
func (s *survey) rare(column int) bool { return projected(s.firings(column)) < ampleOccurrences }
