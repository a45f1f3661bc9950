package petri

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	maxOrder        = 170 // the greatest number whose factorial is finite
	maxFormulaSize  = 4_000_000
	maxFormulaDepth = 5_000
)

// Validate reports the first fault in the net, or nil. Every analysis calls it.
func (n *Net) Validate() error {
	if len(n.Places) == 0 {
		return errors.New("the net has no places; declare at least one")
	}
	places := make(map[string]bool, len(n.Places))
	for i, p := range n.Places {
		if err := claimName(places, "place", i, p.Name); err != nil {
			return err
		}
		if p.Tokens < 0 || p.Tokens > MaxTokens {
			return fmt.Errorf("place %q starts with %d tokens; give it 0 to %d", p.Name, p.Tokens, MaxTokens)
		}
	}
	transitions := make(map[string]bool, len(n.Transitions))
	seen := make([]bool, len(n.Places))
	for i := range n.Transitions {
		t := &n.Transitions[i]
		if err := claimName(transitions, "transition", i, t.Name); err != nil {
			return err
		}
		for _, arcs := range [][]Arc{t.Inputs, t.Outputs, t.Inhibitors} {
			if err := n.validateArcs(arcs, seen); err != nil {
				return fmt.Errorf("transition %q %w", t.Name, err)
			}
		}
		if err := cmp.Or(t.validateTiming(), n.validateFormulas(t, seen)); err != nil {
			return fmt.Errorf("transition %q %w", t.Name, err)
		}
	}
	measures := make(map[string]bool, len(n.Measures))
	for i, m := range n.Measures {
		if err := claimName(measures, "measure", i, m.Name); err != nil {
			return err
		}
		if err := n.validateFormula(m.Formula); err != nil {
			return fmt.Errorf("measure %q %w", m.Name, err)
		}
	}
	return nil
}

func claimName(taken map[string]bool, kind string, index int, name string) error {
	if name == "" {
		return fmt.Errorf("%s number %d has no name; give it one", kind, index+1)
	}
	if taken[name] {
		return fmt.Errorf("two %ss are named %q; rename one", kind, name)
	}
	taken[name] = true
	return nil
}

// validateArcs borrows seen, which is all false before and after a success.
func (n *Net) validateArcs(arcs []Arc, seen []bool) error {
	for _, a := range arcs {
		if a.Place < 0 || a.Place >= len(n.Places) {
			return fmt.Errorf("has an arc to place index %d; use 0 to %d", a.Place, len(n.Places)-1)
		}
		name := n.Places[a.Place].Name
		if a.Weight < 1 || a.Weight > MaxTokens {
			return fmt.Errorf("has an arc of weight %d at place %q; use 1 to %d", a.Weight, name, MaxTokens)
		}
		if seen[a.Place] {
			return fmt.Errorf("has two arcs of one kind at place %q; join them into one", name)
		}
		seen[a.Place] = true
	}
	for _, a := range arcs {
		seen[a.Place] = false
	}
	return nil
}

func (t *Transition) validateTiming() error {
	switch {
	case t.Disabled:
	case t.Priority != 0 && !t.Immediate:
		return errors.New("has a priority but is timed; make it immediate, or drop the priority")
	case !(t.Route >= 0) || math.IsInf(t.Route, 0):
		return fmt.Errorf("has the routing weight %v; give it a positive, finite one", t.Route)
	case t.Route > 0 && t.Delay == nil:
		return errors.New("has a routing weight but no delay; give it a delay, which may be exponential")
	case t.Route == 0 && t.Delay != nil && t.Delay.Law == Exponential:
		return errors.New("has an exponential delay but no routing weight; give it a rate in place of the delay")
	case t.Servers < 0:
		return fmt.Errorf("has %d servers; give it at least one", t.Servers)
	case t.Immediate && (t.Servers > 1 || t.RateByDegree != nil || t.Delay != nil):
		return errors.New("is immediate but has servers, a rate by degree or a delay; give it only a weight")
	case t.MassAction && (t.Servers > 1 || t.RateByDegree != nil || t.Delay != nil):
		return errors.New("has mass action beside servers, a rate by degree or a delay; keep one")
	case t.MassAction && slices.ContainsFunc(t.Inputs, func(a Arc) bool { return a.Weight > maxOrder }):
		return fmt.Errorf("has mass action on an arc of weight over %d, so its rate overflows; lower the weight", maxOrder)
	case t.RateFormula != nil && t.RateByDegree != nil, t.Delay != nil && (t.RateFormula != nil || t.RateByDegree != nil):
		return errors.New("has more than one of a rate formula, a rate by degree and a delay; keep one")
	case t.RateByDegree != nil:
		if len(t.Inputs) == 0 {
			return errors.New("has a rate that depends on its enabling degree, but no input arc; give it a constant rate")
		}
	case t.RateFormula == nil && t.Delay == nil && (!(t.Rate > 0) || math.IsInf(t.Rate, 0)):
		return fmt.Errorf("has rate %v; give it a positive, finite rate", t.Rate)
	case t.Servers == Infinite && len(t.Inputs) == 0:
		return errors.New("has infinitely many servers and no input arc, so its rate is infinite; give it one server")
	case t.Delay != nil:
		return t.Delay.Validate()
	}
	return nil
}

// validateFormulas borrows seen as validateArcs does.
func (n *Net) validateFormulas(t *Transition, seen []bool) error {
	for _, f := range []*Formula{t.Guard, t.RateFormula} {
		if f != nil {
			if err := n.validateFormula(f); err != nil {
				return err
			}
		}
	}
	for _, a := range t.Assignments {
		if a.Place < 0 || a.Place >= len(n.Places) {
			return fmt.Errorf("assigns to place index %d; use 0 to %d", a.Place, len(n.Places)-1)
		}
		if seen[a.Place] {
			return fmt.Errorf("assigns to place %q twice; keep one", n.Places[a.Place].Name)
		}
		seen[a.Place] = true
		if err := n.validateFormula(a.Tokens); err != nil {
			return err
		}
	}
	for _, a := range t.Assignments {
		seen[a.Place] = false
	}
	return nil
}

func (n *Net) validateFormula(root *Formula) error {
	size := 0
	var validate func(f *Formula, depth int) error
	validate = func(f *Formula, depth int) error {
		switch size++; {
		case f == nil:
			return errors.New("has a nil formula or operand; complete it")
		case size > maxFormulaSize || depth > maxFormulaDepth:
			return fmt.Errorf("has a formula with over %d parts or %d levels; simplify it", maxFormulaSize, maxFormulaDepth)
		case !f.Op.takes(len(f.Args)):
			return fmt.Errorf("has a formula that gives %d operands to operation %d; correct it", len(f.Args), f.Op)
		case f.Op == Number && (math.IsNaN(f.Value) || math.IsInf(f.Value, 0)):
			return fmt.Errorf("has the number %v in a formula; make it finite", f.Value)
		case f.Op == Tokens && (f.Place < 0 || f.Place >= len(n.Places)):
			return fmt.Errorf("has place index %d in a formula; use 0 to %d", f.Place, len(n.Places)-1)
		}
		for _, arg := range f.Args {
			if err := validate(arg, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	return validate(root, 0)
}
