package spn

import (
	"fmt"
	"math"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// limits bounds what a file may expand to.
type limits struct {
	names  int // parameters, places and transitions, each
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

// reference is a place that an arc names. It may be declared later, so arcs
// hold an index into the references until the end.
type reference struct {
	name string
	line int
}

type expander struct {
	net           draft.Net
	set           map[string]float64
	bounds        limits
	rounds, steps int // used so far

	params, places, transitions table
	values                      []float64 // of params
	variables                   map[string]float64
	references                  []reference
}

func expand(f *file, set map[string]float64, bounds limits) (*draft.Net, error) {
	x := &expander{
		set: set, bounds: bounds, variables: map[string]float64{},
		params:      table{kind: "parameter", index: map[string]int{}},
		places:      table{kind: "place", index: map[string]int{}},
		transitions: table{kind: "transition", index: map[string]int{}},
	}
	if err := x.block(f.statements); err != nil {
		return nil, err
	}
	if err := draft.CheckSet(set, x.params.names); err != nil {
		return nil, err
	}
	if err := x.link(); err != nil {
		return nil, err
	}
	for _, l := range f.loops {
		if !l.ran {
			x.net.Notef("the loop on line %d never runs; a range counts upwards and includes both ends", l.variable.Line)
			break
		}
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
	x.values = append(x.values, value)
	return x.declare(&x.params, name, s.name.Line)
}

func (s *place) expand(x *expander) error {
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
	x.net.Places = append(x.net.Places, petri.Place{Name: name, Tokens: tokens})
	return x.declare(&x.places, name, s.name.Line)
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

func (s *transition) expand(x *expander) error {
	t := draft.Transition{Line: s.name.Line, Untimed: s.rate == nil}
	var err error
	if t.Name, err = x.name(s.name); err != nil {
		return err
	}
	if t.Inputs, err = x.arcs(s.inputs); err != nil {
		return err
	}
	if t.Outputs, err = x.arcs(s.outputs); err != nil {
		return err
	}
	if t.Inhibitors, err = x.inhibitorArcs(s.inhibitors); err != nil {
		return err
	}
	switch {
	case s.byDegree:
		t.RateByDegree, err = x.degreeRate(s.rate)
	case s.rate != nil:
		t.Rate, err = x.eval(s.rate)
	}
	if err != nil {
		return err
	}
	if s.infinite {
		t.Servers = petri.Infinite
	} else if s.servers != nil {
		if t.Servers, err = x.count(s.servers, 1, "the number of servers"); err != nil {
			return err
		}
	}
	x.net.Transitions = append(x.net.Transitions, t)
	return x.declare(&x.transitions, t.Name, t.Line)
}

func (x *expander) degreeRate(e *formula.Expr) (*formula.DegreeRate, error) {
	if err := x.spend(e.Line, stepsPerKeptNode*e.Size()); err != nil {
		return nil, err
	}
	bound, err := e.Bind(x.lookup)
	if err != nil {
		return nil, err
	}
	rate := &formula.DegreeRate{Formula: bound}
	if first := rate.Rate(1); !(first > 0) {
		value := draft.Number(first)
		if math.IsNaN(first) {
			value = "undefined"
		}
		return nil, source.Fail(e.Line, "the rate at degree 1 is "+value, "make it positive at every degree")
	}
	return rate, nil
}

// arcs leaves out terms of weight 0, whose places need not exist.
func (x *expander) arcs(terms []term) ([]petri.Arc, error) {
	var arcs []petri.Arc
	for _, t := range terms {
		weight := 1
		var err error
		if t.weight != nil {
			if weight, err = x.count(t.weight, 0, "the weight"); err != nil {
				return nil, err
			}
		}
		if weight == 0 {
			continue
		}
		if arcs, err = x.appendArc(arcs, t.place, weight); err != nil {
			return nil, err
		}
	}
	return arcs, nil
}

func (x *expander) inhibitorArcs(inhibitors []inhibitor) ([]petri.Arc, error) {
	var arcs []petri.Arc
	for _, in := range inhibitors {
		bound, err := x.eval(in.bound)
		if err != nil {
			return nil, err
		}
		if in.op == petri.Equal && bound != 0 {
			return nil, unsupportedGuard(in.bound.Line)
		}
		slack := 1 // P <= k inhibits at k+1
		if in.op == petri.Less {
			slack = 0
		}
		weight, err := draft.Count(bound, 1-slack, in.bound.Line, "the bound in the guard")
		if err != nil {
			return nil, err
		}
		if weight += slack; weight > petri.MaxTokens {
			continue // it always holds
		}
		if arcs, err = x.appendArc(arcs, in.place, weight); err != nil {
			return nil, err
		}
	}
	return arcs, nil
}

func (x *expander) appendArc(arcs []petri.Arc, place *formula.Expr, weight int) ([]petri.Arc, error) {
	name, err := x.name(place)
	if err != nil {
		return nil, err
	}
	x.references = append(x.references, reference{name: name, line: place.Line})
	return append(arcs, petri.Arc{Place: len(x.references) - 1, Weight: weight}), nil
}

// link points the arcs at their places, now that all are declared.
func (x *expander) link() error {
	for i, name := range x.params.names {
		if _, clash := x.places.index[name]; clash {
			return nameClash(&formula.Expr{Text: name, Line: x.params.lines[i]})
		}
	}
	for i := range x.net.Transitions {
		t := &x.net.Transitions[i]
		for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Inhibitors} {
			for j := range arcs {
				ref := x.references[arcs[j].Place]
				var declared bool
				if arcs[j].Place, declared = x.places.index[ref.name]; !declared {
					return undeclaredPlace(ref.line, ref.name, x.places.names)
				}
			}
		}
		if _, err := t.JoinArcs(x.net.Places); err != nil {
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

// name spells a name with its indices evaluated, as in Fork[3] or Cell[1,2].
func (x *expander) name(e *formula.Expr) (string, error) {
	name := e.Text
	if len(e.Args) > 0 {
		spelt := append(make([]byte, 0, 64), name...)
		separator := byte('[')
		for _, arg := range e.Args {
			index, err := x.count(arg, -petri.MaxTokens, "the index")
			if err != nil {
				return "", err
			}
			spelt = strconv.AppendInt(append(spelt, separator), int64(index), 10)
			separator = ','
		}
		name = string(append(spelt, ']'))
	}
	return name, x.spend(e.Line, stepsPerName+len(name)/4)
}

func (x *expander) count(e *formula.Expr, least int, what string) (int, error) {
	value, err := x.eval(e)
	if err != nil {
		return 0, err
	}
	return draft.Count(value, least, e.Line, what)
}

func (x *expander) eval(e *formula.Expr) (float64, error) {
	if err := x.spend(e.Line, e.Size()); err != nil {
		return 0, err
	}
	return e.Eval(x.lookup)
}

func (x *expander) lookup(e *formula.Expr) (float64, error) {
	if value, ok := x.variables[e.Text]; ok && len(e.Args) == 0 {
		return value, nil
	}
	name, err := x.name(e)
	if err != nil {
		return 0, err
	}
	i, ok := x.params.index[name]
	if !ok {
		return 0, undeclared(e.Line, name, x.params.names, "declare it with param before its use")
	}
	return x.values[i], nil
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
