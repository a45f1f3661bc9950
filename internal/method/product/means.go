package product

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Means answers a request about the law's net, which may have other measures by now. It fails
// with a *measure.Undefined, with an *OpenError for a measure whose sum over an open net cannot
// be bounded, or at a limit.
func (l *Law) Means(ctx context.Context, request *measure.Request) (*measure.Means, error) {
	means, flows := request.NewMeans(), measure.NewFlows(l.net)
	for i := range l.diagram.levels {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		flows.Tokens[l.diagram.levels[i].place] = l.diagram.levels[i].mean()
	}
	for _, q := range l.queues {
		length := q.mean()
		for i, x := range q.unit {
			flows.Tokens[x.Index] = wide.Of(float64(q.base[i])).Plus(wide.Of(float64(x.Value)).Times(length))
		}
	}
	s := &summer{Law: l, ctx: ctx, tokens: flows.Tokens}
	if err := s.firings(flows.Throughput, means.Utilisation); err != nil {
		return nil, err
	}
	means.SetFlows(l.net, flows)
	for i, m := range request.Net.Measures {
		mean, err := s.mean(m.Formula)
		means.Measures[i] = mean.Float()
		switch {
		case errors.Is(err, errNoTailBound):
			return nil, &OpenError{Reason: fmt.Sprintf("the measure %q cannot be summed over this open net: %v; cap it with min, or guard it with if", m.Name, err)}
		case errors.Is(err, errUndefined), math.IsNaN(means.Measures[i]), math.IsInf(means.Measures[i], 0):
			return nil, &measure.Undefined{Measure: m.Name}
		case err != nil:
			return nil, err
		}
	}
	for i, places := range request.Distributions {
		var err error
		if means.Distributions[i], err = s.distribution(places); err != nil {
			return nil, err
		}
	}
	return means, nil
}

// summer takes means under a law.
type summer struct {
	*Law
	ctx     context.Context
	tokens  []wide.Number // the mean of each place
	typical [][]int       // markings from the law, once they are needed
}

// firings finds throughputs and utilisations. Taking any complex of a component from the
// markings that cover it leaves the same set. So the throughputs within a component are in
// the proportions of the traffic, and one sum gives them all.
func (s *summer) firings(throughputs []wide.Number, utilisations []float64) error {
	scales := make([]wide.Number, len(s.graph.Components))
	for k, component := range s.graph.Components {
		c := slices.MinFunc(component, func(a, b int) int { return s.span(a) - s.span(b) })
		activity, err := s.activity(s.graph.Complexes[c])
		if err != nil {
			return err
		}
		scales[k] = activity.Over(s.monomials[c])
	}
	moves := make([]bool, len(s.net.Transitions))
	for _, r := range s.graph.Reactions {
		throughputs[r.Transition] = s.constants[r.Transition].Times(s.monomials[r.From]).Times(scales[s.graph.Component[r.From]])
		moves[r.Transition] = true
	}
	for i := range s.net.Transitions {
		t := &s.net.Transitions[i]
		if t.Disabled {
			continue
		}
		if !moves[i] {
			rate, _ := event.Rate(t)
			mean, err := s.mean(petri.If.Of(enabled(t), rate, petri.NumberOf(0)))
			if errors.Is(err, errUndefined) {
				return tooFast(t)
			}
			if err != nil {
				return err
			}
			throughputs[i] = mean.Positive
		}
		switch {
		case math.IsInf(throughputs[i].Float(), 0):
			return tooFast(t)
		case event.ByServers(t) && t.Servers != petri.Infinite:
			utilisations[i] = min(throughputs[i].Over(wide.Of(t.Rate)).Float()/float64(max(t.Servers, 1)), 1)
		default:
			chance, err := s.mean(enabled(t))
			if err != nil {
				return err
			}
			utilisations[i] = chance.Float()
		}
	}
	return nil
}

func tooFast(t *petri.Transition) error {
	return refusef("the throughput of transition %q is too large for a float", t.Name)
}

func enabled(t *petri.Transition) *petri.Formula {
	conditions := []*petri.Formula{petri.NumberOf(1)}
	for _, a := range t.Inputs {
		conditions = append(conditions, petri.GreaterEq.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	return petri.And.Of(conditions...)
}

// reach returns the first and the last level that hold some of a bag; first > last if none does.
func (s *summer) reach(bag structure.Vector) (first, last int) {
	first, last = len(s.diagram.levels), none
	for _, x := range bag {
		if !s.inQueue(x.Index) {
			first, last = min(first, s.variable[x.Index]), max(last, s.variable[x.Index])
		}
	}
	return first, last
}

func (s *summer) span(c int) int {
	first, last := s.reach(s.graph.Complexes[c])
	return last - first
}

// activity returns the mean rate of a transition with these inputs and the constant 1. What a
// queue contributes is just its factors.
func (s *summer) activity(bag structure.Vector) (wide.Number, error) {
	weightAt := map[int]int{}
	var queued structure.Vector
	for _, x := range bag {
		if weightAt[x.Index] = int(x.Value); s.inQueue(x.Index) {
			queued = append(queued, x)
		}
	}
	product := exp2(s.logMonomial(queued), 1)
	first, last := s.reach(bag)
	if first > last {
		return product, nil
	}
	masses := s.diagram.levels[first].above
	for i := first; i <= last; i++ {
		if s.ctx.Err() != nil {
			return wide.Number{}, context.Cause(s.ctx)
		}
		v := &s.diagram.levels[i]
		weights := v.weights
		if taken := weightAt[v.place]; taken > 0 {
			weights = v.scaled(func(tokens int) wide.Number {
				if tokens < taken {
					return wide.Number{}
				}
				return s.services[v.place].falling(tokens, taken)
			})
		}
		masses = v.descend(masses, weights)
	}
	return product.Times(s.diagram.levels[last].close(masses)), nil
}
