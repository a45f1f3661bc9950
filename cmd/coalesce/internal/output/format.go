// Package output writes results as tables, CSV and JSON.
package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/coalesce-spn/coalesce/internal/text"
)

// Format is a way to write results. It is a pflag.Value.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
)

// Set parses the name of a format.
func (f *Format) Set(name string) error {
	switch format := Format(strings.ToLower(name)); format {
	case Table, CSV, JSON:
		*f = format
		return nil
	}
	return errors.New("choose table, csv or json")
}

func (f *Format) String() string { return string(*f) }

// Type names the flag's argument in the help.
func (f *Format) Type() string { return "table|csv|json" }

// lineWidth is what a table may take. It is fixed, so that output does not
// depend on the terminal.
const lineWidth = 100

func width(s string) int { return uniseg.StringWidth(s) }

func padding(s string, to int) string { return strings.Repeat(" ", max(to-width(s), 0)) }

// Columns returns rows with their cells aligned to the left.
func Columns(rows [][]string) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(cell))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += cell + padding(cell, widths[i]+2)
		}
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

// wrap returns words in lines of the table's width, each after an indent.
func wrap(indent string, words []string) string {
	var b strings.Builder
	used := 0
	for _, word := range words {
		if used > 0 && used+1+width(word) > lineWidth {
			b.WriteByte('\n')
			used = 0
		}
		gap := " "
		if used == 0 {
			gap = indent
		}
		b.WriteString(gap + word)
		used += len(gap) + width(word)
	}
	if used > 0 {
		b.WriteByte('\n')
	}
	return b.String()
}

// csvText returns rows as CSV. Users' names must have been through text.Cell.
func csvText(rows ...[]string) string {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(rows) // a Builder takes everything
	return b.String()
}

func writeString(w io.Writer, s string) error {
	_, err := io.WriteString(w, s)
	return err
}

// writeJSON writes a value with two-space indents.
func writeJSON[T any](w io.Writer, value T) error {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := w.Write(text.JSON(b.Bytes()))
	return err
}
