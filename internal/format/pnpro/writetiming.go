package pnpro

import (
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/gspn"
	"github.com/coalesce-spn/coalesce/petri"
)

func (w *writer) timing(t *petri.Transition, node *xmlNode) error {
	rate, servers := decimal(t.Rate), max(t.Servers, 1)
	switch {
	case t.Disabled:
		rate, servers = decimal(0), 1
	case t.Route > 0:
		return unwritable(t, "is preselected by a routing weight", "choose by immediate transitions, or write a .spn file")
	case t.Delay != nil:
		return general(t, node)
	case t.RateFormula != nil || t.RateByDegree != nil || t.MassAction || len(t.Assignments) > 0 && servers > 1:
		whole, err := wholeRate(t)
		if err != nil {
			return err
		}
		rate, servers = w.checked(w.spell(whole).amongReals()), 1
	case len(t.Inputs) == 0: // GreatSPN finds no enabling degree there
		rate, servers = decimal(t.Rate*float64(servers)), 1
	}
	switch {
	case t.Immediate:
		node.Type, node.Weight, node.Priority = "IMM", rate, w.priorities[t.Priority]
	case servers == petri.Infinite:
		node.Type, node.Delay, node.Servers = "EXP", rate, gspn.Infinite
	default:
		node.Type, node.Delay, node.Servers = "EXP", rate, strconv.Itoa(min(servers, petri.MaxTokens))
	}
	return nil
}

// wholeRate returns the rate with its servers and mass action, since GreatSPN
// multiplies a formula by nothing.
func wholeRate(t *petri.Transition) (*petri.Formula, error) {
	degree := (&draft.Transition{Transition: *t}).DegreeFormula()
	if t.RateByDegree != nil {
		byDegree, ok := t.RateByDegree.(*formula.DegreeRate)
		if !ok {
			return nil, unwritable(t, "has a Go function as its rate", "give it a RateFormula")
		}
		return byDegree.Formula.Compile(func(*formula.Expr) (*petri.Formula, error) { return degree, nil })
	}
	factors := []*petri.Formula{t.RateFormula}
	if t.RateFormula == nil {
		factors[0] = petri.NumberOf(t.Rate)
	}
	switch servers := petri.NumberOf(float64(t.Servers)); {
	case t.MassAction:
		for _, a := range t.Inputs {
			factors = append(factors, petri.TokensOf(a.Place))
			for taken := 1; taken < a.Weight; taken++ {
				factors = append(factors, petri.Sub.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(taken))))
			}
		}
	case t.Servers <= 1:
	case t.Servers == petri.Infinite:
		factors = append(factors, degree)
	case degree == nil:
		factors = append(factors, servers)
	default:
		factors = append(factors, petri.Min.Of(degree, servers))
	}
	return petri.Mul.Of(factors...), nil
}

func general(t *petri.Transition, node *xmlNode) error {
	node.Type = "GEN"
	switch p := t.Delay.Parameters; {
	case t.Servers > 1:
		return unwritable(t, "has a delay and several servers, where GreatSPN has one", "give it one server, or write a .spn file")
	case t.Delay.Law == petri.Constant:
		node.Delay = "I[" + decimal(p[0]) + "]"
	case t.Delay.Law == petri.Uniform:
		node.Delay = "Uniform[" + decimal(p[0]) + ", " + decimal(p[1]) + "]"
	case t.Delay.Law == petri.Erlang:
		node.Delay = "Erlang[" + decimal(p[1]) + ", " + number(p[0]).text + "]"
	default:
		return unwritable(t, "has a "+string(t.Delay.Law)+" delay", "use a constant, uniform or Erlang delay, or write a .spn file")
	}
	return nil
}
