package saved

// What comes before and after a list of results in JSON.

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Head describes a run before its first result.
type Head struct {
	Identity
	Engine   string
	Verifier string   // or empty
	Columns  []string // the places, or the entries of a profile
	Layout   Layout
}

// Layout is what it takes to show a result. Only a shard saves it, since merge has no model.
type Layout struct {
	Model      string     `json:"model"`            // fit for a terminal
	States     string     `json:"states,omitempty"` // for people
	Bounds     []int      `json:"bounds,omitzero"`  // by column; nil for an open net
	Quantities Quantities `json:"quantities,omitempty"`

	// Outline is missing from a shard of version 1.
	Outline *estimate.Outline `json:"outline,omitempty"`
}

// Design returns what the replications of an estimate are summed up by.
func (h *Head) Design() estimate.Design {
	return estimate.Design{
		Columns: h.Layout.Quantities, Outline: h.Layout.Outline, Length: h.Run.Length(),
		Distributions: h.Run.Distributions, Confidence: h.Run.Confidence,
	}
}

// Guarantee returns what the results of a kind promise.
func (k Kind) Guarantee() guarantee.Guarantee {
	switch k {
	case Estimates, Growth:
		return guarantee.Unbiased
	case Candidates:
		return guarantee.Bounded
	}
	return guarantee.Exact
}

// keys returns those of the columns' names, if there are any, and of the list.
func (k Kind) keys() (columns, list string) {
	switch k {
	case Samples, Candidates:
		return "places", string(k)
	case Profiles:
		return "columns", string(k)
	case Estimates, Growth:
		return "", "replications"
	}
	return "", ""
}

func line[T any](key string, value T) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return fmt.Sprintf("  %q: %s,\n", key, text.JSON(encoded))
}

// JSON returns the text up to the bracket that opens the list.
func (h *Head) JSON() string {
	text := "{\n" + line("format_version", h.Version) + line("fingerprint", h.Fingerprint) + line("run", h.Run) + line("engine", h.Engine)
	if h.Verifier != "" {
		text += line("verified_by", h.Verifier)
	}
	text += line("guarantee", h.Run.Kind.Guarantee()) + line("seed", h.Run.Seed)
	columns, list := h.Run.Kind.keys()
	if columns != "" {
		text += line(columns, h.Columns)
	}
	if h.Run.Shard != nil {
		text += line("layout", h.Layout)
	}
	return text + fmt.Sprintf("  %q: [", list)
}

// OpenRow appends what comes before a result in the list. Each has a line of its own.
func OpenRow(buffer []byte, index int) []byte {
	if index > 0 {
		buffer = append(buffer, ',')
	}
	return append(buffer, "\n"+rowIndent...)
}

const rowIndent, listEnd = "    ", "  ],\n"

// Outcome describes a run once it has stopped.
type Outcome struct {
	Complete        bool    `json:"-"`
	SetupSeconds    float64 `json:"setup_seconds"`
	SamplingSeconds float64 `json:"sampling_seconds"`
}

// Tail returns the JSON after the list. A shard is never "complete", so that a script which
// looks at that key cannot take it for the whole result.
func (h *Head) Tail(o Outcome, checksum uint32) string {
	text := "\n" + listEnd + line("complete", o.Complete && h.Run.Shard == nil)
	if h.Run.Shard != nil {
		text += line("shard_complete", o.Complete)
	}
	return text + line("checksum", checksum) +
		fmt.Sprintf("  \"stats\": {\"setup_seconds\": %.6f, \"sampling_seconds\": %.6f}\n}\n", o.SetupSeconds, o.SamplingSeconds)
}

// Quantities are the columns of an estimate. JSON has no infinite numbers, so each is saved as
// four strings: its kind, its name, and its least and greatest value.
type Quantities []estimate.Column

var quantityKinds = []string{
	measure.Tokens: "mean_tokens", measure.Throughput: "throughput", measure.Utilisation: "utilisation",
	measure.WaitingTime: "waiting_time", measure.Formula: "measure",
}

const withCycleTime = "throughput_and_cycle_time"

// MarshalJSON implements json.Marshaler.
func (q Quantities) MarshalJSON() ([]byte, error) {
	rows := make([][4]string, len(q))
	for i, c := range q {
		rows[i] = [4]string{quantityKinds[c.Kind], c.Name, strconv.FormatFloat(c.Low, 'g', -1, 64), strconv.FormatFloat(c.High, 'g', -1, 64)}
		if c.Cycle {
			rows[i][0] = withCycleTime
		}
	}
	return json.Marshal(rows)
}

// UnmarshalJSON implements json.Unmarshaler.
func (q *Quantities) UnmarshalJSON(data []byte) error {
	var rows [][4]string
	if err := json.Unmarshal(data, &rows); err != nil {
		return err
	}
	for _, row := range rows {
		c := estimate.Column{Kind: measure.Kind(slices.Index(quantityKinds, row[0])), Name: row[1], Cycle: row[0] == withCycleTime}
		if c.Cycle {
			c.Kind = measure.Throughput
		}
		var lowErr, highErr error
		c.Low, lowErr = strconv.ParseFloat(row[2], 64)
		if c.High, highErr = strconv.ParseFloat(row[3], 64); c.Kind < 0 || lowErr != nil || highErr != nil {
			return fmt.Errorf("bad quantity %q", row)
		}
		*q = append(*q, c)
	}
	return nil
}
