package format

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// scope gives names their meaning in a formula that comes from outside the model.
type scope struct {
	places     map[string][]int // a coloured place has all its colours
	families   draft.Families
	parameters map[string]float64
}

func newScope(places []petri.Place, parameters map[string]float64) scope {
	s := scope{make(map[string][]int, len(places)), draft.NewFamilies(places), parameters}
	for p, place := range places {
		if place.Folded != "" {
			s.places[place.Folded] = append(s.places[place.Folded], p)
		}
	}
	for p, place := range places {
		s.places[place.Name] = []int{p}
	}
	return s
}

// ParseFormula reads a formula of a net's places, written as in a .spn file.
func ParseFormula(net *petri.Net, text string) (*petri.Formula, error) {
	return newScope(net.Places, nil).parse(text)
}

func (s scope) parse(text string) (*petri.Formula, error) {
	if strings.Contains(text, "#") && !strings.Contains(text, `"`) {
		return nil, source.Fail(0, `"#" would start a comment`, "write a place's name alone for its tokens")
	}
	e, err := formula.Parse(source.Normalize(text), 0, formula.SPN)
	if err != nil {
		return nil, err
	}
	return e.Compile(s.resolve)
}

func (s scope) resolve(e *formula.Expr) (*petri.Formula, error) {
	indices, err := s.indices(e)
	if err != nil {
		return nil, err
	}
	name := draft.Member(e.Text, indices)
	places := s.places[name]
	if places == nil && slices.Contains(indices, draft.All) {
		places = s.families[e.Text].Members(indices)
	}
	if places != nil {
		return draft.Total(places), nil
	}
	if value, ok := s.parameters[name]; ok {
		return petri.NumberOf(value), nil
	}
	if s.families[name] != nil {
		return nil, source.Fail(0, source.Quote(name)+" is a family of places", `give it an index; the index "all" sums the family`)
	}
	known := slices.Concat(slices.Sorted(maps.Keys(s.places)), slices.Sorted(maps.Keys(s.parameters)))
	return nil, source.Fail(0, source.Quote(name)+" is neither a place nor a parameter", source.Suggest(name, known, "the model has "+source.List(known)))
}

// indices spells the indices of a name. One that is an unknown word, such as a
// colour, stands for itself.
func (s scope) indices(e *formula.Expr) ([]string, error) {
	indices := make([]string, len(e.Args))
	for i, arg := range e.Args {
		if _, bound := s.parameters[arg.Text]; arg.Op == formula.Name && len(arg.Args) == 0 && !bound {
			indices[i] = arg.Text
			continue
		}
		index, err := arg.Compile(s.resolve)
		if err != nil {
			return nil, err
		}
		if index.Op != petri.Number {
			return nil, source.Fail(0, "an index of "+source.Quote(e.Text)+" depends on the marking", "use numbers and parameters")
		}
		indices[i] = draft.Number(index.Value)
	}
	return indices, nil
}

// addMeasures adds the user's measures. One replaces the model's own of that name.
func addMeasures(d *draft.Net, measures []string) error {
	if len(measures) == 0 {
		return nil
	}
	s, given := newScope(d.Places, d.Parameters), map[string]bool{}
	for _, measure := range measures {
		name, text, found := strings.Cut(measure, "=")
		name = source.Normalize(strings.TrimSpace(name))
		switch {
		case !found || name == "" || strings.HasPrefix(text, "=") || strings.ContainsAny(name[len(name)-1:], "<>!"):
			return source.Fail(0, "--measure "+source.Quote(measure)+" has no name", "write NAME=FORMULA, as in busy=Queue>0")
		case given[name]:
			return source.Fail(0, "--measure gives "+source.Quote(name)+" twice", "rename one")
		}
		f, err := s.parse(text)
		if fault, ok := errors.AsType[*source.Error](err); ok {
			fault.Cause = "in --measure " + source.Quote(name) + ", " + fault.Cause
		}
		if err != nil {
			return err
		}
		given[name] = true
		d.Measures = append(slices.DeleteFunc(d.Measures, func(m petri.Measure) bool { return m.Name == name }), petri.Measure{Name: name, Formula: f})
	}
	return nil
}
