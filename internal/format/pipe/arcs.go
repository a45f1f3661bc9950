package pipe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxVariableArcs bounds the weights of one transition that depend on the marking.
const maxVariableArcs = 1000

// arc is an arc as drawn, with its weights by unfolded place.
type arc struct {
	t        *draft.Transition
	place    int
	line     int
	inbound  bool
	constant []petri.Arc // without those of weight 0
	variable []draft.VariableArc
	zero     bool             // some type is listed with weight 0
	needs    []*petri.Formula // what fractional weights ask of an input place
}

func (r *reader) readArcs() error {
	lines := map[[3]string]int{}
	for _, e := range r.parts["arc"] {
		kind := "normal"
		if mark := e.Child("type"); mark != nil {
			kind = cmp.Or(strings.ToLower(mark.Attr("value")), kind)
		}
		key := [3]string{kind, e.Attr("source"), e.Attr("target")}
		switch {
		case kind != "normal" && kind != "inhibitor":
			return source.Fail(e.Line, "the arc type "+source.Quote(kind)+" is unknown", "use normal or inhibitor")
		case lines[key] > 0:
			return source.Fail(e.Line, fmt.Sprintf("the arc repeats the one on line %d", lines[key]), "join them into one")
		}
		lines[key] = e.Line
		if err := r.readArc(e, kind == "inhibitor"); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readArc(e *source.Element, inhibitor bool) error {
	from, to := e.Attr("source"), e.Attr("target")
	_, inbound := r.places[from]
	placeID, transitionID := to, from
	if inbound || inhibitor {
		placeID, transitionID = from, to
	}
	place, isPlace := r.places[placeID]
	transition, isTransition := r.transition[transitionID]
	if !isPlace || !isTransition {
		return source.Fail(e.Line, "no such arc can lead from "+source.Quote(from)+" to "+source.Quote(to),
			"give the ids of a place and a transition; an inhibitor arc starts at the place")
	}
	a := &arc{t: &r.net.Transitions[transition], place: place, line: e.Line, inbound: inbound}
	if err := r.grow(1, e.Line); err != nil {
		return err
	}
	if inhibitor {
		r.inhibit(a, e)
		return nil
	}
	if err := r.weigh(a, e); err != nil {
		return err
	}
	t := a.t
	if len(t.VariableInputs)+len(t.VariableOutputs)+len(a.variable) > maxVariableArcs {
		return source.Fail(e.Line, fmt.Sprintf("%s exceeds the limit of %d weights that depend on the marking", source.Quote(t.Name), maxVariableArcs), "split the transition")
	}
	if len(a.constant)+len(a.variable) == 0 {
		r.idle = append(r.idle, t.Name)
	}
	if inbound {
		if infinite, _ := flag(r.parts["transition"][transition], "infiniteServer"); infinite && (a.zero || len(a.variable) > 0) {
			r.zeroDegree = append(r.zeroDegree, t.Name)
		}
		return r.take(a)
	}
	t.Outputs, t.VariableOutputs = append(t.Outputs, a.constant...), append(t.VariableOutputs, a.variable...)
	return nil
}

func (r *reader) weigh(a *arc, e *source.Element) error {
	entries, err := r.entries(e, "inscription")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		place := r.unfolded(a.place, entry.kind)
		weight, err := r.compile(entry.text, entry.line, entry.kind)
		if err != nil {
			return err
		}
		if !isWhole(weight) {
			if r.version != 5 {
				return source.Fail(entry.line, "the weight "+source.Quote(entry.text)+" may be a fraction, which only PIPE 5 allows", "round it with floor or ceil, or give --pipe-version 5")
			}
			a.needs = append(a.needs, petri.GreaterEq.Of(petri.TokensOf(place), weight))
			weight = petri.Trunc.Of(weight)
		}
		weight, err = r.raiseZero(a, weight)
		if err != nil {
			return err
		}
		if weight.Op != petri.Number {
			a.variable = append(a.variable, draft.VariableArc{Place: place, Weight: weight})
			continue
		}
		tokens, err := draft.Count(weight.Value, 0, entry.line, "the arc's weight")
		if err != nil {
			return err
		}
		if a.zero = a.zero || tokens == 0; tokens > 0 {
			a.constant = append(a.constant, petri.Arc{Place: place, Weight: tokens})
		}
	}
	return nil
}

// flushes reports whether the weight takes all the tokens of the arc's place, in a net
// of one token type.
func (r *reader) flushes(a *arc, weight *petri.Formula) bool {
	return len(r.types) == 1 && a.inbound && weight.Op == petri.Tokens && weight.Place == a.place
}

// raiseZero counts a weight of 0 as 1, as PIPE 4 does. That does not apply to several
// token types, since PIPE 4 unfolds such a net without those arcs before it analyses it.
func (r *reader) raiseZero(a *arc, weight *petri.Formula) (*petri.Formula, error) {
	if len(r.types) > 1 || weight.Op == petri.Number && weight.Value != 0 || r.flushes(a, weight) {
		return weight, nil
	}
	five, err := r.isFive(a.line, "a weight that comes to 0 moves one token in PIPE 4 and none in PIPE 5")
	if five || err != nil {
		return weight, err
	}
	r.raised = append(r.raised, a.t.Name)
	return petri.If.Of(weight, weight, petri.NumberOf(1)), nil
}

func (r *reader) take(a *arc) error {
	t := a.t
	t.Inputs, t.VariableInputs = append(t.Inputs, a.constant...), append(t.VariableInputs, a.variable...)
	for _, need := range a.needs {
		t.Require(need)
	}
	if len(a.constant) > 0 {
		return nil
	}
	occupied := petri.Greater.Of(r.total(a.place), petri.NumberOf(0))
	if len(a.variable) == 1 && r.flushes(a, a.variable[0].Weight) {
		t.Require(occupied) // in both versions
		return nil
	}
	five, err := r.isFive(a.line, "an input arc that may move nothing needs a token in PIPE 5 and none in PIPE 4")
	if five {
		t.Require(occupied)
	}
	return err
}

// inhibit blocks the transition at one token of any type, whatever the arc's weight.
func (r *reader) inhibit(a *arc, e *source.Element) {
	for kind := range r.types {
		a.t.Inhibitors = append(a.t.Inhibitors, petri.Arc{Place: r.unfolded(a.place, kind), Weight: 1})
	}
	if label(e, "inscription") == "" {
		return
	}
	entries, err := r.entries(e, "inscription")
	if err != nil || len(entries) < len(r.types) || slices.ContainsFunc(entries, func(e entry) bool { return e.text != "1" }) {
		r.weightedInhibitor = append(r.weightedInhibitor, a.t.Name)
	}
}
