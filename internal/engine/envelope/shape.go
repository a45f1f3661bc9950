package envelope

import (
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// Shape is what the envelopes of one net share. Goroutines may share it.
type Shape struct {
	table   *ruleset.Table
	program *trajectory.Program
	start   []Interval
	ends    []trajectory.Ends // start, packed
	slack   int64             // at the start
	flows   [][]weight        // by semiflow: its levels
	flowsAt [][]weight        // by level: its semiflows
	rooms   []room            // at the start

	polytope *polytope // at the start, or nil
}

// weight is an entry of a semiflow. Its index is a level or a semiflow.
type weight struct{ index, value int32 }

// room says how far a semiflow's constant lies above the weighted sum of the lower
// ends, and below that of the upper ends. No interval, weighted, can be wider than
// either. A sure firing changes neither.
type room struct{ up, down int64 }

const (
	// shortFlow is the most places of a semiflow that are all narrowed when one of
	// them changes. The places of a longer one wait until a rule touches them.
	shortFlow = 6

	// A semiflow is left out if each of its places is in that many already. This
	// caps the cost of a step where semiflows abound.
	flowsPerLevel = 4

	// heaviest keeps a weighted sum over 2^22 levels of 2^31 tokens within 64 bits.
	heaviest = 1 << 9
)

// NewShape takes intervals, by level, and P-semiflows by place, the shortest first.
// The program must have the table's bounds.
func NewShape(table *ruleset.Table, program *trajectory.Program, start []Interval, flows []structure.Vector) *Shape {
	system := table.System
	s := &Shape{table: table, program: program, start: start, flowsAt: make([][]weight, len(start))}
	s.ends = program.PackIntervals(start)
	for _, x := range start {
		s.slack += int64(x.Most - x.Least)
	}
	levelOf := make([]int32, len(start))
	for level, p := range system.Place {
		levelOf[p] = int32(level)
	}
	for _, flow := range flows {
		useful, light := false, len(flow) <= 1<<22
		for _, x := range flow {
			useful, light = useful || len(s.flowsAt[levelOf[x.Index]]) < flowsPerLevel, light && x.Value <= heaviest
		}
		if !useful || !light {
			continue
		}
		var r room
		entries := make([]weight, len(flow))
		for i, x := range flow {
			level := levelOf[x.Index]
			entries[i] = weight{level, int32(x.Value)}
			s.flowsAt[level] = append(s.flowsAt[level], weight{int32(len(s.flows)), int32(x.Value)})
			r.up += x.Value * int64(system.Initial[level]-start[level].Least)
			r.down += x.Value * int64(start[level].Most-system.Initial[level])
		}
		s.flows, s.rooms = append(s.flows, entries), append(s.rooms, r)
	}
	return s
}

// Related returns a shape whose envelopes bound about so many pairs of linear forms too, or nil if
// the net has too heavy or too many arcs for that. The reference is a marking from which the rules can lead to each
// of the true set, if they may also be taken backwards.
func (s *Shape) Related(pairs int, reference []int32) *Shape {
	template := newTemplate(s.table, pairs)
	if template == nil {
		return nil
	}
	related := *s
	if related.polytope = newPolytope(template, s.start, reference); related.polytope == nil {
		return nil
	}
	return &related
}
