package saturation

// Formulas on the reachable markings: the effects that assignments have there, and
// whether every rate is a rate.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// formulaError reports a formula or a rate function that has no valid value in a
// reachable marking.
type formulaError struct {
	Transition, Fault, Where, Remedy string
}

func (e *formulaError) Error() string {
	return fmt.Sprintf("transition %q %s %s; %s", e.Transition, e.Fault, e.Where, e.Remedy)
}

func (e *formulaError) Is(kind error) bool { return kind == fault.ErrInvalid }

const maxVariants = 1 << 20

// tabulate reads formulas where a transition's arcs enable it.
func (x *explorer) tabulate(arcs *event.Event, set flat.Layers, formulas ...*petri.Formula) residual.Table {
	parts := make([]residual.State, len(formulas))
	for i, f := range formulas {
		parts[i] = x.machine.Compile(f, x.system.LevelOf)
	}
	return x.machine.Tabulate(x.machine.Tuple(parts...), set, arcs.Ranges(), x.forest.Spend)
}

// where describes the tokens on a way to a leaf.
func (x *explorer) where(arcs *event.Event, table *residual.Table, leaf int) string {
	const shown = 8
	var parts []string
	for i, tokens := range table.PathTo(leaf) {
		place := x.system.Place[arcs.Terms[i].Level]
		if len(parts) < shown && slices.Contains(event.FormulaPlaces(x.system.Transition(arcs)), place) {
			parts = append(parts, fmt.Sprintf("%q = %d", x.system.Net.Places[place].Name, tokens))
		}
	}
	if parts == nil {
		return "in a reachable marking"
	}
	return "where " + strings.Join(parts, ", ")
}

// assigns reports whether a net has assignments, whose events are found only with its markings.
func assigns(net *petri.Net) bool {
	return slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return len(t.Assignments) > 0 })
}

// findVariants adds an event for each new effect that an assignment has in the
// markings found so far, and reports whether there was one.
func (x *explorer) findVariants(s *saturator, reachable mdd.Node) bool {
	f, net := x.forest, x.system.Net
	if !assigns(net) {
		return false
	}
	sets := map[bool]flat.Layers{false: flat.Of(f, reachable), true: flat.Of(f, s.visited(s.passed(reachable)))}
	known := map[string]bool{}
	for i := range x.system.Events {
		known[fmt.Sprint(x.system.Events[i].Transition, x.system.Effect(&x.system.Events[i]))] = true
	}
	var variants []event.Event
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if len(t.Assignments) == 0 || t.Disabled || sets[t.Immediate] == nil {
			continue
		}
		for _, effect := range x.effects(i, sets[t.Immediate]) {
			if known[fmt.Sprint(i, effect)] {
				continue
			}
			if len(known)+len(variants) > maxVariants+len(net.Transitions) {
				mdd.Abort(&limit.Error{
					Cause:  fmt.Sprintf("with those of transition %q, the marking-dependent arcs have more than %d different effects", t.Name, maxVariants),
					Remedy: "use fewer tokens",
				})
			}
			e, _ := x.system.Variant(i, effect)
			f.Claim(256 + 16*len(e.Terms))
			f.Spend(1000)
			variants = append(variants, e)
		}
	}
	x.system = x.system.With(variants)
	return len(variants) > 0
}

// effects returns each effect that a transition's assignments have in a set.
func (x *explorer) effects(transition int, set flat.Layers) (effects [][]int32) {
	t, arcs := &x.system.Net.Transitions[transition], x.system.Arcs(transition)
	enabled, zero := event.Concession(t), petri.NumberOf(0)
	formulas := []*petri.Formula{enabled}
	for _, a := range t.Assignments {
		valid := petri.And.Of(
			petri.GreaterEq.Of(a.Tokens, zero), petri.LessEq.Of(a.Tokens, petri.NumberOf(petri.MaxTokens)), petri.Equal.Of(a.Tokens, petri.Floor.Of(a.Tokens)),
		)
		formulas = append(formulas, petri.If.Of(enabled, petri.If.Of(valid, event.Gain(a), petri.Div.Of(zero, zero)), zero))
	}
	table := x.tabulate(&arcs, set, formulas...)
	for leaf, state := range table.Leaves {
		parts := x.machine.Parts(state)
		if !x.machine.Holds(parts[0]) {
			continue
		}
		if bad := slices.IndexFunc(parts[1:], func(s residual.State) bool { return math.IsNaN(x.machine.Value(s)) }); bad >= 0 {
			if x.lenient {
				continue
			}
			mdd.Abort(&formulaError{
				t.Name, fmt.Sprintf("leaves no whole number of tokens from 0 to %d in place %q", petri.MaxTokens, x.system.Net.Places[t.Assignments[bad].Place].Name),
				x.where(&arcs, &table, leaf), "correct the formula, or give the transition a guard",
			})
		}
		var effect []int32
		for _, gain := range parts[1:] {
			effect = append(effect, int32(x.machine.Value(gain)))
		}
		effects = append(effects, effect)
	}
	return effects
}

// checkRates refuses a rate that is negative or has no value, which reachability took
// for positive or for 0. Either set may be nil.
func (x *explorer) checkRates(tangible, visited flat.Layers) {
	for i := range x.system.Net.Transitions {
		t, set := &x.system.Net.Transitions[i], tangible
		if t.Immediate {
			set = visited
		}
		if t.Disabled || set == nil || event.ByServers(t) {
			continue
		}
		arcs := x.system.Arcs(i)
		formula, rateOf := event.Rate(t)
		table := x.tabulate(&arcs, set, formula, event.Concession(t))
		for leaf, state := range table.Leaves {
			parts := x.machine.Parts(state)
			if value := x.machine.Value(parts[0]); !validRate(rateOf(value), x.machine.Holds(parts[1])) {
				mdd.Abort(badRate(t, rateOf(value), value, x.where(&arcs, &table, leaf)))
			}
		}
	}
}

func validRate(rate float64, enabled bool) bool {
	return rate > 0 && !math.IsInf(rate, 0) || rate == 0 && !enabled
}

func badRate(t *petri.Transition, rate, degree float64, where string) error {
	what := "rate"
	if t.Immediate {
		what = "weight"
	}
	switch {
	case t.RateByDegree != nil && degree > 0:
		return &formulaError{t.Name, fmt.Sprint("has rate ", rate), fmt.Sprint("at enabling degree ", degree),
			"make its rate positive and finite, and use an inhibitor arc to stop it"}
	case math.IsNaN(rate):
		return &formulaError{t.Name, "has a guard or a " + what + " with no finite value", where, "look for a division by zero or an overflow"}
	case rate == 0:
		return &formulaError{t.Name, "has a " + what + " too small to compute with", where, "scale it up"}
	}
	return &formulaError{t.Name, fmt.Sprintf("has the negative %s %v", what, rate), where, "make it 0 or more there, or give the transition a guard"}
}

func (x *explorer) checkRatesAlong(paths ...path) {
	marking := x.system.Net.InitialMarking()
	for _, i := range slices.Concat(paths...) {
		t := x.system.Transition(&x.system.Events[i])
		if rate := t.RateIn(marking); !event.ByServers(t) && !validRate(rate, true) {
			mdd.Abort(badRate(t, rate, float64(t.Degree(marking)), "in a reachable marking"))
		}
		t.Fire(marking)
	}
}
