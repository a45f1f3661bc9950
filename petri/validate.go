package petri

import (
	"errors"
	"fmt"
	"math"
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
		if err := t.validateTiming(); err != nil {
			return fmt.Errorf("transition %q %w", t.Name, err)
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
	case t.RateByDegree != nil:
		if len(t.Inputs) == 0 {
			return errors.New("has a rate that depends on its enabling degree, but no input arc; give it a constant rate")
		}
	case !(t.Rate > 0) || math.IsInf(t.Rate, 0):
		return fmt.Errorf("has rate %v; give it a positive, finite rate", t.Rate)
	case t.Servers < 0:
		return fmt.Errorf("has %d servers; give it at least one", t.Servers)
	case t.Servers == Infinite && len(t.Inputs) == 0:
		return errors.New("has infinitely many servers and no input arc, so its rate is infinite; give it one server")
	}
	return nil
}
