package output

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/text"
)

// Run describes a run of the sampler before its first sample.
type Run struct {
	Model    string
	Engine   string
	Verifier string // or empty
	Seed     uint64
	Samples  int    // asked for
	States   string // for people; may be empty
	Places   []string
	Bounds   []int // by place; nil for an open net

	// Survivors, if positive, makes each result a list of up to so many candidates.
	// They are then never called samples.
	Survivors int
}

// Outcome describes a run once it has stopped.
type Outcome struct {
	Complete        bool
	SetupSeconds    float64
	SamplingSeconds float64
}

// sampleLayout turns the parts of a run into text.
type sampleLayout interface {
	head() string
	result(buffer []byte, index int, markings [][]int) []byte
	tail(written int, outcome Outcome) string
}

// SampleWriter writes results as they come, each with one Write, and keeps none.
type SampleWriter struct {
	w       io.Writer
	layout  sampleLayout
	written int
	buffer  []byte
}

// NewSampleWriter writes what comes before the samples.
func NewSampleWriter(w io.Writer, format Format, run Run) (*SampleWriter, error) {
	s := &SampleWriter{w: w}
	switch {
	case format == CSV:
		s.layout = csvSamples{run}
	case format == JSON:
		s.layout = jsonSamples{run}
	case run.Survivors > 0:
		s.layout = tableSamples{run, newMarkingTable(run, "candidate", digits(run.Samples)+1+digits(run.Survivors))}
	default:
		s.layout = tableSamples{run, newMarkingTable(run, "sample", digits(run.Samples))}
	}
	return s, writeString(w, s.layout.head())
}

// Write writes the next sample, or the candidates for it.
func (s *SampleWriter) Write(markings [][]int) error {
	s.buffer = s.layout.result(s.buffer[:0], s.written, markings)
	_, err := s.w.Write(s.buffer)
	if err == nil {
		s.written++
	}
	return err
}

// Written returns the number of results so far.
func (s *SampleWriter) Written() int { return s.written }

// Finish writes what comes after the samples.
func (s *SampleWriter) Finish(outcome Outcome) error {
	return writeString(s.w, s.layout.tail(s.written, outcome))
}

func appendCommaList(buffer []byte, marking []int) []byte {
	for i, tokens := range marking {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		buffer = strconv.AppendInt(buffer, int64(tokens), 10)
	}
	return buffer
}

func csvHeader(places []string, first ...string) string {
	for _, name := range places {
		first = append(first, text.Cell(name))
	}
	return csvText(first)
}

type tableSamples struct {
	Run
	markings *markingTable
}

func (t tableSamples) head() string {
	head := fmt.Sprintf("# %s: ", text.Name(t.Model))
	if t.States != "" {
		head += t.States + " markings, "
	}
	if head += fmt.Sprintf("engine %s, seed %d", t.Engine, t.Seed); t.Verifier != "" {
		head += ", verified by " + t.Verifier
	}
	if t.Survivors > 0 {
		head += "\n# These are candidates, NOT samples. Sample i is one of the candidates i.0, i.1, and so on."
	}
	return head + "\n" + t.markings.head()
}

func (t tableSamples) result(buffer []byte, index int, markings [][]int) []byte {
	if t.Survivors == 0 {
		return t.markings.append(buffer, strconv.Itoa(index), markings[0])
	}
	for i, marking := range markings {
		buffer = t.markings.append(buffer, fmt.Sprintf("%d.%d", index, i), marking)
	}
	return buffer
}

func (t tableSamples) tail(written int, outcome Outcome) string {
	if outcome.Complete {
		return ""
	}
	return fmt.Sprintf("# incomplete: %d of %d\n", written, t.Samples)
}

type csvSamples struct{ Run }

func (c csvSamples) head() string {
	if c.Survivors > 0 {
		return csvHeader(c.Places, "run", "candidate")
	}
	return csvHeader(c.Places)
}

func (c csvSamples) result(buffer []byte, index int, markings [][]int) []byte {
	for i, marking := range markings {
		if c.Survivors > 0 {
			buffer = fmt.Appendf(buffer, "%d,%d,", index, i)
		}
		buffer = append(appendCommaList(buffer, marking), '\n')
	}
	return buffer
}

func (csvSamples) tail(int, Outcome) string { return "" }

// jsonSamples puts each result on a line of its own.
type jsonSamples struct{ Run }

func (j jsonSamples) head() string {
	places, _ := json.Marshal(j.Places) // strings always encode
	head, list := fmt.Sprintf("{\n  \"engine\": %q,\n", j.Engine), "samples"
	if j.Verifier != "" {
		head += fmt.Sprintf("  \"verified_by\": %q,\n", j.Verifier)
	}
	if j.Survivors > 0 {
		list = "candidates"
	}
	return head + fmt.Sprintf("  \"seed\": %d,\n  \"places\": %s,\n  %q: [", j.Seed, places, list)
}

func (j jsonSamples) result(buffer []byte, index int, markings [][]int) []byte {
	if index > 0 {
		buffer = append(buffer, ',')
	}
	buffer = append(buffer, "\n    ["...)
	if j.Survivors == 0 {
		return append(appendCommaList(buffer, markings[0]), ']')
	}
	for i, marking := range markings {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		buffer = append(appendCommaList(append(buffer, '['), marking), ']')
	}
	return append(buffer, ']')
}

func (jsonSamples) tail(_ int, o Outcome) string {
	return fmt.Sprintf("\n  ],\n  \"complete\": %t,\n  \"stats\": {\"setup_seconds\": %.6f, \"sampling_seconds\": %.6f}\n}\n",
		o.Complete, o.SetupSeconds, o.SamplingSeconds)
}
