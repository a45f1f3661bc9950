package gspn

// A multiset is a sum of tuples with coefficients. A coefficient may depend on the
// marking, so the value of a multiset is a formula for each colour.

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// stepsPerShare keeps the arcs of an unfolding below colour.MaxArcs.
const stepsPerShare = colour.MaxSteps / colour.MaxArcs

// share is how often a multiset has one colour.
type share struct {
	colour int
	count  *petri.Formula
}

// multiset gives its shares by rising colour, in a slice that must not be changed.
type multiset struct {
	sort   *colour.Sort
	shares func(scope) ([]share, error)
}

func (b *builder) parseMultiset(text string, line int, sort *colour.Sort, at site) (multiset, error) {
	e, err := formula.ParseMultiset(text, line)
	if err != nil {
		return multiset{}, err
	}
	return b.multiset(e, sort, at)
}

// multiset reads one of the wanted sort, or of any if that is nil.
func (b *builder) multiset(e *formula.Expr, wanted *colour.Sort, at site) (m multiset, err error) {
	switch {
	case e.Op == petri.Add:
		return b.sum(e, wanted, at)
	case e.Op == petri.Tokens:
		m, err = b.contents(e, at)
	case e.Text == formula.Tuple:
		return b.tuple(e, wanted, at)
	default:
		m, err = b.named(e)
	}
	if err == nil && wanted != nil && !m.sort.Same(wanted) {
		err = source.Fail(e.Line, source.Quote(e.Text)+" has colours of "+m.sort.String()+" where "+wanted.String()+" is needed", "make the two agree")
	}
	return m, err
}

func (b *builder) sum(e *formula.Expr, sort *colour.Sort, at site) (multiset, error) {
	parts := make([]multiset, len(e.Args))
	for i, arg := range e.Args {
		if arg.Op == petri.Neg {
			arg = arg.Args[0]
		}
		var err error
		if parts[i], err = b.multiset(arg, sort, at); err != nil {
			return multiset{}, err
		}
		sort = parts[i].sort
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	return multiset{sort, func(in scope) ([]share, error) {
		var all []share
		for i, part := range parts {
			shares, err := part.shares(in)
			if err != nil || !in.Spend(stepsPerShare*len(shares)) {
				return nil, cmp.Or(err, in.Err())
			}
			for _, s := range shares {
				if e.Args[i].Op == petri.Neg {
					s.count = petri.Neg.Of(s.count)
				}
				all = append(all, s)
			}
		}
		return gather(all), nil
	}}, nil
}

// gather adds up the shares of each colour.
func gather(all []share) (sum []share) {
	slices.SortStableFunc(all, func(x, y share) int { return cmp.Compare(x.colour, y.colour) })
	for len(all) > 0 {
		c := all[0].colour
		var counts []*petri.Formula
		for ; len(all) > 0 && all[0].colour == c; all = all[1:] {
			counts = append(counts, all[0].count)
		}
		if count := petri.Add.Of(counts...); !isZero(count) {
			sum = append(sum, share{c, count})
		}
	}
	return sum
}

func isZero(f *petri.Formula) bool { return f.Op == petri.Number && f.Value == 0 }

// contents reads #P.
func (b *builder) contents(e *formula.Expr, at site) (multiset, error) {
	p := b.places[e.Text]
	switch {
	case at.constant:
		return multiset{}, source.Fail(e.Line, source.Quote("#"+e.Text)+" stands where nothing may depend on the marking", "use numbers and constants")
	case p == nil:
		names := make([]string, len(b.model.Places))
		for i, p := range b.model.Places {
			names[i] = p.Name
		}
		return multiset{}, source.Fail(e.Line, source.Quote(e.Text)+" is not a place of this net", source.Suggest(e.Text, names, "name one"))
	}
	at.marking = true
	return multiset{p.Sort, func(in scope) ([]share, error) {
		if !in.Spend(stepsPerShare * p.Sort.Size()) {
			return nil, in.Err()
		}
		shares := make([]share, p.Sort.Size())
		for c := range shares {
			shares[c] = share{c, petri.TokensOf(p.Unfolded(c))}
		}
		return shares, nil
	}}, nil
}

// named reads the name of a multiset constant.
func (b *builder) named(e *formula.Expr) (multiset, error) {
	p := b.parameters[e.Text]
	if p == nil || p.Domain == "" {
		return multiset{}, source.Fail(e.Line, source.Quote(e.Text)+" is not a multiset of this net", "write one such as <x>, with parentheses around a coefficient such as (N+1)<x>")
	}
	if !p.known {
		if err := b.define(p, func() error { return b.evaluateMultiset(p) }); err != nil {
			return multiset{}, err
		}
	}
	return p.bag, p.err
}

func (b *builder) evaluateMultiset(p *parameter) error {
	sort, err := b.domain(p.Domain, p.Line)
	if err != nil {
		return err
	}
	shares, err := b.constantShares(p.Value, p.Line, sort)
	p.bag = multiset{sort, func(scope) ([]share, error) { return shares, nil }}
	return p.within("value", p.Line, err)
}

func (b *builder) constantShares(text string, line int, sort *colour.Sort) ([]share, error) {
	m, err := b.parseMultiset(text, line, sort, constantSite())
	if err != nil {
		return nil, err
	}
	return m.shares(b.unbound)
}

func (b *builder) cardinality(m multiset, in scope) (*petri.Formula, error) {
	shares, err := m.shares(in)
	if err != nil || len(shares) == 0 || !in.Spend(len(shares)) {
		return petri.NumberOf(0), cmp.Or(err, in.Err())
	}
	counts := make([]*petri.Formula, len(shares))
	for i, s := range shares {
		counts[i] = s.count
	}
	return petri.Add.Of(counts...), nil
}
