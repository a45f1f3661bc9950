package pnml

// Stochastic PNML. ProM and pm4py write the same markup with different meanings, and
// a file does not say which of them wrote it. The choice of mean or rate for
// exponential times does: ProM writes means, and pm4py rates.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	preselection   = "global preselection"
	enablingMemory = "race (enabling memory)"
)

var policies = []string{enablingMemory, "race (age memory)", "race (resampling)", preselection}

func isStochastic(tool string) bool {
	return strings.EqualFold(tool, "StochasticPetriNet") || strings.EqualFold(tool, "StochasticPetriNets")
}

// properties are the data of a net or a transition, by key in lower case.
type properties map[string]property

type property struct {
	value string
	line  int
}

// readProperties takes them from attributes and property elements alike.
func readProperties(parent *source.Element, keys ...string) (properties, error) {
	data, err := toolData(parent, isStochastic)
	if data == nil {
		return nil, err
	}
	found := properties{}
	add := func(key, value string, line int) error {
		lower := strings.ToLower(key)
		if _, taken := found[lower]; taken {
			return twice(line, key)
		}
		if !slices.Contains(keys, lower) {
			return source.Fail(line, "the property "+source.Quote(key)+" is unknown and may change the net's meaning", "remove it if it does not")
		}
		found[lower] = property{value, line}
		return nil
	}
	for _, a := range data.Attrs {
		if !oneOf("tool", "version", "activity", "localNodeID")(a.Name) {
			err = cmp.Or(err, add(a.Name, a.Value, data.Line))
		}
	}
	for _, e := range data.Children {
		if e.Name != "property" || len(e.Children) > 0 || len(e.Attrs) != 1 {
			return nil, source.Fail(e.Line, "the element "+source.Quote(e.Name)+" is no plain property", `write it as <property key="name">value</property>`)
		}
		err = cmp.Or(err, add(e.Attr("key"), e.Text, e.Line))
	}
	return found, cmp.Or(err, data.Expect(func(string) bool { return true }))
}

// stochastic gives the transitions their timing.
type stochastic struct {
	net         *draft.Net
	exponential string // the user's choice
	policy      property
	hint        string // at the program that wrote the file

	open, general        *timed // the first whose meaning needs the choice; the first with a delay
	unweighted, outranks []string
}

// timed is a transition with a distribution.
type timed struct {
	*draft.Transition
	distribution string
	line         int
	parameters   []float64
}

func (r *reader) readStochastic(net *source.Element, exponential string) error {
	if !r.stochastic {
		return nil
	}
	about, err := readProperties(net, "timeunit", "executionpolicy")
	if err != nil {
		return err
	}
	s := stochastic{net: &r.net, exponential: exponential, policy: about["executionpolicy"], hint: "this net has no time unit or execution policy, which suggests pm4py"}
	if len(about) > 0 {
		s.hint = "this net has a time unit or an execution policy, which suggests ProM"
	}
	if s.policy.value = cmp.Or(strings.ToLower(s.policy.value), enablingMemory); !slices.Contains(policies, s.policy.value) {
		return source.Fail(s.policy.line, "the execution policy "+source.Quote(s.policy.value)+" is unknown", "use "+source.List(policies[:3]))
	}
	for i, n := range r.transitions {
		p, err := readProperties(n.element, "distributiontype", "distributionparameters", "priority", "weight", "invisible", "trainingdata")
		if err != nil {
			return err
		}
		if err := s.transition(&r.net.Transitions[i], p); err != nil {
			return err
		}
	}
	s.noteAssumptions()
	return s.settle()
}

