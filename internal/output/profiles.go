package output

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/text"
)

// ProfileWriter writes profiles as a SampleWriter does markings.
type ProfileWriter struct {
	w       io.Writer
	format  Format
	run     Run
	widths  []int // of the table's columns, or nil if they do not fit a line
	written int
}

// NewProfileWriter writes what comes before the profiles. The run's Places name their entries.
func NewProfileWriter(w io.Writer, format Format, run Run) (*ProfileWriter, error) {
	p := &ProfileWriter{w: w, format: format, run: run}
	switch format {
	case CSV:
		return p, writeString(w, csvHeader(run.Places))
	case JSON:
		columns, _ := json.Marshal(run.Places) // strings always encode
		return p, writeString(w, fmt.Sprintf("{\n  \"engine\": %q,\n  \"seed\": %d,\n  \"columns\": %s,\n  \"profiles\": [", run.Engine, run.Seed, columns))
	}
	const figures = len("1.23457e+06")
	head := fmt.Sprintf("# %s: profiles, engine %s, seed %d\n", text.Name(run.Model), run.Engine, run.Seed)
	p.widths = []int{max(len("profile"), digits(run.Samples))}
	names := []string{"profile"}
	for _, name := range run.Places {
		names, p.widths = append(names, text.Name(name)), append(p.widths, max(width(text.Name(name)), figures))
	}
	if row := p.row(names); width(row) <= widestRow {
		return p, writeString(w, head+row)
	}
	p.widths = nil
	return p, writeString(w, head)
}

func (p *ProfileWriter) row(cells []string) string {
	for i, cell := range cells {
		cells[i] = padding(cell, p.widths[i]) + cell
	}
	return strings.Join(cells, "  ") + "\n"
}

// Write writes the next profile.
func (p *ProfileWriter) Write(profile []float64) error {
	precision, cells := -1, make([]string, len(profile))
	if p.format != CSV && p.format != JSON {
		precision = 6
	}
	for i, height := range profile {
		cells[i] = strconv.FormatFloat(height, 'g', precision, 64)
	}
	var s string
	switch {
	case p.format == CSV:
		s = strings.Join(cells, ",") + "\n"
	case p.format == JSON:
		if s = "\n    [" + strings.Join(cells, ",") + "]"; p.written > 0 {
			s = "," + s
		}
	case p.widths != nil:
		s = p.row(append([]string{strconv.Itoa(p.written)}, cells...))
	default:
		for i, name := range p.run.Places {
			cells[i] = text.Name(name) + "=" + cells[i]
		}
		s = fmt.Sprintf("\nprofile %d\n", p.written) + wrap("  ", cells)
	}
	err := writeString(p.w, s)
	if err == nil {
		p.written++
	}
	return err
}

// Written returns the number of profiles so far.
func (p *ProfileWriter) Written() int { return p.written }

// Finish writes what comes after the profiles.
func (p *ProfileWriter) Finish(outcome Outcome) error {
	switch p.format {
	case CSV:
		return nil
	case JSON:
		return writeString(p.w, jsonSamples{}.tail(p.written, outcome))
	}
	return writeString(p.w, tableSamples{Run: p.run}.tail(p.written, outcome))
}
