package output

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Sweep is answers for several values of some parameters.
type Sweep struct {
	Model      string
	Parameters []string
	Points     []Point
	Complete   bool
}

// Point is one choice of the parameters' values. It has an answer, a failure or both.
type Point struct {
	Values  []float64
	Answer  *Answer
	Failure string
}

// column is a quantity that some point has.
type column struct{ quantity, name string }

// grid returns the columns that pass a test, in order of appearance, and each point's values.
func (s *Sweep) grid(chosen func(quantity string) bool) (columns []column, values []map[column]coalesce.Value) {
	seen := map[column]bool{}
	for _, p := range s.Points {
		row := map[column]coalesce.Value{}
		if values = append(values, row); p.Answer == nil {
			continue
		}
		for _, l := range p.Answer.lines() {
			if c := (column{l.quantity, l.Name}); chosen(l.quantity) {
				if row[c] = l.Value; !seen[c] {
					seen[c], columns = true, append(columns, c)
				}
			}
		}
	}
	return columns, values
}

func (p *Point) cells() []string {
	cells := make([]string, len(p.Values))
	for i, x := range p.Values {
		cells[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return cells
}

// WriteSweep writes a row for each point.
func WriteSweep(w io.Writer, format Format, s *Sweep) error {
	like := &Answer{}
	if i := slices.IndexFunc(s.Points, func(p Point) bool { return p.Answer != nil }); i >= 0 {
		like = s.Points[i].Answer
	}
	switch format {
	case JSON:
		return writeJSON(w, With(With(With(nil, "sweep", s.pointsJSON()), "guarantee", like.Guarantee), "complete", s.Complete))
	case CSV:
		return writeString(w, s.csv(like))
	}
	return writeString(w, s.table(like))
}

func (s *Sweep) pointsJSON() []Object {
	points := make([]Object, len(s.Points))
	for i, p := range s.Points {
		var parameters Object
		for j, name := range s.Parameters {
			parameters = With(parameters, name, p.Values[j])
		}
		if points[i] = With(nil, "parameters", parameters); p.Failure != "" {
			points[i] = With(points[i], "error", p.Failure)
		}
		if p.Answer != nil {
			points[i] = p.Answer.appendJSON(points[i])
		}
	}
	return points
}

func (s *Sweep) csv(like *Answer) string {
	columns, values := s.grid(func(string) bool { return true })
	suffixes := []string{"", ":low", ":high"}[:len(like.cells(coalesce.Value{}))]
	var header []string
	for _, name := range s.Parameters {
		header = append(header, text.Cell(name))
	}
	for _, c := range columns {
		for _, suffix := range suffixes {
			header = append(header, text.Cell(c.quantity+":"+c.name+suffix))
		}
	}
	header = append(header, "error")
	if like.Intervals {
		header = append(header, "unreliable")
	}
	rows := [][]string{header}
	for i, p := range s.Points {
		row := p.cells()
		var unreliable []string
		for _, c := range columns {
			v, ok := values[i][c]
			if v.Doubt != "" {
				unreliable = append(unreliable, c.quantity+":"+c.name)
			}
			if ok {
				row = append(row, like.cells(v)...)
			} else {
				row = append(row, make([]string, len(suffixes))...)
			}
		}
		row = append(row, text.Cell(p.Failure))
		if like.Intervals {
			row = append(row, text.Cell(strings.Join(unreliable, "; ")))
		}
		rows = append(rows, row)
	}
	return csvText(rows...)
}

// table has a block for each kind of quantity, and more where its columns would not fit a line.
func (s *Sweep) table(like *Answer) string {
	table := "# " + text.Name(s.Model) + ": " + string(like.Guarantee) + "\n"
	marks := &Marks{}
	for _, quantity := range []string{"measures", "mean_tokens", "throughput", "utilisation", "waiting_time", "cycle_time", "growth_rate", "probability"} {
		columns, values := s.grid(func(q string) bool { return q == quantity })
		for len(columns) > 0 {
			var block string
			block, columns = s.block(marks, columns, values, like.Intervals)
			table += "\n" + strings.ReplaceAll(quantity, "_", " ") + "\n" + block
		}
	}
	table += marks.footer(s.advice())
	for _, p := range s.Points {
		if p.Failure != "" {
			table += "\n# at " + strings.Join(p.cells(), ", ") + ": " + strings.ReplaceAll(text.Printable(p.Failure), "\n", " ") + "\n"
		}
	}
	if !s.Complete {
		table += "\n# incomplete\n"
	}
	return table
}

// advice returns that of the last point which has any, since later points tend to be larger nets.
func (s *Sweep) advice() string {
	for _, p := range slices.Backward(s.Points) {
		if p.Answer != nil && p.Answer.Advice != "" {
			return p.Answer.Advice
		}
	}
	return ""
}

// block lays out as many columns as fit, and returns the rest.
func (s *Sweep) block(marks *Marks, columns []column, values []map[column]coalesce.Value, intervals bool) (block string, rest []column) {
	rows := [][]string{nil}
	for _, name := range s.Parameters {
		rows[0] = append(rows[0], text.Name(name))
	}
	for _, p := range s.Points {
		rows = append(rows, p.cells())
	}
	for n, c := range columns {
		rows[0] = append(rows[0], text.Name(c.name))
		for i := range s.Points {
			cell := "-"
			if v, ok := values[i][c]; ok {
				cell = strings.Replace(Shown(v, intervals), "  ", " ", 1) + marks.Of(v)
			}
			rows[i+1] = append(rows[i+1], cell)
		}
		wider := Columns(rows)
		if n > 0 && slices.ContainsFunc(strings.Split(wider, "\n"), func(l string) bool { return width(l) > widestRow }) {
			return block, columns[n:]
		}
		block = wider
	}
	return block, nil
}
