package positions

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// circuit is the positions of a token: the places of a semiflow that has just one. Goroutines may
// share it.
type circuit struct {
	table   *ruleset.Table
	program *trajectory.Program
	seeker  *ruleset.Seeker

	start   []box     // by position; nil where the token never is
	moves   []move    // by rule
	rulesAt [][]int32 // by position: the rules that need the token there
	flowsAt [][]*flow // by level: its short semiflows
}

// box is an interval of tokens for each level, packed.
type box = []trajectory.Ends

// move is where a rule needs the token and where it leaves it, or anywhere for both.
type move struct{ from, to int32 }

const anywhere = -1

// flow is a semiflow by level.
type flow struct {
	levels structure.Vector
	total  int64
}

const (
	// A longer or heavier semiflow narrows no box.
	shortFlow, heaviest = 6, 1 << 20

	// mostCells bounds the positions times the edges of the diagram, and so the set-up and the memory.
	mostCells = 1 << 24
)

// newCircuit returns nil unless the longest such semiflow has so many positions, and the rules that
// need its token have that share of the steps.
func newCircuit(table *ruleset.Table, leastPositions int, leastShare float64) *circuit {
	var flows []*flow
	var token structure.Vector
	for _, places := range table.Facts.Flows {
		if len(places) > shortFlow && len(places) < leastPositions || slices.ContainsFunc(places, func(x structure.Entry) bool { return x.Value > heaviest }) {
			continue
		}
		f := byLevel(table, places)
		if flows = append(flows, f); f.total == 1 && len(places) > len(token) {
			token = f.levels
		}
	}
	_, edges := table.Facts.Recurrent.Size()
	if len(token) < leastPositions || len(token)*edges > mostCells || table.Timed > ruleset.MostSought || table.Settles() || table.Guarded() {
		return nil
	}
	c := &circuit{table: table}
	if c.listMoves(token) < leastShare*table.Lambda {
		return nil
	}
	c.program, c.seeker = trajectory.Compile(table, table.Bounds), table.NewSeeker()
	c.listFlows(flows)
	for _, x := range token {
		c.start = append(c.start, c.hullAt(int32(x.Index)))
	}
	return c
}

func byLevel(table *ruleset.Table, places structure.Vector) *flow {
	f := &flow{}
	for _, x := range places {
		level := table.System.Level[x.Index]
		f.levels = append(f.levels, structure.Entry{Index: int(level), Value: x.Value})
		f.total += x.Value * int64(table.System.Initial[level])
	}
	return f
}

// listMoves returns the widths of the rules that need the token.
func (c *circuit) listMoves(token structure.Vector) (width float64) {
	positionOf := slices.Repeat([]int32{anywhere}, len(c.table.Bounds))
	for position, x := range token {
		positionOf[x.Index] = int32(position)
	}
	c.rulesAt = make([][]int32, len(token))
	for r := range c.table.Rules {
		rule, m := &c.table.Rules[r], move{anywhere, anywhere}
		for _, t := range rule.Terms {
			if position := positionOf[t.Level]; position != anywhere && t.Min > 0 {
				m.from = position
			} else if position != anywhere && t.Delta > 0 {
				m.to = position
			}
		}
		if m.to == anywhere {
			m.to = m.from
		}
		if m.from != anywhere {
			c.rulesAt[m.from] = append(c.rulesAt[m.from], int32(r))
			width += rule.Width
		}
		c.moves = append(c.moves, m)
	}
	return width
}

func (c *circuit) listFlows(flows []*flow) {
	const flowsPerLevel = 4
	c.flowsAt = make([][]*flow, len(c.table.Bounds))
	for _, f := range flows {
		for _, x := range f.levels {
			if len(f.levels) <= shortFlow && len(c.flowsAt[x.Index]) < flowsPerLevel {
				c.flowsAt[x.Index] = append(c.flowsAt[x.Index], f)
			}
		}
	}
}

// hullAt returns the least box around the start markings that have the token at a level.
func (c *circuit) hullAt(level int32) box {
	least, most := c.table.Facts.Recurrent.RangesWhere(level, 1)
	if least == nil {
		return nil
	}
	intervals := make([]trajectory.Interval, len(least))
	for i := range intervals {
		intervals[i] = trajectory.Interval{Least: least[i], Most: most[i]}
	}
	return c.program.PackIntervals(intervals)
}

// restrict narrows a level of a box, and others by its semiflows. It reports whether any marking
// can be left.
func (c *circuit) restrict(b box, level int32, within trajectory.Interval) bool {
	x := c.program.IntervalAt(b, level)
	within = trajectory.Interval{Least: max(x.Least, within.Least), Most: min(x.Most, within.Most)}
	if within == x || within.Least > within.Most {
		return within == x
	}
	c.program.MoveInterval(b, level, x, within)
	for _, f := range c.flowsAt[level] {
		if !c.balance(b, f) {
			return false
		}
	}
	return true
}

// balance narrows the levels of a flow to what its total allows.
func (c *circuit) balance(b box, f *flow) bool {
	var intervals [shortFlow]trajectory.Interval
	spare, lacking := f.total, -f.total
	for i, x := range f.levels {
		intervals[i] = c.program.IntervalAt(b, int32(x.Index))
		spare -= x.Value * int64(intervals[i].Least)
		lacking += x.Value * int64(intervals[i].Most)
	}
	if spare < 0 || lacking < 0 {
		return false
	}
	for i, x := range f.levels {
		to := intervals[i].Fit(x.Value, spare, lacking)
		if to.Least > to.Most {
			return false
		}
		c.program.MoveInterval(b, int32(x.Index), intervals[i], to)
	}
	return true
}
