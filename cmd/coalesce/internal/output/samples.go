package output

import (
	"fmt"
	"strconv"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Samples is the layout of samples, each as a list of one marking, or of the candidates for
// them. Those are never called samples.
func Samples(format Format, head *saved.Head) Layout[[][]int] {
	marking, candidates := array(appendInt), head.Run.Kind == saved.Candidates
	switch {
	case format == JSON && candidates:
		return jsonLayout(head, array(marking))
	case format == JSON:
		return jsonLayout(head, func(buffer []byte, one [][]int) []byte { return marking(buffer, one[0]) })
	case format == CSV && candidates:
		return csvCandidates(head)
	case format == CSV:
		return csvLayout(head, func(buffer []byte, one [][]int) []byte { return joined(buffer, one[0], appendInt) })
	}
	return tableSamples(head)
}

func csvHeader(places []string, first ...string) string {
	for _, name := range places {
		first = append(first, text.Cell(name))
	}
	return csvText(first)
}

func csvCandidates(head *saved.Head) Layout[[][]int] {
	opening := func(buffer []byte, index int) []byte { return fmt.Appendf(buffer, "%d,0,", index) }
	return Layout[[][]int]{Frame{Saved: head, Format: CSV, Head: csvHeader(head.Columns, "run", "candidate"), Opening: opening}, func(buffer []byte, index int, markings [][]int) []byte {
		for i, marking := range markings {
			buffer = append(joined(fmt.Appendf(buffer, "%d,%d,", index, i), marking, appendInt), '\n')
		}
		return buffer
	}}
}

func tableSamples(head *saved.Head) Layout[[][]int] {
	title := "# " + head.Layout.Model + ": "
	if head.Layout.States != "" {
		title += head.Layout.States + " markings, "
	}
	if title += fmt.Sprintf("engine %s, seed %d", head.Engine, head.Run.Seed); head.Verifier != "" {
		title += ", verified by " + head.Verifier
	}
	promise, warning := "; exact samples", ""
	heading, labelWidth := "sample", digits(head.Run.N)
	label := func(index, _ int) string { return strconv.Itoa(index) }
	if head.Run.Kind == saved.Candidates {
		promise, warning = "", "\n# These are candidates, NOT samples. Sample i is one of the candidates i.0, i.1, and so on."
		heading, labelWidth = "candidate", labelWidth+1+digits(head.Run.Survivors)
		label = func(index, i int) string { return fmt.Sprintf("%d.%d", index, i) }
	}
	table := newMarkingTable(Run{Places: head.Columns, Bounds: head.Layout.Bounds}, heading, labelWidth)
	opening := func(buffer []byte, index int) []byte { return table.open(buffer, label(index, 0)) }
	rest := warning + "\n" + table.head()
	frame := Frame{Saved: head, Format: Table, Head: title + promise + rest, FormerHead: title + rest, Opening: opening}
	return Layout[[][]int]{frame, func(buffer []byte, index int, markings [][]int) []byte {
		for i, marking := range markings {
			buffer = table.append(buffer, label(index, i), marking)
		}
		return buffer
	}}
}
