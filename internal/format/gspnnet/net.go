// Package gspnnet reads GreatSPN's .net files, with the .def files that hold their
// formulas and colours. Package gspn says what they mean.
package gspnnet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/gspn"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Numbers that stand for something else.
const (
	template        = -7134  // as the value of a parameter
	rateInDef       = -510   // as a rate
	markingInDef    = -10000 // less the number of a definition
	weightParameter = 20000  // plus the index of a marking parameter, from 0
	general         = 127    // as the kind of a transition
)

// group is a set of immediate transitions with one priority.
type group struct {
	name     string
	priority int
	used     bool
}

type reader struct {
	lines
	model gspn.Model
	def   *definitions

	markingParameters, rateParameters []string
	groups                            []group
	parameters, places, transitions   gspn.Names
	products                          map[string]bool
}

// Read reads a net. It needs the .def file only if the net refers to it.
func Read(text string, choices draft.Choices) (*draft.Net, error) {
	if choices.Net != "" {
		return nil, source.Fail(0, "a .net file holds one net, so there is none to choose", "drop --net")
	}
	r := &reader{
		lines: lines{text: text}, model: gspn.Model{ForSolvers: true}, def: readDefinitions(choices.Companion),
		parameters: gspn.Names{}, places: gspn.Names{}, transitions: gspn.Names{}, products: map[string]bool{},
	}
	if r.sections(); r.err != nil {
		return nil, r.err
	}
	net, err := r.model.Build(choices.Set)
	if err != nil {
		return nil, err
	}
	if r.def.fault != nil {
		net.Notef("the net is read without its .def file, from which it needs nothing")
	}
	if names := r.groupsOutOfOrder(); names != nil {
		net.Notef("as in DSPN-Tool, immediate transitions are ranked by the priorities of their groups, "+
			"though WNRG would always prefer the later group, for %s", source.List(names))
	}
	return net, nil
}

// groupsOutOfOrder returns the first two groups in use whose priority does not rise
// with their number, or nil.
func (r *reader) groupsOutOfOrder() []string {
	used := slices.DeleteFunc(slices.Clone(r.groups), func(g group) bool { return !g.used })
	for i := 1; i < len(used); i++ {
		if used[i].priority <= used[i-1].priority {
			return []string{used[i-1].name, used[i].name}
		}
	}
	return nil
}

func (r *reader) sections() {
	for r.next("the opening |0|"); r.err == nil && r.remainder() != "|"; {
		r.next(`the "|" that ends the comment`)
	}
	if r.next("the counts"); r.field("the counts") != "f" {
		r.fail(`the line of counts does not start with "f"`, saveAgain)
	}
	var counts [5]int
	for i := range counts {
		counts[i] = r.count("a count")
	}
	for r.rest != "" && r.err == nil {
		r.count("a count") // of conflict sets and of layers
	}
	r.repeat(counts[0], func() { r.markingParameters = append(r.markingParameters, r.parameter(true)) })
	r.repeat(counts[1], r.place)
	r.repeat(counts[2], func() { r.rateParameters = append(r.rateParameters, r.parameter(false)) })
	r.repeat(counts[4], r.group)
	r.repeat(counts[3], r.transition)
	if r.rest != "" || r.advance() {
		r.fail("the file goes on after the last transition that it counts", saveAgain)
	}
}

// node starts a line with a name, and drops the tags that follow a bar.
func (r *reader) node(kind string, taken gspn.Names) gspn.Node {
	r.next("a " + kind)
	name, _, _ := strings.Cut(r.field("a name"), "|")
	n := gspn.Node{Name: name, Line: r.number}
	if r.err == nil {
		r.err = taken.Claim(kind, n)
	}
	return n
}

func (r *reader) parameter(integer bool) string {
	p := gspn.Parameter{Node: r.node("parameter", r.parameters), Integer: integer}
	if _, isNumber := formula.ParseNumber(p.Name); isNumber {
		r.fail("a parameter is named "+source.Quote(p.Name)+", which is a number", "rename it")
	}
	value := r.real("a value")
	if p.Template = value == template; !p.Template {
		p.Value = draft.Number(value)
	}
	r.layout(2)
	r.model.Parameters = append(r.model.Parameters, p)
	return p.Name
}

// numberOrName returns a number or, if that is negative, the parameter it counts from 1.
func (r *reader) numberOrName(value float64, parameters []string, kind string) string {
	switch {
	case value >= 0:
		return draft.Number(math.Abs(value))
	case value != math.Trunc(value) || -value > float64(len(parameters)):
		r.fail(fmt.Sprintf("%s refers to a %s parameter, but the net has %d", draft.Number(value), kind, len(parameters)), saveAgain)
		return ""
	}
	return parameters[int(-value)-1]
}

