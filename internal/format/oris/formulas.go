package oris

import (
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (r *reader) place(name string, line int) (int, error) {
	p, ok := r.places[name]
	if !ok {
		return 0, source.Fail(line, source.Quote(name)+" is not a place", source.Suggest(name, slices.Sorted(maps.Keys(r.places)), "use numbers and the names of places"))
	}
	return p, nil
}

func (r *reader) parse(text string, line int) (*petri.Formula, error) {
	e, err := formula.Parse(text, line, formula.ORIS)
	if err != nil {
		return nil, err
	}
	return r.compile(e)
}

func (r *reader) compile(e *formula.Expr) (*petri.Formula, error) {
	if _, err := markRemainders(e); err != nil {
		return nil, err
	}
	return e.Compile(func(name *formula.Expr) (*petri.Formula, error) {
		p, err := r.place(name.Text, name.Line)
		return petri.TokensOf(p), err
	})
}

// markRemainders gives % its meaning for integers, and reports whether Sirio takes
// the formula for an integer. On reals its % rounds to the nearest multiple.
func markRemainders(e *formula.Expr) (integer bool, err error) {
	integer = e.Op != petri.Number || !strings.ContainsAny(e.Text, ".eE")
	for i, arg := range e.Args {
		whole, err := markRemainders(arg)
		if err != nil {
			return false, err
		}
		integer = integer && (whole || e.Op == petri.If && i == 0)
	}
	if e.Op == petri.Mod {
		if e.Op = petri.Rem; !integer {
			return false, source.Fail(e.Line, `"%" of real numbers is not supported`, "write it with floor")
		}
	}
	return integer && !slices.Contains([]petri.Op{petri.Div, petri.Pow, petri.Floor, petri.Ceil, petri.Sqrt, petri.Exp, petri.Log}, e.Op), nil
}

func (r *reader) guard(t *draft.Transition, n *node) (err error) {
	if text, line := n.value(guardID); text != "" {
		t.Guard, err = r.parse(text, line)
	}
	return err
}

// updates reads "P = formula; ...". Sirio evaluates them all in the marking that
// the arcs leave, and a petri.Assignment in the marking before.
func (r *reader) updates(t *draft.Transition, n *node) error {
	const shape = "write: P = formula; Q = formula"
	text, line := n.value(updateID)
	gain := map[int]float64{}
	for _, a := range t.Inputs {
		gain[a.Place]--
	}
	for _, a := range t.Outputs {
		gain[a.Place]++
	}
	afterArcs := func(place int) *petri.Formula {
		switch gain[place] {
		case 1:
			return petri.Add.Of(petri.TokensOf(place), petri.NumberOf(1))
		case -1:
			return petri.Sub.Of(petri.TokensOf(place), petri.NumberOf(1))
		}
		return petri.TokensOf(place)
	}
	p := formula.NewParser(text, line, formula.ORIS)
	for p.Token.Kind != formula.End {
		name := p.Next()
		p.Expect("=", shape)
		e := p.Formula()
		if p.Token.Kind != formula.End && !p.Accept(",") {
			p.Expect(";", shape)
		}
		if p.Err() != nil {
			break
		}
		place, err := r.place(name.Text, line)
		if err != nil {
			return err
		}
		tokens, err := r.compile(e)
		if err == nil && tokens.Op == petri.Number {
			_, err = draft.Count(tokens.Value, 0, line, "the update of "+name.String())
		}
		if err != nil {
			return err
		}
		t.Assignments = append(t.Assignments, petri.Assignment{Place: place, Tokens: tokens.Replace(afterArcs)})
	}
	return p.Err()
}