func (s *stochastic) transition(t *draft.Transition, p properties) (err error) {
	kind, parameters := p["distributiontype"], p["distributionparameters"]
	d := &timed{Transition: t, distribution: strings.ToUpper(kind.value), line: kind.line}
	switch {
	case d.distribution == "" && parameters.value != "":
		return source.Fail(parameters.line, source.Quote(t.Name)+" has parameters but no distributionType", "give it one")
	case d.distribution == "" || d.distribution == "UNDEFINED":
		return nil
	case !t.Untimed:
		return source.Fail(d.line, "the timing of "+source.Quote(t.Name)+" is given twice", "keep the data of one tool")
	}
	t.Untimed = false
	if d.distribution == "IMMEDIATE" {
		return s.immediate(t, p)
	}
	if s.policy.value == preselection {
		return source.Fail(s.policy.line, "under global preselection timed transitions are chosen by weight and do not race, so the markings form no Markov chain",
			"use a race policy")
	}
	if priority := p["priority"].value; priority != "" && priority != "0" {
		s.outranks = append(s.outranks, t.Name)
	}
	if d.distribution != "EXPONENTIAL" {
		return s.delay(d, parameters.value)
	}
	if d.parameters, err = numbers(parameters.value, d.line); err != nil {
		return err
	}
	if len(d.parameters) != 1 || d.parameters[0] <= 0 || math.IsInf(1/d.parameters[0], 0) {
		return source.Fail(d.line, "the exponential time of "+source.Quote(t.Name)+" has the parameters "+source.Quote(parameters.value), "give it one positive number")
	}
	if t.Rate = d.parameters[0]; s.exponential == draft.Mean {
		t.Rate = 1 / t.Rate
	}
	s.open = cmp.Or(s.open, d)
	return nil
}

func (s *stochastic) immediate(t *draft.Transition, p properties) (err error) {
	t.Immediate, t.Rate, t.Priority = true, 1, 1
	priority, weight := p["priority"], p["weight"]
	if priority.value == "" || weight.value == "" {
		s.unweighted = append(s.unweighted, t.Name)
	}
	if priority.value != "" {
		if t.Priority, err = integer("priority", priority.value, priority.line); err != nil {
			return err
		}
		if t.Priority < 0 { // ProM would never fire it
			return source.Fail(priority.line, "the priority of "+source.Quote(t.Name)+" is negative", "make it 0 or more")
		}
	}
	if weight.value != "" {
		values, err := numbers(weight.value, weight.line)
		if err != nil || len(values) != 1 || values[0] < 0 {
			return source.Fail(weight.line, "the weight of "+source.Quote(t.Name)+" is "+source.Quote(weight.value), "make it a number of 0 or more, with a decimal point")
		}
		t.Rate = values[0]
	}
	return nil
}

// settle asks for the user's choice if the meaning depends on it.
func (s *stochastic) settle() error {
	if s.open == nil || s.exponential != "" {
		return nil
	}
	remedy := "give --exponential mean for a file from ProM, or --exponential rate for one from pm4py (" + s.hint + ")"
	if s.general != nil {
		return s.general.notMarkov("ProM and pm4py also differ on the parameters of "+source.Quote(s.open.Name), "for a command that takes such times, "+remedy)
	}
	s.net.Doubts = append(s.net.Doubts, source.Fail(s.open.line,
		fmt.Sprintf("the parameter of the exponential time of %s is a mean to ProM and a rate to pm4py, and the file does not say which", source.Quote(s.open.Name)), remedy))
	return nil
}

func (s *stochastic) noteAssumptions() {
	if len(s.unweighted) > 0 {
		s.net.Notef("a missing weight or priority is taken as 1 at %s", source.List(s.unweighted))
	}
	if len(s.outranks) > 0 {
		s.net.Notef("the priorities of timed transitions are ignored, as ProM ignores them: %s", source.List(s.outranks))
	}
	if !slices.ContainsFunc(s.net.Places, func(p petri.Place) bool { return p.Tokens > 0 }) {
		s.net.Notef("the file has no initial marking, so all places start empty; ProM would make one up")
	}
	heavy := func(a petri.Arc) bool { return a.Weight > 1 }
	if slices.ContainsFunc(s.net.Transitions, func(t draft.Transition) bool {
		return slices.ContainsFunc(t.Inputs, heavy) || slices.ContainsFunc(t.Outputs, heavy)
	}) {
		s.net.Notef("arc weights count as the file gives them, though ProM reads every one as 1")
	}
}
