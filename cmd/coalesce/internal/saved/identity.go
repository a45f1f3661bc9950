// Package saved defines the results that coalesce reads back, to resume them or to merge them.
// Every release must read what an earlier one wrote; docs/long-runs.md has the formats.
package saved

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/plan"
)

// Version is the newest version of the formats.
const Version = 2

// Kind is what a run gives.
type Kind string

// The kinds.
const (
	Samples    Kind = "samples"
	Candidates Kind = "candidates"
	Profiles   Kind = "profiles"
	Estimates  Kind = "estimates"
	Growth     Kind = "growth_rate" // the estimate of a heap
)

// Estimated reports whether the result sums up replications.
func (k Kind) Estimated() bool { return k == Estimates || k == Growth }

// Version returns that of the format in which this release writes the kind. The lists have not
// changed since version 1.
func (k Kind) Version() int {
	if k.Estimated() {
		return Version
	}
	return 1
}

// Identity is all that a result depends on.
type Identity struct {
	Version     int    `json:"format_version"`
	Fingerprint string `json:"fingerprint"`
	Run         Run    `json:"run"`
}

// Run is what a result depends on beside its model.
type Run struct {
	Kind   Kind   `json:"kind"`
	Shard  *Shard `json:"shard,omitempty"`
	Seed   uint64 `json:"seed"`
	N      int    `json:"n"` // of all shards together; with a precision, the most
	Family string `json:"family"`
	Order  string `json:"order,omitempty"`

	Fold      bool `json:"fold,omitempty"`
	Survivors int  `json:"survivors,omitempty"`
	Verify    bool `json:"verify,omitempty"`

	Confidence    float64  `json:"confidence,omitempty"`
	Precision     float64  `json:"precision,omitempty"`
	Precise       []string `json:"precise,omitempty"`
	Distributions []string `json:"distributions,omitempty"`
	RunTime       float64  `json:"run_time,omitempty"`
	RunSteps      int      `json:"run_steps,omitempty"`
	Uniformized   bool     `json:"uniformized,omitempty"`
	GuidedSteps   int      `json:"guided_steps,omitempty"`
}

// Length returns that of an estimate's replications.
func (r *Run) Length() estimate.Length {
	return estimate.Length{Steps: r.RunSteps, Duration: r.RunTime, Uniformized: r.Uniformized, Guided: r.GuidedSteps}
}

// SetLength is the reverse of Length.
func (r *Run) SetLength(l estimate.Length) {
	r.RunSteps, r.RunTime, r.Uniformized, r.GuidedSteps = l.Steps, l.Duration, l.Uniformized, l.Guided
}

// Family names the engines that draw the same samples as one.
func Family(engine string) string {
	if slices.Contains(plan.Engines, engine) {
		return plan.Coupling
	}
	return engine
}

// Shard is one of several parts of a run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s *Shard) String() string {
	if s == nil {
		return "none"
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Span returns the index of the run's first result, and how many it has. Shard K of N begins
// at the whole part of n×K/N.
func (r *Run) Span() (first, size int) {
	if r.Shard == nil {
		return 0, r.N
	}
	start := func(shard int) int {
		high, low := bits.Mul64(uint64(r.N), uint64(shard))
		index, _ := bits.Div64(high, low, uint64(r.Shard.Count))
		return int(index)
	}
	first = start(r.Shard.Index)
	return first, start(r.Shard.Index+1) - first
}

// settings lists an identity as its user knows it, each cause before its effects.
func (id *Identity) settings() [][2]string {
	r := &id.Run
	return [][2]string{
		{"the kind of result", string(r.Kind)},
		{"the model (with its parameters, rates and measures)", id.Fingerprint},
		{"--seed", strconv.FormatUint(r.Seed, 10)},
		{"--shard", r.Shard.String()},
		{"--fold", strconv.FormatBool(r.Fold)},
		{"--survivors", strconv.Itoa(r.Survivors)},
		{"--verify", strconv.FormatBool(r.Verify)},
		{"--confidence", fmt.Sprint(r.Confidence)},
		{"--precision", fmt.Sprint(r.Precision)},
		{"--precise", fmt.Sprintf("%q", r.Precise)},
		{"--distribution", fmt.Sprintf("%q", r.Distributions)},
		{"-n", strconv.Itoa(r.N)},
		{"the family of the --engine", r.Family},
		{"the order in which the engine draws the places (which another release can change)", r.Order},
		{"the length of a replication", fmt.Sprintf("%d steps in time %v", r.RunSteps, r.RunTime)},
		{"whether the runs are uniformized", strconv.FormatBool(r.Uniformized)},
		{"the number of steps towards rare events", strconv.Itoa(r.GuidedSteps)},
	}
}

// Difference says how an identity differs from another, such as "--seed is 2, not 1", or is
// empty if it does not.
func (id *Identity) Difference(other *Identity) string {
	theirs := other.settings()
	for i, setting := range id.settings() {
		switch name, value := setting[0], setting[1]; value {
		case theirs[i][1]:
		case id.Fingerprint:
			return fmt.Sprintf("%s has the fingerprint %.12s, not %.12s", name, value, theirs[i][1])
		default:
			return fmt.Sprintf("%s is %s, not %s", name, value, theirs[i][1])
		}
	}
	return ""
}

// Refusal says why a saved file cannot be used. It is a coalesce.ErrInvalid.
type Refusal struct{ message string }

// Refuse returns a *Refusal.
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }

func (r *Refusal) Error() string { return r.message }

func (r *Refusal) Unwrap() error { return coalesce.ErrInvalid }
