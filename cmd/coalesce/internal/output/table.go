package output

// A net that fits the line gets a row a marking and a column a place. A larger
// one gets a block a marking: its numbered families of places as rows of token
// counts, and then those of its other places that hold tokens.

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/text"
)

// Run says what some markings are of.
type Run struct {
	Model  string
	Seed   uint64
	Places []string
	Bounds []int // by place; nil for an open net
}

type markingTable struct {
	heading string // of the labels
	bounds  []int
	names   []string // fit for a terminal
	widths  []int    // of the label and of each place; nil if they do not fit

	strips     []strip
	labelWidth int
	loose      []int // places in no strip
}

// strip is a line's worth of one family.
type strip struct {
	label  string
	places []int
	digits int
}

// widestRow lets a row run a little beyond the line, since columns read so much better.
const widestRow = lineWidth + 20

// usualQueue sets the columns of an open net. A longer count pushes its row out.
const usualQueue = 9999

func digits(n int) int { return len(strconv.Itoa(n)) }

func newMarkingTable(run Run, heading string, labelWidth int) *markingTable {
	if run.Bounds == nil {
		run.Bounds = slices.Repeat([]int{usualQueue}, len(run.Places))
	}
	t := &markingTable{heading: heading, bounds: run.Bounds, widths: []int{max(len(heading), labelWidth)}}
	total := t.widths[0]
	for p, name := range run.Places {
		t.names = append(t.names, text.Name(name))
		t.widths = append(t.widths, max(width(t.names[p]), digits(run.Bounds[p])))
		total += 2 + t.widths[p+1]
	}
	if total > widestRow {
		t.widths = nil
		t.layOutBlock()
	}
	return t
}

// numbered splits a name such as Fork12 or Fork[12] around its last number.
var numbered = regexp.MustCompile(`^(.*\D)(0|[1-9]\d{0,8})(\]?)$`)

// family is places whose names differ only in a number that counts up.
type family struct {
	stem, end string
	first     int
	places    []int
}

func (t *markingTable) families() []*family {
	var all []*family
	open := map[[2]string]*family{}
	for p, name := range t.names {
		parts := numbered.FindStringSubmatch(name)
		if parts == nil {
			all = append(all, &family{places: []int{p}})
			continue
		}
		number, _ := strconv.Atoi(parts[2]) // at most nine digits
		key := [2]string{parts[1], parts[3]}
		if f := open[key]; f == nil || number != f.first+len(f.places) {
			open[key] = &family{stem: parts[1], end: parts[3], first: number}
			all = append(all, open[key])
		}
		open[key].places = append(open[key].places, p)
	}
	return all
}

func (t *markingTable) layOutBlock() {
	const smallestFamily, stripWidth = 8, 80
	for _, f := range t.families() {
		if len(f.places) < smallestFamily {
			t.loose = append(t.loose, f.places...)
			continue
		}
		size := 1
		for _, p := range f.places {
			size = max(size, digits(t.bounds[p]))
		}
		perLine := max(stripWidth/(size+1)/5*5, 5)
		for from := 0; from < len(f.places); from += perLine {
			to := min(from+perLine, len(f.places))
			label := fmt.Sprintf("%s%d..%d%s", f.stem, f.first+from, f.first+to-1, f.end)
			t.strips, t.labelWidth = append(t.strips, strip{label, f.places[from:to], size}), max(t.labelWidth, width(label))
		}
	}
}

func (t *markingTable) head() string {
	if t.widths == nil {
		if len(t.loose) > 0 {
			return "# A place that is not listed is empty.\n"
		}
		return ""
	}
	head := padding(t.heading, t.widths[0]) + t.heading
	for p, name := range t.names {
		head += padding(name, t.widths[p+1]+2) + name
	}
	return head + "\n"
}

// open appends the label that begins a marking.
func (t *markingTable) open(buffer []byte, label string) []byte {
	if t.widths == nil {
		return fmt.Appendf(buffer, "\n%s %s\n", t.heading, label)
	}
	return append(buffer, padding(label, t.widths[0])+label...)
}

func (t *markingTable) append(buffer []byte, label string, marking []int) []byte {
	if buffer = t.open(buffer, label); t.widths != nil {
		for p, tokens := range marking {
			buffer = appendRight(buffer, tokens, t.widths[p+1]+2)
		}
		return append(buffer, '\n')
	}
	for _, s := range t.strips {
		buffer = append(buffer, "  "+s.label+padding(s.label, t.labelWidth+1)...)
		for _, p := range s.places {
			buffer = appendRight(buffer, marking[p], s.digits+1)
		}
		buffer = append(buffer, '\n')
	}
	var marked []string
	for _, p := range t.loose {
		if marking[p] > 0 {
			marked = append(marked, t.names[p]+"="+strconv.Itoa(marking[p]))
		}
	}
	return append(buffer, wrap("  ", marked)...)
}

func appendRight(buffer []byte, n, width int) []byte {
	buffer = append(buffer, strings.Repeat(" ", max(width-digits(n), 1))...)
	return strconv.AppendInt(buffer, int64(n), 10)
}
