package estimate

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// Column is a quantity, as far as a summary needs to know it.
type Column struct {
	Kind measure.Kind
	Name string

	// Low and High are the least and greatest value that it can have, and are equal if it is known
	// to be constant. A waiting time has those of its place's tokens.
	Low, High float64

	// Cycle marks a throughput whose inverse is reported too, as a cycle time.
	Cycle bool
}

func (c *Column) limits() limits { return limits{c.Low, c.High, c.Kind == measure.Throughput} }

func (c *Column) constant() bool { return c.Low == c.High }

// Row is what one replication adds to a summary: the value of each column, the divisor of
// each waiting time, and then for each distribution the share of each count. A replication
// that was cut short has a 1 after its values.
type Row = [][]float64

// quantities are what is estimated of one net. A place's own column has the place's index.
type quantities struct {
	net     *petri.Net
	list    []measure.Quantity
	columns []Column

	throughputs int // the column of the first transition's throughput; the others follow

	// What the structure shows: by place, that no tangible marking marks it, and by transition, that
	// it never fires.
	emptied, starved []bool
}

// newQuantities takes the most tokens of each place, or nil if those are not known.
func newQuantities(net *petri.Net, bounds []int) *quantities {
	q := &quantities{net: net, list: measure.Quantities(net)}
	for i, l := range limitsOf(net, bounds, q.list) {
		q.columns = append(q.columns, Column{Kind: q.list[i].Kind, Name: q.list[i].Name, Low: l.low, High: l.high})
	}
	q.emptied, q.starved = emptyPlaces(net)
	q.throughputs = slices.IndexFunc(q.columns, func(c Column) bool { return c.Kind == measure.Throughput })
	return q
}

func (q *quantities) row(m *measure.Means) Row {
	row := append(Row{make([]float64, len(q.list)), nil}, m.Distributions...)
	for i := range q.list {
		value, divisor := q.list[i].Of(m)
		row[0][i] = value
		if q.list[i].Kind == measure.WaitingTime {
			row[1] = append(row[1], divisor)
		}
	}
	return row
}

// tokensColumns maps each waiting time to the column of its place's tokens. Both kinds list the
// places in one order, and the tokens come first.
func tokensColumns(columns []Column) map[int]int {
	tokens := map[int]int{}
	for i := range columns {
		if columns[i].Kind == measure.WaitingTime {
			tokens[i] = len(tokens)
		}
	}
	return tokens
}
