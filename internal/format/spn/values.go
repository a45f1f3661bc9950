package spn

// The values of names and formulas, in one round of the open loops.

import (
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// name spells a name with its indices evaluated, as in Fork[3] or Cell[1,2].
func (x *expander) name(e *formula.Expr) (string, error) {
	name := e.Text
	if len(e.Args) > 0 {
		spelt := append(make([]byte, 0, 64), name...)
		separator := byte('[')
		for _, arg := range e.Args {
			index, err := x.count(arg, -petri.MaxTokens, "the index")
			if err != nil {
				return "", err
			}
			spelt = strconv.AppendInt(append(spelt, separator), int64(index), 10)
			separator = ','
		}
		name = string(append(spelt, ']'))
	}
	return name, x.spend(e.Line, stepsPerName+len(name)/4)
}

func (x *expander) count(e *formula.Expr, least int, what string) (int, error) {
	value, err := x.eval(e)
	if err != nil {
		return 0, err
	}
	return draft.Count(value, least, e.Line, what)
}

func (x *expander) eval(e *formula.Expr) (float64, error) {
	if err := x.spend(e.Line, e.Size()); err != nil {
		return 0, err
	}
	return e.Eval(x.lookup)
}

func (x *expander) lookup(e *formula.Expr) (float64, error) {
	if value, ok := x.variables[e.Text]; ok && len(e.Args) == 0 {
		return value, nil
	}
	name, err := x.name(e)
	if err != nil {
		return 0, err
	}
	value, ok := x.net.Parameters[name]
	if !ok {
		return 0, undeclared(e.Line, name, x.params.names, "declare it with param before its use")
	}
	return value, nil
}

// compile makes a function of the marking. Only a rate needs the degree's formula.
func (x *expander) compile(e *formula.Expr, degree *petri.Formula) (*petri.Formula, error) {
	if err := x.spend(e.Line, stepsPerKeptNode*e.Size()); err != nil {
		return nil, err
	}
	return e.Compile(func(leaf *formula.Expr) (*petri.Formula, error) {
		switch leaf.Op {
		case formula.Degree:
			return degree, x.spend(leaf.Line, stepsPerKeptNode*size(degree))
		case petri.Tokens:
			places, err := x.members(leaf)
			return draft.Total(places), err
		}
		value, err := x.lookup(leaf)
		return petri.NumberOf(value), err
	})
}

func size(f *petri.Formula) int {
	nodes := 1
	for _, arg := range f.Args {
		nodes += size(arg)
	}
	return nodes
}

func (x *expander) place(e *formula.Expr) (int, error) {
	name, err := x.name(e)
	if err != nil {
		return 0, err
	}
	if place, declared := x.places.index[name]; declared {
		return place, nil
	}
	if len(x.family(name)) > 0 {
		return 0, source.Fail(e.Line, source.Quote(name)+" is a family of places", `give it an index; in a formula, the index "all" sums the family`)
	}
	return 0, undeclaredPlace(e.Line, name, x.places.names)
}

func (x *expander) family(name string) draft.Family {
	if x.families == nil {
		x.families = draft.NewFamilies(x.net.Places)
	}
	return x.families[name]
}

// members returns the place with a name, or those that its indices "all" stand for.
func (x *expander) members(e *formula.Expr) ([]int, error) {
	if !slices.ContainsFunc(e.Args, func(index *formula.Expr) bool { return index.Op == opAll }) {
		place, err := x.place(e)
		return []int{place}, err
	}
	indices := make([]string, len(e.Args))
	for i, arg := range e.Args {
		if indices[i] = draft.All; arg.Op != opAll {
			index, err := x.count(arg, -petri.MaxTokens, "the index")
			if err != nil {
				return nil, err
			}
			indices[i] = strconv.Itoa(index)
		}
	}
	family := x.family(e.Text)
	places := family.Members(indices)
	if len(places) == 0 {
		return nil, source.Fail(e.Line, "no place matches "+source.Quote(draft.Member(e.Text, indices)), "give it as many indices as its declaration has")
	}
	return places, x.spend(e.Line, len(family)*len(indices)+stepsPerKeptNode*len(places))
}
