package gspn

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

type builder struct {
	model  *Model
	net    *draft.Net
	places map[string]*colour.Place

	palette
	unfolds  bool       // the editor would unfold the net for the solvers
	coloured colour.Net // a plain net is one whose places all have the sort Dot
	unbound  scope      // for what is constant

	parameters map[string]*parameter
	numbers    []string // the parameters that are no multisets
	anyUnbound bool
	chain      draft.Chain

	assumptions
}

// Build returns the model's net. The values in set bind templates and replace the
// values of constants.
func (m *Model) Build(set map[string]float64) (*draft.Net, error) {
	b := &builder{model: m, net: &draft.Net{Name: m.Name}, places: make(map[string]*colour.Place, len(m.Places))}
	b.unbound = scope{Binding: b.coloured.Unbound()}
	b.unfolds = !m.ForSolvers && slices.ContainsFunc(m.Places, func(p Place) bool { return p.Domain != "" })
	if err := b.declareParameters(set); err != nil {
		return nil, err
	}
	if err := b.declareColours(); err != nil {
		return nil, err
	}
	for _, p := range m.Places {
		if err := b.place(p); err != nil {
			return nil, err
		}
	}
	for i := range m.Transitions {
		if err := b.transition(&m.Transitions[i]); err != nil {
			return nil, err
		}
	}
	if err := b.coloured.Unfold(b.net); err != nil {
		return nil, err
	}
	for i, p := range m.Places {
		if err := b.mark(b.coloured.Places[i], p.Marking); err != nil {
			return nil, p.within("marking", p.Line, err)
		}
	}
	b.giveNotices()
	b.net.Parameters = b.values()
	return b.net, nil
}

func (b *builder) place(declared Place) error {
	sort, err := b.domain(declared.Domain, declared.Line)
	p := &colour.Place{Name: declared.Name, Line: declared.Line, Sort: sort}
	b.places[p.Name], b.coloured.Places = p, append(b.coloured.Places, p)
	return err
}

// mark gives an unfolded place its tokens.
func (b *builder) mark(p *colour.Place, marking string) (err error) {
	const what = "the count of tokens"
	if marking == "" || marking == "0" {
		return nil
	}
	if p.Sort == colour.Dot {
		b.net.Places[p.Unfolded(0)].Tokens, err = b.count(marking, 0, p.Line, what)
		return err
	}
	shares, err := b.constantShares(marking, p.Line, p.Sort)
	for i := 0; err == nil && i < len(shares); i++ {
		b.net.Places[p.Unfolded(shares[i].colour)].Tokens, err = draft.Count(shares[i].count.Value, 0, p.Line, what)
	}
	return err
}

// step gives one binding of a transition its timing, an arc, or a part of its guard.
type step func(t *draft.Transition, in scope) error

// transition leaves servers and weights to each binding, as GreatSPN does.
func (b *builder) transition(declared *Transition) error {
	if b.model.ForSolvers {
		if err := b.deduce(declared); err != nil {
			return err
		}
	}
	at := site{needs: &needs{}}
	time, err := b.timing(declared, at)
	if err = cmp.Or(err, checkParallel(declared.Arcs)); err != nil {
		return err
	}
	steps := []step{time}
	for _, a := range declared.Arcs {
		join, err := b.arc(a, at)
		if err != nil {
			return declared.within("arc", a.Line, err)
		}
		steps = append(steps, join)
	}
	t := &colour.Transition{Name: declared.Name, Line: declared.Line, Uses: at.variables}
	if declared.Guard != "" {
		require, err := b.guard(t, declared.Guard)
		if err != nil {
			return declared.within("guard", t.Line, err)
		}
		steps = append(steps, require...)
	}
	steps = append(steps, b.sourceServers(declared))
	t.Complete = func(binding *colour.Binding, t *draft.Transition) (err error) {
		for i := 0; err == nil && i < len(steps); i++ {
			err = steps[i](t, scope{Binding: binding})
		}
		return err
	}
	b.coloured.Transitions = append(b.coloured.Transitions, t)
	return nil
}

// guard sets the conditions on colours alone apart, so that they prune the bindings.
// It returns steps for the others.
func (b *builder) guard(t *colour.Transition, text string) (steps []step, err error) {
	e, err := b.parse(text, t.Line)
	if err != nil {
		return nil, err
	}
	var tests []*colour.Condition
	for _, conjunct := range conjuncts(e, nil) {
		at := site{needs: &needs{}}
		x, err := b.expression(conjunct, whole, at)
		switch t.Uses = append(t.Uses, at.variables...); {
		case err != nil:
			return nil, err
		case !at.marking && len(at.variables) > 0:
			tests = append(tests, colour.Test(at.variables, func(binding *colour.Binding) (bool, error) {
				f, _, err := b.compile(x, "", scope{Binding: binding})
				return err == nil && !isZero(f), err
			}))
		default:
			steps = append(steps, func(t *draft.Transition, in scope) error { return b.require(t, x, in) })
		}
	}
	if len(tests) > 0 {
		t.Guard = colour.And(tests...)
	}
	return steps, nil
}

func conjuncts(e *formula.Expr, found []*formula.Expr) []*formula.Expr {
	if e.Op != petri.And {
		return append(found, e)
	}
	return conjuncts(e.Args[1], conjuncts(e.Args[0], found))
}

func (b *builder) require(t *draft.Transition, x *expression, in scope) error {
	if t.Disabled {
		return nil
	}
	switch f, _, err := b.compile(x, "", in); {
	case err != nil:
		return err
	case f.Op != petri.Number:
		t.Require(f)
	case f.Value == 0:
		t.Disabled = true
	}
	return nil
}
