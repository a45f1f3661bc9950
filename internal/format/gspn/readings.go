package gspn

// GreatSPN's editor has one grammar for integer formulas and one for real formulas. In a
// real formula, a bare number or constant is real. Any other operand that could be an
// integer, such as #P, CN[x], Min[1, 2] or (1 + 2), opens an integer formula, which takes in
// all the integer operands that follow, whatever the operators between them. So the editor
// reads 0.5*#P+1 as 0.5*(#P+1), and truncates the quotients in #P/2 and (1/2) but not in 1/2.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// readings restates one formula as GreatSPN's editor reads it, and as its solvers do.
type readings struct {
	*builder
	integers  map[*formula.Expr]bool // the answers of isInteger so far
	regrouped bool                   // the editor groups some operands against the usual precedence
}

// link is an operand of a row of sums and products, with the operator before it.
type link struct {
	operator *formula.Expr // nil for the first
	operand  *formula.Expr
	integer  bool // it is part of an integer formula
}

func (l link) adds() bool {
	return l.operator != nil && (l.operator.Op == petri.Add || l.operator.Op == petri.Sub)
}
func (l link) multiplies() bool { return l.operator != nil && !l.adds() }
func (l link) divides() bool    { return l.operator != nil && l.operator.Op == petri.Div }

// isArithmetic tells the four operators from functions that are made of them, such as Fract.
func isArithmetic(e *formula.Expr) bool {
	return len(e.Args) == 2 && slices.Contains([]string{"+", "-", "*", "/"}, e.Text)
}

func isComparison(e *formula.Expr) bool { return petri.Less <= e.Op && e.Op <= petri.NotEqual }

// links appends the operands of a formula as they are written, down to its parentheses.
func links(row []link, operator, e *formula.Expr) []link {
	if e.Parenthesised || !isArithmetic(e) {
		return append(row, link{operator: operator, operand: e})
	}
	return links(links(row, operator, e.Args[0]), e, e.Args[1])
}

// isInteger reports whether the grammar of integer formulas accepts e.
func (r *readings) isInteger(e *formula.Expr) bool {
	args := e.Args
	switch e.Op {
	case petri.Number:
		return isDigits(e.Text)
	case formula.Name:
		return !r.isReal(e.Text)
	case petri.Floor, petri.Ceil:
		return true
	case petri.Sqrt, petri.Exp, petri.Log:
		return false
	case petri.If:
		args = args[1:]
	}
	if _, known := r.integers[e]; !known {
		r.integers[e] = !slices.ContainsFunc(args, func(arg *formula.Expr) bool { return !r.isInteger(arg) })
	}
	return r.integers[e]
}

// opensInteger reports whether an operand of a real formula opens an integer one.
func (r *readings) opensInteger(e *formula.Expr) bool {
	switch {
	case e.Parenthesised:
	case e.Op == petri.Neg:
		return r.opensInteger(e.Args[0])
	case e.Op == petri.Number, e.Op == formula.Name && e.Text != "": // a leaf has no name
		return false
	}
	return r.isInteger(e)
}

// asEditor restates an integer formula or a real one. It keeps the usual grouping wherever
// the editor's has the same value, so that the two readings can be compared.
func (r *readings) asEditor(e *formula.Expr, integer bool) *formula.Expr {
	if integer {
		return r.operation(e, true, r.asEditor)
	}
	var grouped []link
	for row := links(nil, nil, e); len(row) > 0; {
		length := 1
		opens := r.opensInteger(row[0].operand)
		for opens && length < len(row) && r.isInteger(row[length].operand) {
			length++
		}
		run := row[:length]
		row = row[length:]
		for i := range run {
			run[i].operand = r.operand(run[i].operand, opens)
			run[i].integer = opens
		}
		if defiesPrecedence(run, row) {
			r.regrouped = true
			run = []link{{operator: run[0].operator, operand: join(run), integer: true}}
		}
		grouped = append(grouped, run...)
	}
	return join(grouped)
}

// defiesPrecedence reports whether parentheses around a run of operands may change the
// value of a row that goes on with the rest.
func defiesPrecedence(run, rest []link) bool {
	first, others := run[0], run[1:]
	if slices.ContainsFunc(others, link.adds) {
		return first.operator != nil && first.operator.Op != petri.Add || len(rest) > 0 && rest[0].multiplies()
	}
	return first.divides() && len(others) > 0 || first.multiplies() && slices.ContainsFunc(others, link.divides)
}

// join makes a formula of a row by the usual precedence. It truncates quotients of integers.
func join(row []link) *formula.Expr {
	var terms []link
	for i, l := range row {
		if i == 0 || l.adds() {
			terms = append(terms, l)
			continue
		}
		term := &terms[len(terms)-1]
		term.operand = applied(l.operator, term.operand, l.operand)
		term.integer = term.integer && l.integer
		if term.integer && l.divides() {
			term.operand = truncated(term.operand)
		}
	}
	sum := terms[0].operand
	for _, term := range terms[1:] {
		sum = applied(term.operator, sum, term.operand)
	}
	return sum
}

func (r *readings) operand(e *formula.Expr, integer bool) *formula.Expr {
	if integer || !isArithmetic(e) {
		return r.operation(e, integer, r.asEditor)
	}
	inside := *e
	inside.Parenthesised = false
	return r.asEditor(&inside, false)
}

// asSolvers restates a formula with the usual precedence. It truncates quotients of
// integers where asked to and in comparisons of integers, but not in what is rounded.
func (r *readings) asSolvers(e *formula.Expr, truncate bool) *formula.Expr {
	return r.operation(e, truncate, r.asSolvers)
}

// operation restates the operands of e with read, and then truncates e if it is a quotient
// of integers in an integer formula. It leaves out a truncation that cannot matter.
func (r *readings) operation(e *formula.Expr, integer bool, read func(*formula.Expr, bool) *formula.Expr) *formula.Expr {
	switch {
	case len(e.Args) == 0:
		return e
	case isComparison(e):
		integer = r.isInteger(e)
	case e.Op == petri.Floor, e.Op == petri.Ceil:
		integer = false
	}
	args := make([]*formula.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = read(arg, integer)
	}
	switch {
	case e.Op == petri.Floor && args[0].Op == petri.Trunc && r.signless(e.Args[0]):
		return applied(e, args[0].Args[0])
	case integer && r.isInteger(e) && (e.Op == petri.Div || e.Op == petri.Pow && !r.signless(e.Args[1])):
		return truncated(applied(e, args...))
	}
	return applied(e, args...)
}

func applied(operation *formula.Expr, args ...*formula.Expr) *formula.Expr {
	e := *operation
	e.Args = args
	return &e
}

func truncated(e *formula.Expr) *formula.Expr {
	return &formula.Expr{Op: petri.Trunc, Line: e.Line, Args: []*formula.Expr{e}}
}

// needsFractBrackets reports whether a formula changes when Fract[a, b] is spelt a / b
// without parentheses, as the editor spells it for the solvers.
func needsFractBrackets(e *formula.Expr) bool {
	isFract := func(e *formula.Expr) bool { return e.Op == petri.Div && !isArithmetic(e) }
	for quotient := range e.All() {
		if quotient.Op != petri.Div {
			continue
		}
		top, bottom := quotient.Args[0], quotient.Args[1]
		looseTop := !top.Parenthesised && (top.Op == petri.Add || top.Op == petri.Sub)
		looseBottom := !bottom.Parenthesised && (isArithmetic(bottom) || isFract(bottom))
		if looseTop || looseBottom {
			return true
		}
	}
	return false
}
