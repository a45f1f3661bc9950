package product

// Each transition asks for one function g at each of its input places, and all that take
// from a place must ask for the same.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// curveTolerance is the relative difference, from rounding, up to which two rates that
// depend on the load count as the same function of it.
const curveTolerance = 1e-14

// service is the function g of a place: min(j, servers), or else a curve.
type service struct {
	servers    int // 0 if no transition asks for a number
	transition int // that asked first
	curve      func(j int) float64
}

// curve is a transition's rate at j tokens in a place, over its rate at one.
type curve struct {
	transition, place int
	at                func(j int) float64
}

func (s service) at(j int) float64 {
	if s.curve != nil {
		return s.curve(j)
	}
	return float64(min(j, max(s.servers, 1)))
}

func (s service) single() bool { return s.servers <= 1 && s.curve == nil }

// falling returns g(top) g(top-1) ..., with count factors.
func (s service) falling(top, count int) wide.Number {
	product := wide.One
	for j := top; j > top-count && !s.single(); j-- {
		product = product.Times(wide.Of(s.at(j)))
	}
	return product
}

// logFactorial returns the logarithm of g(1) ... g(n).
func (s service) logFactorial(n int) float64 {
	if s.curve != nil {
		return logOf(s.falling(n, n))
	}
	busy := min(n, max(s.servers, 1))
	sum, _ := math.Lgamma(float64(busy + 1))
	return sum + float64(n-busy)*math.Log(float64(max(busy, 1)))
}

func checkTransitions(net *petri.Net) error {
	for i := range net.Transitions {
		var fault string
		switch t := &net.Transitions[i]; {
		case t.Disabled:
		case t.Immediate:
			fault = "is immediate"
		case t.Delay != nil:
			fault = "has a time that is not exponential"
		case len(t.Inhibitors) > 0:
			fault = "has an inhibitor arc"
		case t.Guard != nil:
			fault = "has a guard"
		case len(t.Assignments) > 0:
			fault = "assigns to a place"
		case (t.RateFormula != nil || t.RateByDegree != nil) && slices.Equal(structure.Bag(t.Inputs), structure.Bag(t.Outputs)):
			fault = "changes no place and has a rate that is a formula"
		}
		if fault != "" {
			return refusef("transition %q %s, which the product form does not cover", net.Transitions[i].Name, fault)
		}
	}
	initial := net.InitialMarking()
	if !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Degree(initial) > 0 }) {
		return refusef("no transition is enabled in the initial marking")
	}
	return nil
}

func (f *Form) findServices(ctx context.Context) error {
	f.constants, f.services = make([]wide.Number, len(f.net.Transitions)), make([]service, len(f.net.Places))
	for _, r := range f.graph.Reactions {
		if err := f.readRate(ctx, r.Transition); err != nil {
			return err
		}
	}
	for _, c := range f.curves {
		if s := &f.services[c.place]; s.servers == 0 && s.curve == nil {
			s.transition, s.curve = c.transition, c.at
		}
	}
	return nil
}

// readRate splits a transition's rate into its constant and what it asks of its places.
func (f *Form) readRate(ctx context.Context, i int) error {
	t := &f.net.Transitions[i]
	constant, servers, asked := t.Rate, 1, none // servers are asked of one place, or of all
	leader, alone := f.leader(t.Inputs)
	byLoad := t.RateFormula != nil || t.RateByDegree != nil
	switch coefficient, spelt := massActionFormula(t); {
	case spelt:
		constant, servers = coefficient, petri.Infinite
	case byLoad && alone && readsOnly(t, leader):
		rate := rateByLoad(t)
		first := rate(1)
		constant, servers, asked = first, 0, leader
		f.curves = append(f.curves, curve{i, leader, func(j int) float64 { return rate(j) / first }})
	case byLoad:
		return refusef("the rate of transition %q is neither mass action nor a function of the tokens in its one input place", t.Name)
	case t.MassAction:
		servers = petri.Infinite
	case len(t.Inputs) == 0:
		constant = t.RateAt(petri.Infinite)
	case t.Servers <= 1:
	case alone:
		servers, asked = t.Servers, leader
	case !slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return f.bound(ctx, a.Place)/a.Weight <= 1 }):
		return refusef("transition %q has several servers and takes several tokens at once, so its rate is no product over places; one server or mass action would be", t.Name)
	}
	if !(constant > 0) || math.IsInf(constant, 0) {
		return refusef("the rate of transition %q is %v at enabling degree 1", t.Name, constant)
	}
	f.constants[i] = wide.Of(constant)
	for _, a := range t.Inputs {
		wanted := servers
		if asked != none && a.Place != asked {
			wanted = 1
		}
		switch s := &f.services[a.Place]; {
		case wanted == 0 || wanted == s.servers:
		case s.servers == 0:
			s.servers, s.transition = wanted, i
		case min(wanted, s.servers) < f.bound(ctx, a.Place):
			return f.unlike(s.transition, i, a.Place)
		}
	}
	return nil
}

