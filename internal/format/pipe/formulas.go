package pipe

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// noType stands for the token type of a formula that is not in an inscription.
const noType = -1

// definition is a rate parameter, or a marking parameter of an old file.
type definition struct {
	value *petri.Formula
	size  int  // what each use adds to the net's size
	set   bool // by the user
}

func (r *reader) readDefinitions(set map[string]float64) error {
	r.rates, r.net.Parameters = map[string]*definition{}, map[string]float64{}
	var names []string
	for _, e := range r.parts["definition"] {
		name, before := cmp.Or(e.Attr("name"), e.Attr("id")), r.size
		value, given := set[name]
		d := &definition{value: petri.NumberOf(value), set: given}
		if !given {
			var err error
			if d.value, err = r.compile(e.Attr("expression"), e.Line, noType); err != nil {
				return err
			}
		}
		d.size, names = (r.size-before)/len(r.types), append(names, name)
		for _, key := range []string{name, cmp.Or(e.Attr("id"), name)} {
			if other := r.rates[key]; key == "" || other != nil && other != d {
				return source.Fail(e.Line, "the name "+source.Quote(key)+" of the definition is missing or repeated", "give each its own")
			}
			r.rates[key] = d
		}
		if d.value.Op == petri.Number {
			r.net.Parameters[name] = d.value.Value
		}
	}
	return draft.CheckSet(set, names)
}

// compile reads a rate, or the weight of an arc for one token type.
func (r *reader) compile(text string, line, kind int) (*petri.Formula, error) {
	e, err := formula.Parse(strings.ReplaceAll(text, "@", ","), line, formula.PIPE)
	if err != nil {
		return nil, err
	}
	if e.Op != petri.Number {
		if err := r.grow(e.Size(), line); err != nil {
			return nil, err
		}
	}
	return e.Compile(func(e *formula.Expr) (*petri.Formula, error) { return r.resolve(e, kind) })
}

func (r *reader) resolve(e *formula.Expr, kind int) (*petri.Formula, error) {
	name, typeName, typed := strings.Cut(e.Text, ",")
	if e.Op == formula.Name {
		name = e.Text
	}
	place, err := r.placeNamed(strings.TrimSpace(name), e.Line)
	switch {
	case err != nil:
		return nil, err
	case e.Op == formula.Name:
		return petri.NumberOf(float64(r.capacities[place])), nil
	case typed:
		kind, err = r.kind(strings.TrimSpace(typeName), e.Line)
		return petri.TokensOf(r.unfolded(place, kind)), err
	case kind != noType && len(r.types) > 1:
		five, err := r.isFive(e.Line, "#(P) in a weight counts one token type in PIPE 4 and all in PIPE 5")
		if !five {
			return petri.TokensOf(r.unfolded(place, kind)), err
		}
	}
	return r.total(place), nil
}

// total returns the tokens of all types in a drawn place.
func (r *reader) total(place int) *petri.Formula {
	terms := make([]*petri.Formula, len(r.types))
	for kind := range terms {
		terms[kind] = petri.TokensOf(r.unfolded(place, kind))
	}
	return petri.Add.Of(terms...)
}

// placeNamed finds a formula's place: by id in PIPE 5, and by label in PIPE 4. A name
// that only one of them could mean needs no version.
func (r *reader) placeNamed(name string, line int) (int, error) {
	byID, isID := r.places[name]
	byLabel, isLabel := r.byLabel[loose(name)]
	if isID && isLabel && byID != byLabel {
		five, err := r.isFive(line, source.Quote(name)+" is a label to PIPE 4 and another place's id to PIPE 5")
		if err != nil {
			return 0, err
		}
		isID = five
	}
	switch {
	case isID:
		return byID, nil
	case !isLabel:
		return 0, source.Fail(line, source.Quote(name)+" is not a place", source.Suggest(name, slices.Sorted(maps.Keys(r.places)), "give a place's id or label"))
	case byLabel < 0:
		return 0, source.Fail(line, "several places are labelled "+source.Quote(name), "rename all but one")
	}
	return byLabel, nil
}

// loose spells a label without case and spaces, as PIPE 4 does in formulas.
func loose(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

// isWhole reports whether a formula's form shows that its value is a whole number.
func isWhole(f *petri.Formula) bool {
	switch f.Op {
	case petri.Number:
		return f.Value == math.Trunc(f.Value)
	case petri.Floor, petri.Ceil:
		return true
	case petri.Div, petri.Pow, petri.Sqrt, petri.Exp:
		return false
	}
	return !slices.ContainsFunc(f.Args, func(arg *petri.Formula) bool { return !isWhole(arg) })
}
