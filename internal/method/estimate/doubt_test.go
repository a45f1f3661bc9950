package estimate

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// queue sums up rows of a place and the throughputs into and out of it.
func queue(n int, row func(noise func() float64) []float64) *Summary {
	s := NewSummary(Design{
		Columns: []Column{{Kind: measure.Tokens, Name: "Q", High: 1000}, {Kind: measure.Throughput, Name: "in", High: 9}, {Kind: measure.Throughput, Name: "out", High: 9}},
		Outline: &Outline{Quantities: []Links{{Affects: []int{2}, Flows: []Flow{{1, 1}, {2, -1}}}, {Affects: []int{0}}, {Affects: []int{0}}}},
		Length:  Length{Steps: 1000, Duration: 500}, Confidence: 0.95,
	})
	random := rand.New(rand.NewPCG(1, 1))
	for range n {
		s.Add(Row{row(func() float64 { return 1 + random.NormFloat64()/20 }), nil})
	}
	return s
}

func TestFlowsThatDisagreeAreDoubted(t *testing.T) {
	for lost, want := range map[float64]string{0: "", 0.2: `the flows into and out of "Q" disagree`} {
		s := queue(100, func(noise func() float64) []float64 { return []float64{noise(), noise(), noise() - lost} })
		if got := s.doubts().of(0); got != want {
			t.Errorf("with %v lost, got %q", lost, got)
		}
	}
}

func TestACutReplicationIsDoubtedAfterACheckpointToo(t *testing.T) {
	s := queue(100, func(noise func() float64) []float64 { return []float64{noise(), noise(), noise()} })
	s.Add(Row{{1, 1, 1, 1}, nil})
	if got := s.Restored(s.Checkpoint()).doubts().of(0); !strings.Contains(got, "cut short") {
		t.Errorf("got %q", got)
	}
}

func TestAPrecisionIsGivenUpOnAQuantityThatNeverVaries(t *testing.T) {
	job := &Job{Options: Options{Precision: 0.5}, Summary: queue(0, nil)}
	for job.Summary.Replications < 2*patientReplications {
		job.Summary.Add(Row{{1, 1, 1}, nil})
		if enough, err := job.Enough(); enough {
			if !errors.As(err, new(*limit.Error)) || job.Summary.Replications < patientReplications {
				t.Errorf("after %d replications: %v", job.Summary.Replications, err)
			}
			return
		}
	}
	t.Error("it goes on")
}
