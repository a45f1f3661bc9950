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
	Model   string
	Engine  string
	Seed    uint64
	Samples int    // asked for
	States  string // for people; may be empty
	Places  []string
	Bounds  []int // by place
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
	sample(buffer []byte, index int, marking []int) []byte
	tail(written int, outcome Outcome) string
}

// SampleWriter writes samples as they come, each with one Write, and keeps none.
type SampleWriter struct {
	w       io.Writer
	layout  sampleLayout
	written int
	buffer  []byte
}

// NewSampleWriter writes what comes before the samples.
func NewSampleWriter(w io.Writer, format Format, run Run) (*SampleWriter, error) {
	s := &SampleWriter{w: w}
	switch format {
	case CSV:
		s.layout = csvSamples{run}
	case JSON:
		s.layout = jsonSamples{run}
	default:
		s.layout = newTableSamples(run)
	}
	return s, writeString(w, s.layout.head())
}

// Write writes the next sample.
func (s *SampleWriter) Write(marking []int) error {
	s.buffer = s.layout.sample(s.buffer[:0], s.written, marking)
	_, err := s.w.Write(s.buffer)
	if err == nil {
		s.written++
	}
	return err
}

// Written returns the number of samples so far.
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

type csvSamples struct{ Run }

func (c csvSamples) head() string {
	cells := make([]string, len(c.Places))
	for i, name := range c.Places {
		cells[i] = text.Cell(name)
	}
	return csvText(cells)
}

func (csvSamples) sample(buffer []byte, _ int, marking []int) []byte {
	return append(appendCommaList(buffer, marking), '\n')
}

func (csvSamples) tail(int, Outcome) string { return "" }

// jsonSamples puts each sample on a line of its own.
type jsonSamples struct{ Run }

func (j jsonSamples) head() string {
	places, _ := json.Marshal(j.Places) // strings always encode
	return fmt.Sprintf("{\n  \"engine\": %q,\n  \"seed\": %d,\n  \"places\": %s,\n  \"samples\": [", j.Engine, j.Seed, places)
}

func (jsonSamples) sample(buffer []byte, index int, marking []int) []byte {
	if index > 0 {
		buffer = append(buffer, ',')
	}
	return append(appendCommaList(append(buffer, "\n    ["...), marking), ']')
}

func (jsonSamples) tail(_ int, o Outcome) string {
	return fmt.Sprintf("\n  ],\n  \"complete\": %t,\n  \"stats\": {\"setup_seconds\": %.6f, \"sampling_seconds\": %.6f}\n}\n",
		o.Complete, o.SetupSeconds, o.SamplingSeconds)
}
