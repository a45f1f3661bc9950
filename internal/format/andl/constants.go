package andl

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

type constant struct {
	name    formula.Token
	integer bool
	values  []*formula.Expr // by value set; where one is nil or absent, the first holds

	known  bool
	value  float64
	varies *constant // one that it depends on, whose value set is still to be chosen
}

func (c *constant) refuse(cause, remedy string) error {
	return source.Fail(c.name.Line, fmt.Sprintf("the constant %v %s", c.name, cause), remedy)
}

// constants evaluates each constant when it is first used, since groups put them
// in any order.
type constants struct {
	byName    map[string]*constant
	names     []string
	valueSets []string
	chosen    int // -1 for no choice
	chain     draft.Chain
	varies    *constant // the same, for the formula in hand
}

func newConstants(f *file, set map[string]float64, valueSet string) (*constants, error) {
	cs := &constants{byName: map[string]*constant{}, valueSets: f.valueSets, chosen: slices.Index(f.valueSets, valueSet)}
	switch {
	case valueSet == "":
		cs.chosen = -1
	case len(f.valueSets) == 0:
		return nil, source.Fail(0, "the file has no value sets", "drop --value-set")
	case cs.chosen < 0:
		return nil, source.Fail(0, "the file has no value set "+source.Quote(valueSet), "choose with --value-set among "+source.List(f.valueSets))
	}
	for _, c := range f.constants {
		c.value, c.known = set[c.name.Text]
		switch {
		case cs.byName[c.name.Text] != nil:
			return nil, c.refuse("is declared twice", "keep one")
		case len(c.values) > max(1, len(f.valueSets)):
			return nil, c.refuse("has more values than there are value sets", "name each in valuesets[...]")
		case c.integer && c.value != math.Trunc(c.value):
			return nil, c.refuse("is an int, but --set gives it "+draft.Number(c.value), "give a whole number")
		}
		cs.byName[c.name.Text], cs.names = c, append(cs.names, c.name.Text)
	}
	return cs, draft.CheckSet(set, cs.names)
}

func (cs *constants) lookup(name *formula.Expr) (float64, error) {
	c := cs.byName[name.Text]
	if c == nil || len(name.Args) > 0 {
		return 0, source.Fail(name.Line, source.Quote(name.Text)+" is not a constant", source.Suggest(name.Text, cs.names, "declare it under constants"))
	}
	if !c.known {
		outer := cs.varies
		cs.varies = nil
		if err := cs.evaluate(c); err != nil {
			return 0, err
		}
		c.known, c.varies, cs.varies = true, cs.varies, outer
	}
	cs.varies = cmp.Or(cs.varies, c.varies)
	return c.value, nil
}

// evaluate takes the first value set as a stand-in where none is chosen.
func (cs *constants) evaluate(c *constant) error {
	candidates := c.values
	if cs.chosen >= 0 && len(c.values) > 0 {
		candidates = c.values[:1]
		if cs.chosen < len(c.values) {
			candidates = []*formula.Expr{cmp.Or(c.values[cs.chosen], c.values[0])}
		}
	}
	if len(candidates) == 0 || candidates[0] == nil {
		return c.refuse("has no value", "give one with --set "+source.Quote(c.name.Text+"=VALUE"))
	}
	if err := cs.chain.Enter(c.name.Text, c.refuse); err != nil {
		return err
	}
	defer cs.chain.Leave()
	for i, e := range candidates {
		if e == nil {
			continue
		}
		value, err := e.Eval(cs.lookup)
		switch {
		case err != nil:
			return err
		case c.integer && value != math.Trunc(value):
			return c.refuse("is an int, but its value is "+draft.Number(value), "round it with floor or ceil")
		case i == 0:
			c.value = value
		case value != c.value:
			cs.varies = c
		}
	}
	return nil
}

// open returns the error for a constant, among those looked up so far, that differs
// between the value sets.
func (cs *constants) open() error {
	if cs.varies == nil {
		return nil
	}
	err := cs.varies.refuse("differs between the value sets", "choose with --value-set among "+source.List(cs.valueSets)+", or give it a value with --set")
	return source.Offer(err, "value-set", cs.valueSets...)
}
