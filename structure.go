package coalesce

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// Structure is what [Check] reads off a net's arcs, and which methods apply. Disabled
// transitions play no part.
type Structure struct {
	// Classes has those of "state machine", "generalized state machine", "event graph" and
	// "free choice" that the net belongs to.
	Classes []string

	// A P-semiflow is a weighted sum of places that no firing changes, and a T-semiflow is
	// a count of firings that together change nothing. These are minimal ones, the shortest
	// first. There can be exponentially many, so the search may stop before it has all.
	PSemiflows, TSemiflows       [][]Term
	AllPSemiflows, AllTSemiflows bool

	Clusters []Cluster

	// The reaction graph: its nodes are the distinct input and output bags, and its arcs the
	// transitions. It knows only ordinary arcs, and leaves out transitions whose two bags are
	// the same. It is WeaklyReversible if each of its Components is strongly connected.
	Complexes        [][]Term
	Reactions        []Reaction
	Components       int
	WeaklyReversible bool

	// Deficiency is complexes - components - the Rank of the incidence matrix. Both are -1
	// if that matrix is too dense for its exact rank to be found quickly.
	Rank, Deficiency int

	// ProductForm says in words what product form the net has, or is empty. Queues then
	// describes its Jackson network, if it has one, and Factors multiply to its invariant
	// measure.
	ProductForm     string
	Queues, Factors []string

	Methods []Method
}

// Term is a multiple of a place or a transition.
type Term struct {
	Name   string
	Weight int64
}

// Cluster is a least set of nodes that has the input places of its transitions and the output
// transitions of its places.
type Cluster struct{ Places, Transitions []string }

// Reaction is a transition from one of [Structure.Complexes] to another.
type Reaction struct {
	Transition string
	From, To   int
}

// Method says whether an engine or a command takes a net, budgets allowing.
type Method struct {
	Name               string
	Applies, Undecided bool
	Reason             string // may be empty if it applies
}

func newStructure(ctx context.Context, net *petri.Net, survey *plan.Survey) (*Structure, error) {
	phase.Begin(ctx, phase.Structure)
	place := func(p int) string { return net.Places[p].Name }
	transition := func(t int) string { return net.Transitions[t].Name }
	s := &Structure{Rank: -1, Deficiency: -1, ProductForm: survey.Form.Summary, Queues: survey.Form.Queues, Factors: survey.Form.Factors}
	for _, m := range survey.Methods {
		s.Methods = append(s.Methods, Method(m))
	}
	classes, names := structure.Classify(net), []string{"state machine", "generalized state machine", "event graph", "free choice"}
	for i, member := range []bool{classes.StateMachine, classes.GeneralizedStateMachine, classes.EventGraph, classes.FreeChoice} {
		if member {
			s.Classes = append(s.Classes, names[i])
		}
	}
	flows, all := structure.AllPSemiflows(ctx, net)
	s.PSemiflows, s.AllPSemiflows = sums(flows, place), all
	flows, all = structure.TSemiflows(ctx, net)
	s.TSemiflows, s.AllTSemiflows = sums(flows, transition), all
	for _, c := range structure.Clusters(net) {
		s.Clusters = append(s.Clusters, Cluster{named(c.Places, place), named(c.Transitions, transition)})
	}
	g := structure.NewReactionGraph(net)
	_, oneWay := g.OneWay()
	s.Complexes, s.Components, s.WeaklyReversible = sums(g.Complexes, place), len(g.Components), !oneWay
	for _, r := range g.Reactions {
		s.Reactions = append(s.Reactions, Reaction{transition(r.Transition), r.From, r.To})
	}
	if e, err := g.Echelon(ctx); err == nil {
		s.Rank, s.Deficiency = e.Rank, e.Deficiency
	}
	return s, context.Cause(ctx)
}

// named keeps nil apart from an empty list.
func named(nodes []int, name func(int) string) []string {
	if nodes == nil {
		return nil
	}
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = name(node)
	}
	return names
}

func sums(vectors []structure.Vector, name func(int) string) [][]Term {
	list := make([][]Term, len(vectors))
	for i, v := range vectors {
		for _, x := range v {
			list[i] = append(list[i], Term{name(x.Index), x.Value})
		}
	}
	return list
}
