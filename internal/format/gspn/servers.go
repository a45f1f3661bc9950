package gspn

// How many servers a transition has by the time that it reaches the solvers.

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

func (b *builder) servers(declared *Transition) (int, error) {
	switch word := strings.TrimSpace(declared.Servers); {
	case !strings.EqualFold(word, Infinite) || b.parameters[word] != nil:
		return b.literal(declared.Servers, 1, declared.Node, "nservers")
	case word != declared.Servers:
		return 0, declared.Refuse("transition", "has a space beside Infinite in nservers, so GreatSPN's solvers take it for 1", "remove the space")
	}
	return petri.Infinite, nil
}

// errNamed stops an evaluation that meets a constant or a template.
var errNamed = errors.New("the formula names a parameter")

// unfoldsToPlainRate reports whether the editor's unfolding makes a number of a binding's
// rate, or the name of a real parameter. It chooses branches and evaluates numbers and
// colours, but leaves the names of parameters standing.
func (b *builder) unfoldsToPlainRate(x *expression, in scope) bool {
	evaluate := func(e *formula.Expr) (float64, bool) {
		f, err := e.Compile(func(name *formula.Expr) (*petri.Formula, error) {
			if value := x.leaves[name]; value != nil {
				return value(in)
			}
			return nil, errNamed
		})
		if err != nil {
			return 0, false
		}
		return f.Value, f.Op == petri.Number
	}
	e := cmp.Or(x.editor, x.solvers)
	for e.Op == petri.If {
		switch condition, known := evaluate(e.Args[0]); {
		case !known:
			return false
		case condition != 0:
			e = e.Args[1]
		default:
			e = e.Args[2]
		}
	}
	_, isNumber := evaluate(e)
	return isNumber || e.Op == formula.Name && b.isReal(e.Text)
}

// sourceServers returns the step that settles the servers of a binding without input
// arcs, which has no enabling degree. It follows the steps that add the arcs.
func (b *builder) sourceServers(declared *Transition) step {
	onlyOutputs := !slices.ContainsFunc(declared.Arcs, func(a Arc) bool { return a.Kind != Output })
	return func(t *draft.Transition, _ scope) error {
		switch {
		case t.Servers <= 1 || len(t.Inputs)+len(t.VariableInputs) > 0:
		case onlyOutputs:
			t.Servers = 1
			b.oneServer.add(declared.Name)
		case t.Servers != petri.Infinite:
			b.allBusy.add(declared.Name)
		}
		return nil
	}
}
