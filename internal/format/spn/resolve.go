package spn

import (
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// The keywords that can stand where a formula does.
const (
	wordDegree = "degree"
	wordInf    = "inf"
)

// resolver checks names in the order of the text.
type resolver struct {
	file  *file
	scope map[string]bool // the parameters so far and the open loops' variables
}

func resolve(f *file) error {
	r := &resolver{file: f, scope: map[string]bool{}}
	return r.block(f.statements)
}

func (r *resolver) block(statements []statement) error {
	for _, s := range statements {
		if err := s.resolve(r); err != nil {
			return err
		}
	}
	return nil
}

func (s *param) resolve(r *resolver) error {
	if r.file.places[s.name.Text] {
		return nameClash(s.name)
	}
	if err := r.constants("an index", s.name.Args...); err != nil {
		return err
	}
	// A member of a family may depend on an earlier one.
	if len(s.name.Args) > 0 {
		r.scope[s.name.Text] = true
	}
	err := r.constants("a parameter", s.value)
	r.scope[s.name.Text] = true
	return err
}

func nameClash(name *formula.Expr) error {
	return source.Fail(name.Line, source.Quote(name.Text)+" names both a parameter and a place", "rename one")
}

func (s *place) resolve(r *resolver) error {
	if err := r.constants("an index", s.name.Args...); err != nil {
		return err
	}
	return r.constants("an initial marking", s.tokens)
}

func (s *loop) resolve(r *resolver) error {
	name := s.variable.Text
	if r.scope[name] || r.file.params[name] || r.file.places[name] {
		return source.Fail(s.variable.Line, "the loop variable "+source.Quote(name)+" has a name that is in use", "rename it")
	}
	if err := r.constants("a loop's range", s.from, s.to); err != nil {
		return err
	}
	r.scope[name] = true
	defer delete(r.scope, name)
	return r.block(s.body)
}

func (s *transition) resolve(r *resolver) error {
	if err := r.constants("an index", s.name.Args...); err != nil {
		return err
	}
	for _, t := range slices.Concat(s.inputs, s.outputs) {
		if t.weight != nil && t.weight.Op == formula.Name && r.file.places[t.weight.Text] {
			return source.Fail(t.weight.Line, "a weight that depends on the place "+source.Quote(t.weight.Text)+" is not supported yet",
				`use a constant weight, and put "+" between places`)
		}
		if err := r.constants("a weight", t.weight); err != nil {
			return err
		}
		if err := r.place(t.place); err != nil {
			return err
		}
	}
	if err := s.resolveTiming(r); err != nil {
		return err
	}
	if s.guard == nil {
		return nil
	}
	return s.resolveGuard(r, s.guard)
}

// place checks the place of an arc.
func (r *resolver) place(e *formula.Expr) error {
	if r.scope[e.Text] {
		return source.Fail(e.Line, source.Quote(e.Text)+" is a number, not a place", "write a place after it")
	}
	if !r.file.places[e.Text] && !r.isPlace(e) {
		return undeclaredPlace(e.Line, e.Text, slices.Sorted(maps.Keys(r.file.places)))
	}
	return r.constants("an index", e.Args...)
}

func undeclaredPlace(line int, name string, places []string) error {
	return source.Fail(line, "the place "+source.Quote(name)+" is not declared", source.Suggest(name, places, "declare it with place"))
}

func (s *transition) resolveTiming(r *resolver) error {
	if s.rate != nil {
		if err := r.rate(s.rate); err != nil {
			return err
		}
		s.byDegree = s.rate.Find(formula.Degree) != nil
	}
	if s.servers == nil {
		return nil
	}
	if s.byDegree {
		return source.Fail(s.servers.Line, `a formula with "degree" is the whole rate, so "servers" cannot apply`, "remove one; min(degree, K) stands for K servers")
	}
	if s.infinite = r.isKeyword(s.servers, wordInf); s.infinite {
		return nil
	}
	return r.constants("a number of servers", s.servers)
}

// isKeyword accepts a keyword in another case only if nothing has that name, so
// that a place can be called Inf.
func (r *resolver) isKeyword(e *formula.Expr, word string) bool {
	if e.Op != formula.Name || e.Quoted || len(e.Args) > 0 || !strings.EqualFold(e.Text, word) {
		return false
	}
	return e.Text == word || !r.scope[e.Text] && !r.file.params[e.Text] && !r.file.places[e.Text]
}

// rate checks a rate, and turns the word "degree" in it into its operation.
func (r *resolver) rate(e *formula.Expr) error {
	switch {
	case r.isKeyword(e, wordDegree):
		e.Op = formula.Degree
	case e.Op == formula.Name && r.file.places[e.Text]:
		return source.Fail(e.Line, "a rate that depends on the place "+source.Quote(e.Text)+" is not supported yet",
			`use "servers inf" or a formula of "degree", the enabling degree`)
	case e.Op == formula.Name:
		if err := r.number(e, "a rate"); err != nil {
			return err
		}
		return r.constants("an index", e.Args...)
	}
	for _, arg := range e.Args {
		if err := r.rate(arg); err != nil {
			return err
		}
	}
	return nil
}

// constants checks formulas that may use only parameters and loop variables.
// It skips nil ones.
func (r *resolver) constants(what string, formulas ...*formula.Expr) error {
	for _, f := range formulas {
		if f == nil {
			continue
		}
		for e := range f.All() {
			if e.Op != formula.Name {
				continue
			}
			if err := r.number(e, what); err != nil {
				return err
			}
		}
	}
	return nil
}

// number checks that a name is a parameter or a loop variable.
func (r *resolver) number(e *formula.Expr, what string) error {
	switch {
	case r.isKeyword(e, wordDegree):
		return source.Fail(e.Line, what+` cannot depend on "degree"`, "use it only as a value in a rate")
	case r.isKeyword(e, wordInf):
		return source.Fail(e.Line, what+` cannot use "inf"`, `use it only as "servers inf"`)
	case r.scope[e.Text]:
		return nil
	case r.file.places[e.Text]:
		return source.Fail(e.Line, what+" that depends on the place "+source.Quote(e.Text)+" is not supported yet", "use numbers and parameters")
	case r.file.params[e.Text]:
		return source.Fail(e.Line, "the parameter "+source.Quote(e.Text)+" is used before it is declared", "declare it above this line")
	}
	known := slices.Concat(slices.Sorted(maps.Keys(r.scope)), slices.Sorted(maps.Keys(r.file.places)), []string{wordDegree, wordInf})
	return undeclared(e.Line, e.Text, known, "declare it with param or place")
}

func undeclared(line int, name string, known []string, otherwise string) error {
	return source.Fail(line, source.Quote(name)+" is not declared", source.Suggest(name, known, otherwise))
}

// resolveGuard makes inhibitors of a conjunction of upper bounds on places.
func (s *transition) resolveGuard(r *resolver, e *formula.Expr) error {
	var found inhibitor
	switch e.Op {
	case petri.And:
		if err := s.resolveGuard(r, e.Args[0]); err != nil {
			return err
		}
		return s.resolveGuard(r, e.Args[1])
	case petri.Less, petri.LessEq:
		found = inhibitor{place: e.Args[0], op: e.Op, bound: e.Args[1]}
	case petri.Greater:
		found = inhibitor{place: e.Args[1], op: petri.Less, bound: e.Args[0]}
	case petri.GreaterEq:
		found = inhibitor{place: e.Args[1], op: petri.LessEq, bound: e.Args[0]}
	case petri.Equal:
		found = inhibitor{place: e.Args[0], op: e.Op, bound: e.Args[1]}
		if !r.isPlace(found.place) {
			found.place, found.bound = found.bound, found.place
		}
	}
	for node := range e.All() {
		if node.Op == formula.Name && !r.isPlace(node) {
			if err := r.number(node, "a guard"); err != nil {
				return err
			}
		}
	}
	if found.place == nil || !r.isPlace(found.place) {
		return unsupportedGuard(e.Line)
	}
	s.inhibitors = append(s.inhibitors, found)
	if err := r.constants("an index", found.place.Args...); err != nil {
		return err
	}
	return r.constants("a guard with a bound", found.bound)
}

// isPlace also knows a member such as P[1] that is written "P[1]" in quotes in
// only one of its declaration and its use. Expanding checks that it exists.
func (r *resolver) isPlace(e *formula.Expr) bool {
	if e.Op != formula.Name || r.scope[e.Text] || r.isKeyword(e, wordDegree) || r.isKeyword(e, wordInf) {
		return false
	}
	return r.file.places[e.Text] || len(e.Args) > 0 || strings.HasSuffix(e.Text, "]")
}

func unsupportedGuard(line int) error {
	return source.Fail(line, "this kind of guard is not supported yet",
		`use conditions of the forms P < k, P <= k and P == 0, joined by "&&"; to require tokens, put the place on both sides`)
}
