package output

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Profiles is the layout of profiles.
func Profiles(format Format, head *saved.Head) Layout[[]float64] {
	switch format {
	case JSON:
		return jsonLayout(head, array(appendFloat))
	case CSV:
		return csvLayout(head, func(buffer []byte, profile []float64) []byte { return joined(buffer, profile, appendFloat) })
	}
	const figures = len("1.23457e+06")
	t := &profileTable{widths: []int{max(len("profile"), digits(head.Run.N))}}
	for _, name := range head.Columns {
		t.names, t.widths = append(t.names, text.Name(name)), append(t.widths, max(width(text.Name(name)), figures))
	}
	title := fmt.Sprintf("# %s: profiles, engine %s, seed %d", head.Layout.Model, head.Engine, head.Run.Seed)
	rest := "\n"
	if row := t.label("profile") + t.row(t.names); width(row) <= widestRow {
		rest += row
	} else {
		t.widths = nil
	}
	frame := Frame{Saved: head, Format: Table, Head: title + "; exact samples" + rest, FormerHead: title + rest, Opening: t.open}
	return Layout[[]float64]{frame, t.append}
}

type profileTable struct {
	names  []string // fit for a terminal
	widths []int    // of the label and of each entry; nil if they do not fit a line
}

func (t *profileTable) label(label string) string { return padding(label, t.widths[0]) + label }

func (t *profileTable) row(cells []string) string {
	var b strings.Builder
	for i, cell := range cells {
		b.WriteString("  " + padding(cell, t.widths[i+1]) + cell)
	}
	return b.String() + "\n"
}

func (t *profileTable) open(buffer []byte, index int) []byte {
	if t.widths == nil {
		return fmt.Appendf(buffer, "\nprofile %d\n", index)
	}
	return append(buffer, t.label(strconv.Itoa(index))...)
}

func (t *profileTable) append(buffer []byte, index int, profile []float64) []byte {
	cells := make([]string, len(profile))
	for i, height := range profile {
		if cells[i] = strconv.FormatFloat(height, 'g', 6, 64); t.widths == nil {
			cells[i] = t.names[i] + "=" + cells[i]
		}
	}
	if buffer = t.open(buffer, index); t.widths == nil {
		return append(buffer, wrap("  ", cells)...)
	}
	return append(buffer, t.row(cells)...)
}
