package spn

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// limits bounds what a file may expand to.
type limits struct {
	names  int // parameters, places, transitions and measures, each
	rounds int // of all loops together
	steps  int // of work: one for each node of a formula, more for what takes memory
}

var defaultLimits = limits{names: 1_000_000, rounds: 5_000_000, steps: 100_000_000}

// Steps charged for a name, besides one for every four bytes of it, and for
// each node of a formula that is kept.
const (
	stepsPerName     = 10
	stepsPerKeptNode = 20
)

// table holds the declared names of one kind, in order.
type table struct {
	kind  string
	names []string
	lines []int
	index map[string]int
}

type expander struct {
	net           draft.Net
	set           map[string]float64
	bounds        limits
	rounds, steps int  // used so far
	placed        bool // the first pass is over

	params, places, transitions, measures table
	variables                             map[string]float64
	families                              draft.Families // made on first use

	pieces     []heaps.Piece
	weightless []string // pieces that are left out
}

func expand(f *file, set map[string]float64, bounds limits) (*draft.Net, error) {
	x := &expander{
		net: draft.Net{Parameters: map[string]float64{}},
		set: set, bounds: bounds, variables: map[string]float64{},
		params:      table{kind: "parameter", index: map[string]int{}},
		places:      table{kind: "place", index: map[string]int{}},
		transitions: table{kind: "transition", index: map[string]int{}},
		measures:    table{kind: "measure", index: map[string]int{}},
	}
	if f.heap {
		x.places.kind, x.transitions.kind = "column", "piece"
	}
	if err := x.block(f.statements); err != nil {
		return nil, err
	}
	if err := draft.CheckSet(set, x.params.names); err != nil {
		return nil, err
	}
	for i, name := range x.params.names {
		if _, clash := x.places.index[name]; clash {
			return nil, nameClash(&formula.Expr{Text: name, Line: x.params.lines[i]})
		}
	}
	x.placed, x.rounds = true, 0
	if err := x.block(f.statements); err != nil {
		return nil, err
	}
	for _, l := range f.loops {
		if !l.ran {
			x.net.Notef("the loop on line %d never runs; a range counts upwards and includes both ends", l.variable.Line)
			break
		}
	}
	if f.heap {
		return &x.net, x.finishHeap()
	}
	return &x.net, nil
}

func (x *expander) block(statements []statement) error {
	for _, s := range statements {
		if err := s.expand(x); err != nil {
			return err
		}
	}
	return nil
}

func (s *param) expand(x *expander) error {
	if x.placed {
		return nil
	}
	name, err := x.name(s.name)
	if err != nil {
		return err
	}
	value, given := x.set[name]
	if !given {
		if value, err = x.eval(s.value); err != nil {
			return err
		}
	}
	x.net.Parameters[name] = value
	return x.declare(&x.params, name, s.name.Line)
}

func (s *place) expand(x *expander) error {
	if x.placed {
		return nil
	}
	name, err := x.name(s.name)
	if err != nil {
		return err
	}
	tokens := 0
	if s.tokens != nil {
		if tokens, err = x.count(s.tokens, 0, "the initial marking"); err != nil {
			return err
		}
	}
	if s.capacity != nil {
		most, err := x.count(s.capacity, 0, "the capacity")
		if err != nil {
			return err
		}
		x.net.Capacities = append(x.net.Capacities, draft.Capacity{Places: []int{len(x.net.Places)}, Most: most, Line: s.name.Line})
	}
	x.net.Places = append(x.net.Places, petri.Place{Name: name, Tokens: tokens, Folded: s.folded})
	return x.declare(&x.places, name, s.name.Line)
}

func (s *measure) expand(x *expander) error {
	if !x.placed {
		return nil
	}
	name, err := x.name(s.name)
	if err != nil {
		return err
	}
	f, err := x.compile(s.value, nil)
	if err != nil {
		return err
	}
	x.net.Measures = append(x.net.Measures, petri.Measure{Name: name, Formula: f})
	return x.declare(&x.measures, name, s.name.Line)
}

func (s *loop) expand(x *expander) error {
	from, err := x.count(s.from, -petri.MaxTokens, "the start of the range")
	if err != nil {
		return err
	}
	to, err := x.count(s.to, -petri.MaxTokens, "the end of the range")
	if err != nil {
		return err
	}
	if x.rounds += max(0, to-from+1); x.rounds > x.bounds.rounds {
		return tooLarge(s.variable.Line, x.bounds.rounds, "loop rounds")
	}
	defer delete(x.variables, s.variable.Text)
	for i := from; i <= to; i++ {
		s.ran = true
		x.variables[s.variable.Text] = float64(i)
		if err := x.block(s.body); err != nil {
			return err
		}
	}
	return nil
}

func (x *expander) declare(t *table, name string, line int) error {
	if i, taken := t.index[name]; taken {
		cause := fmt.Sprintf("the %s %s is already declared on line %d", t.kind, source.Quote(name), t.lines[i])
		if t.lines[i] == line && len(x.variables) > 0 {
			return source.Fail(line, cause, "give it an index for each loop around it")
		}
		return source.Fail(line, cause, "rename one")
	}
	if len(t.names) == x.bounds.names {
		return tooLarge(line, x.bounds.names, t.kind+"s")
	}
	t.index[name] = len(t.names)
	t.names, t.lines = append(t.names, name), append(t.lines, line)
	return nil
}

func (x *expander) spend(line, steps int) error {
	if x.steps += steps; x.steps > x.bounds.steps {
		return tooLarge(line, x.bounds.steps, "steps of expansion")
	}
	return nil
}

func tooLarge(line, limit int, what string) error {
	return source.Fail(line, fmt.Sprintf("the model exceeds the limit of %d %s", limit, what), "use smaller ranges")
}