func (f *Form) unlike(a, b, place int) error {
	return refusef("the rates of transitions %q and %q grow differently with the tokens in place %q; all that take from a place need the same servers, or all mass action",
		f.net.Transitions[a].Name, f.net.Transitions[b].Name, f.net.Places[place].Name)
}

// bound returns what the semiflows prove of a place's tokens, or petri.Infinite.
func (f *Form) bound(ctx context.Context, place int) int {
	if f.bounds == nil {
		f.bounds = structure.PlaceBounds(f.net, structure.PSemiflows(ctx, f.net))
	}
	if f.bounds[place] == structure.NoBound {
		return petri.Infinite
	}
	return f.bounds[place]
}

// leader returns the place whose tokens are always the enabling degree, if there is one.
func (f *Form) leader(inputs []petri.Arc) (place int, found bool) {
	place = none
	for _, a := range inputs {
		if a.Weight != 1 || f.blockOf[a.Place] != f.blockOf[inputs[0].Place] {
			return none, false
		}
		if place == none || f.net.Places[a.Place].Tokens < f.net.Places[place].Tokens ||
			f.net.Places[a.Place].Tokens == f.net.Places[place].Tokens && a.Place < place {
			place = a.Place
		}
	}
	return place, place != none
}

// readsOnly reports whether a transition's rate, and whether it is busy, follow from the
// tokens of its leader.
func readsOnly(t *petri.Transition, leader int) bool {
	for p := range t.RateFormula.Places() {
		if p != leader {
			return false
		}
	}
	return t.RateFormula == nil || len(t.Inputs) == 1 && (t.Servers <= 1 || t.Servers == petri.Infinite)
}

func rateByLoad(t *petri.Transition) func(j int) float64 {
	alone := *t
	if alone.Inputs = []petri.Arc{{Place: 0, Weight: 1}}; t.RateFormula != nil {
		alone.RateFormula = t.RateFormula.Replace(func(int) *petri.Formula { return petri.TokensOf(0) })
	}
	return func(j int) float64 { return alone.RateIn([]int{j}) }
}

// massActionFormula recognises a rate such as 0.1 * A * B on the inputs A + B.
func massActionFormula(t *petri.Transition) (coefficient float64, ok bool) {
	if t.RateFormula == nil || t.MassAction || t.Servers > 1 || !isMonomial(t.RateFormula) {
		return 0, false
	}
	var read structure.Vector
	for _, p := range slices.Sorted(t.RateFormula.Places()) {
		read = append(read, structure.Entry{Index: p, Value: 1})
	}
	atOne := t.RateFormula.Replace(func(int) *petri.Formula { return petri.NumberOf(1) })
	return atOne.At(nil), slices.Equal(read, structure.Bag(t.Inputs))
}

func isMonomial(f *petri.Formula) bool {
	switch f.Op {
	case petri.Mul:
		return !slices.ContainsFunc(f.Args, func(arg *petri.Formula) bool { return !isMonomial(arg) })
	case petri.Div:
		return isMonomial(f.Args[0]) && f.Args[1].Op == petri.Number
	}
	return f.Op == petri.Number || f.Op == petri.Tokens
}

// checkCurves holds each curve against its place's service, up to the most tokens there.
func (f *Form) checkCurves(most []int, tables *ledger) error {
	for _, c := range f.curves {
		name, s := f.net.Transitions[c.transition].Name, f.services[c.place]
		if most[c.place] == structure.NoBound {
			return refusef("the net is unbounded, and the rate of transition %q is a formula that cannot be followed to infinity", name)
		}
		for j := 1; j <= most[c.place]; j++ {
			if g := c.at(j); !(g > 0) || math.IsInf(g, 0) {
				return refusef("transition %q has no positive rate at enabling degree %d", name, j)
			} else if !(math.Abs(g-s.at(j)) <= curveTolerance*g) {
				return f.unlike(s.transition, c.transition, c.place)
			}
			if err := tables.step(0); err != nil {
				return err
			}
		}
	}
	return nil
}
