package spn

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// The keywords that can stand where a formula does.
const (
	wordDegree = "degree"
	wordInf    = "inf"
	wordAll    = "all"
)

// opAll marks the index "all", which stands for every member of a family.
const opAll = formula.Degree - 1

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
	return cmp.Or(r.constants("an initial marking", s.tokens), r.constants("a capacity", s.capacity))
}

func (s *measure) resolve(r *resolver) error {
	return cmp.Or(r.constants("an index", s.name.Args...), r.ofMarking("a measure", s.value, false))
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
	for _, t := range slices.Concat(s.inputs, s.outputs, s.reads) {
		if t.bare && r.isPlace(t.weight) {
			return source.Fail(t.weight.Line, "the place "+source.Quote(t.weight.Text)+" stands right before "+source.Quote(t.place.Text),
				`put "+" between places, or parentheses around a weight that names one, as in (A) B`)
		}
		if err := cmp.Or(r.ofMarking("an arc's weight", t.weight, false), r.place(t.place, false)); err != nil {
			return err
		}
	}
	for _, place := range s.resets {
		if err := r.place(place, true); err != nil {
			return err
		}
	}
	for _, a := range s.assignments {
		if err := cmp.Or(r.place(a.place, false), r.ofMarking(`a "set"`, a.tokens, false)); err != nil {
			return err
		}
	}
	return cmp.Or(s.resolveTiming(r), r.ofMarking("a guard", s.guard, false))
}

// place checks the name of a place, or, if several may be meant, of a family's members.
func (r *resolver) place(e *formula.Expr, several bool) error {
	if r.scope[e.Text] {
		return source.Fail(e.Line, source.Quote(e.Text)+" is a number, not a place", "write a place after it")
	}
	if !r.isPlace(e) {
		return undeclaredPlace(e.Line, e.Text, slices.Sorted(maps.Keys(r.file.places)))
	}
	for _, index := range e.Args {
		if several && r.isAll(index) {
			index.Op = opAll
		}
	}
	return r.constants("an index", e.Args...)
}

func undeclaredPlace(line int, name string, places []string) error {
	return source.Fail(line, "the place "+source.Quote(name)+" is not declared", source.Suggest(name, places, "declare it with place"))
}

func (s *transition) resolveTiming(r *resolver) error {
	if err := cmp.Or(r.ofMarking("a rate", s.rate, true), r.constants("a priority", s.priority), r.constants("a routing weight", s.route)); err != nil {
		return err
	}
	if s.rate != nil {
		s.byDegree, s.byMarking = s.rate.Find(formula.Degree) != nil, s.rate.Find(petri.Tokens) != nil
	}
	if s.delay != nil {
		if err := r.constants("a delay", s.delay.parameters...); err != nil {
			return err
		}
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

// isAll gives way to a number of that name, in any case.
func (r *resolver) isAll(e *formula.Expr) bool {
	return r.isKeyword(e, wordAll) && !r.scope[e.Text] && !r.file.params[e.Text]
}

// ofMarking checks a formula that may name places, or nil. It turns their names, and
// the word "degree" in a rate, into their operations.
func (r *resolver) ofMarking(what string, e *formula.Expr, rate bool) error {
	switch {
	case e == nil:
		return nil
	case rate && r.isKeyword(e, wordDegree):
		e.Op = formula.Degree
	case r.isPlace(e):
		err := r.place(e, true)
		e.Op = petri.Tokens
		return err
	case e.Op == formula.Name:
		return cmp.Or(r.number(e, what), r.constants("an index", e.Args...))
	}
	for _, arg := range e.Args {
		if err := r.ofMarking(what, arg, rate); err != nil {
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
		return source.Fail(e.Line, what+" cannot depend on the place "+source.Quote(e.Text), "use numbers and parameters")
	case r.isAll(e):
		return source.Fail(e.Line, what+` cannot be "all" here`, `use it only as a place's index, in a formula or after "reset"`)
	case r.file.params[e.Text]:
		return source.Fail(e.Line, "the parameter "+source.Quote(e.Text)+" is used before it is declared", "declare it above this line")
	}
	known := slices.Concat(slices.Sorted(maps.Keys(r.scope)), slices.Sorted(maps.Keys(r.file.places)), []string{wordDegree, wordInf})
	return undeclared(e.Line, e.Text, known, "declare it with param or place")
}

func undeclared(line int, name string, known []string, otherwise string) error {
	return source.Fail(line, source.Quote(name)+" is not declared", source.Suggest(name, known, otherwise))
}

// isPlace also knows a member such as P[1] that is written "P[1]" in quotes in
// only one of its declaration and its use. Expanding checks that it exists.
func (r *resolver) isPlace(e *formula.Expr) bool {
	if e.Op != formula.Name || r.scope[e.Text] || r.isKeyword(e, wordDegree) || r.isKeyword(e, wordInf) {
		return false
	}
	return r.file.stems[stem(e.Text)]
}
