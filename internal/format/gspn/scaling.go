package gspn

// A template without a value leaves only the timing in doubt if every positive value
// gives the same enabled transitions.

import (
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// markScaling finds the names whose value, as long as it is positive, cannot change
// the sign of the formula. Signless says that e is known to be so.
func (b *builder) markScaling(e *formula.Expr, signless bool, names map[*formula.Expr]bool) {
	args := e.Args
	switch e.Op {
	case formula.Name:
		names[e] = true
		return
	case petri.Mul, petri.Div, petri.Sqrt:
	case petri.Pow:
		args = args[:1]
	case petri.If:
		args = args[1:]
	case petri.Add, petri.Min, petri.Max:
		if signless = signless || b.signless(e); !signless {
			return
		}
	default:
		return
	}
	for _, arg := range args {
		b.markScaling(arg, signless, names)
	}
}

// signless reports whether no part of a formula can be negative.
func (b *builder) signless(e *formula.Expr) bool {
	for part := range e.All() {
		if part.Op == petri.Sub || part.Op == petri.Neg || part.Op == petri.Log {
			return false
		}
		if part.Op == formula.Name && b.parameters[part.Text] != nil {
			if p, err := b.lookup(part); err != nil || p.value < 0 {
				return false
			}
		}
	}
	return true
}
