package format

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// scope gives names their meaning in a formula that comes from outside the model.
type scope struct {
	places     map[string][]int // a coloured place has all its colours
	parameters map[string]float64
}

func newScope(places []petri.Place, parameters map[string]float64) scope {
	s := scope{make(map[string][]int, len(places)), parameters}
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
	name, err := s.spell(e)
	if err != nil {
		return nil, err
	}
	if places := s.places[name]; places != nil {
		terms := make([]*petri.Formula, len(places))
		for i, p := range places {
			terms[i] = petri.TokensOf(p)
		}
		return petri.Add.Of(terms...), nil
	}
	if value, ok := s.parameters[name]; ok {
		return petri.NumberOf(value), nil
	}
	known := slices.Concat(slices.Sorted(maps.Keys(s.places)), slices.Sorted(maps.Keys(s.parameters)))
	return nil, source.Fail(0, source.Quote(name)+" is neither a place nor a parameter", source.Suggest(name, known, "the model has "+source.List(known)))
}

// spell writes a name with its indices. An index that is an unknown word, such as a
// colour, stands for itself.
func (s scope) spell(e *formula.Expr) (string, error) {
	if len(e.Args) == 0 {
		return e.Text, nil
	}
	indices := make([]string, len(e.Args))
	for i, arg := range e.Args {
		if _, bound := s.parameters[arg.Text]; arg.Op == formula.Name && len(arg.Args) == 0 && !bound {
			indices[i] = arg.Text
			continue
		}
		index, err := arg.Compile(s.resolve)
		if err != nil {
			return "", err
		}
		if index.Op != petri.Number {
			return "", source.Fail(0, "an index of "+source.Quote(e.Text)+" depends on the marking", "use numbers and parameters")
		}
		indices[i] = draft.Number(index.Value)
	}
	return e.Text + "[" + strings.Join(indices, ",") + "]", nil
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