func (r *reader) place() {
	p := gspn.Place{Node: r.node("place", r.places)}
	marking := r.integer("a marking")
	r.layout(4)
	classes := r.label()
	if classes != "" {
		p.Domain = r.domain(classes)
	}
	if marking < markingInDef && classes != "" {
		p.Marking = translateMultiset(r.marking(markingInDef-marking), arity(p.Domain))
	} else {
		p.Marking = r.numberOrName(float64(marking), r.markingParameters, "marking")
	}
	r.model.Places = append(r.model.Places, p)
}

func (r *reader) group() {
	r.next("a group")
	name := r.field("a name")
	r.real("a coordinate")
	r.real("a coordinate")
	r.groups = append(r.groups, group{name: name, priority: r.count("a priority")})
	r.layout(0)
}

func (r *reader) transition() {
	t := gspn.Transition{Node: r.node("transition", r.transitions)}
	inline, rate := r.peek() == "*", 0.0
	if inline {
		r.field("a rate")
	} else {
		rate = r.real("a rate")
	}
	servers, kind, inputs := r.integer("the servers"), r.count("the kind of transition"), r.count("the number of input arcs")
	r.integer("an orientation")
	r.layout(6)
	t.Guard = translateGuard(r.label())
	isFormula := inline || rate == rateInDef
	switch {
	case inline:
		r.next("a formula")
		t.Rate = translate(r.remainder(), false)
	case isFormula:
		t.Rate = translate(r.formula(len(r.model.Transitions)+1), false)
	default:
		t.Rate = r.numberOrName(rate, r.rateParameters, "rate")
	}
	switch {
	case kind == general && (servers == 0 || servers == 1): // the editor writes 0 for one server
		if t.Timing = gspn.General; !isFormula {
			t.Rate = "I[" + t.Rate + "]"
		}
	case kind > 0 && kind != general && kind <= len(r.groups) && servers >= 0:
		t.Timing, t.Priority = gspn.Immediate, strconv.Itoa(r.groups[kind-1].priority)
		r.groups[kind-1].used = true
	case kind != 0:
		r.fail(fmt.Sprintf("transition %s is of the unknown kind %d with %d in its field of servers", source.Quote(t.Name), kind, servers), saveAgain)
	case isFormula && servers != 1:
		r.fail("transition "+source.Quote(t.Name)+" has a formula and not one server, which GreatSPN's solvers read in different ways", "give it one server, and the whole rate as its formula")
	case servers < 0:
		t.Loads = append(t.Loads, rate)
		r.repeat(-servers-1, func() {
			r.next("a load-dependent rate")
			t.Loads = append(t.Loads, r.real("a load-dependent rate"))
			r.layout(0)
		})
	case servers == 0:
		t.Servers = gspn.Infinite
	default:
		t.Servers = strconv.Itoa(servers)
	}
	r.arcs(&t, gspn.Input, inputs)
	for _, kind := range []gspn.ArcKind{gspn.Output, gspn.Inhibitor} {
		r.next("a number of arcs")
		r.arcs(&t, kind, r.count("a number of arcs"))
	}
	r.model.Transitions = append(r.model.Transitions, t)
}

func (r *reader) arcs(t *gspn.Transition, kind gspn.ArcKind, count int) {
	r.repeat(count, func() {
		r.next("an arc")
		weight, place, bends := r.integer("a weight"), r.integer("the number of a place"), r.count("the number of bends")
		weight = max(weight, -weight) // the sign is about drawing
		r.layout(0)
		a := gspn.Arc{Line: r.number, Kind: kind, Place: place - 1, Weight: strconv.Itoa(weight)}
		switch function, parameter := r.label(), weight-weightParameter; {
		case place < 1 || place > len(r.model.Places):
			r.fail(fmt.Sprintf("the arc is to place number %d, but the net has %d", place, len(r.model.Places)), saveAgain)
		case function != "" && weight != 1:
			r.fail("the arc has both a function and the weight "+a.Weight, "move the weight into the function")
		case function != "":
			a.Weight = translateWeight(function, arity(r.model.Places[a.Place].Domain))
			a.Variables = variables(function)
		case parameter >= 0 && parameter < len(r.markingParameters):
			a.Weight = r.markingParameters[parameter]
		}
		t.Arcs = append(t.Arcs, a)
		r.repeat(bends, func() {
			r.next("a bend of an arc")
			r.real("a coordinate")
			r.real("a coordinate")
		})
	})
}
