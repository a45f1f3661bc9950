package gspn

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// parameter is evaluated when first used, so a template that the net does not use
// needs no value.
type parameter struct {
	Parameter
	known   bool
	value   float64
	bag     multiset // in place of value, if it has a Domain
	err     error
	unbound *parameter // a template without a value, for which value is a stand-in
}

func (p *parameter) refuse(predicate, remedy string) error {
	if p.Template {
		return p.Refuse("template", predicate, remedy)
	}
	return p.Refuse("constant", predicate, remedy)
}

func (p *parameter) noValue() error {
	remedy := "give one with --set " + source.Quote(p.Name+"=VALUE")
	if p.Value != "" {
		remedy += " (the editor last used " + source.Quote(p.Value) + ")"
	}
	return source.Offer(p.refuse("has no value", remedy), "set", p.Name)
}

func (b *builder) declareParameters(set map[string]float64) error {
	b.parameters = make(map[string]*parameter, len(b.model.Parameters))
	for _, declared := range b.model.Parameters {
		p := &parameter{Parameter: declared}
		b.parameters[p.Name] = p
		if p.Domain != "" {
			continue
		}
		b.numbers = append(b.numbers, p.Name)
		p.value, p.known = set[p.Name]
		if p.Integer && p.value != math.Trunc(p.value) {
			return p.refuse("is an INTEGER, but --set gives it "+draft.Number(p.value), "give a whole number")
		}
		if p.Template && !p.known {
			p.value, p.known, p.unbound, b.anyUnbound = 1, true, p, true
		}
	}
	return draft.CheckSet(set, b.numbers)
}

// isReal reports whether text is just the name of a REAL parameter.
func (b *builder) isReal(text string) bool {
	p := b.parameters[text]
	return p != nil && !p.Integer
}

// lookup returns the parameter of that name, with its value.
func (b *builder) lookup(name *formula.Expr) (*parameter, error) {
	p := b.parameters[name.Text]
	switch {
	case p == nil:
		return nil, source.Fail(name.Line, source.Quote(name.Text)+" is not a constant or a template of this net", source.Suggest(name.Text, b.numbers, "declare it"))
	case p.Domain != "":
		return nil, source.Fail(name.Line, source.Quote(name.Text)+" is a multiset where a number is needed", "count its tokens with Card[...]")
	case p.known:
		return p, p.err
	}
	err := b.define(p, func() (err error) {
		if p.Integer {
			p.value, err = b.integer(p.Value, p.Line, "the INTEGER constant "+source.Quote(p.Name))
			return err
		}
		e, err := b.prepare(p.Value, p.Line, timed, constantSite())
		if err != nil {
			return err
		}
		p.value, p.unbound, err = b.number(e, p.Name)
		return err
	})
	return p, err
}

// define runs the evaluation of a constant, and guards against circles and long chains.
func (b *builder) define(p *parameter, evaluate func() error) error {
	if err := b.chain.Enter(p.Name, p.refuse); err != nil {
		return err
	}
	defer b.chain.Leave()
	p.err = evaluate()
	p.known = true
	return p.err
}

// values returns the parameters that have a value.
func (b *builder) values() map[string]float64 {
	values := make(map[string]float64, len(b.numbers))
	for _, name := range b.numbers {
		if p, err := b.lookup(&formula.Expr{Text: name}); err == nil && p.unbound == nil {
			values[name] = p.value
		}
	}
	return values
}

// integer evaluates a formula whose value must be whole under either way to
// divide integers.
func (b *builder) integer(text string, line int, what string) (float64, error) {
	e, err := b.prepare(text, line, fixed, constantSite())
	if err != nil {
		return 0, err
	}
	value, _, err := b.number(e, "")
	if err == nil && value != math.Trunc(value) {
		err = source.Fail(line, what+" is "+draft.Number(value), "make it a whole number")
	}
	return value, err
}

func (b *builder) count(text string, least, line int, what string) (int, error) {
	value, err := b.integer(text, line, what)
	if err != nil {
		return 0, err
	}
	return draft.Count(value, least, line, what)
}
