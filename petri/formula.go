package petri

import (
	"iter"
	"math"
	"slices"
)

// Formula is a function of the marking, as a tree. Build one with [NumberOf],
// [TokensOf] and [Op.Of], or parse one with coalesce.ParseFormula.
//
// A condition is 1 or 0, and any value but 0 counts as true. A step without a
// finite result makes the value NaN, unless an If, And or Or does not need it.
type Formula struct {
	Op    Op
	Value float64    // of a Number
	Place int        // of Tokens: an index into Net.Places
	Args  []*Formula // the operands of any other operation
}

// NumberOf returns a constant.
func NumberOf(value float64) *Formula { return &Formula{Op: Number, Value: value} }

// TokensOf returns the token count of a place.
func TokensOf(place int) *Formula { return &Formula{Op: Tokens, Place: place} }

// Of applies the operation to formulas. If they are all numbers, and the result is
// finite, so is the formula returned. An operation that takes many operands
// returns a single one as it is.
func (op Op) Of(args ...*Formula) *Formula {
	if _, most := op.operands(); len(args) == 1 && most > 3 && op != And && op != Or {
		return args[0]
	}
	f := &Formula{Op: op, Args: args}
	if op.takes(len(args)) && len(args) > 0 && !slices.ContainsFunc(args, func(a *Formula) bool { return a == nil || a.Op != Number }) {
		if value := f.At(nil); !math.IsNaN(value) {
			return NumberOf(value)
		}
	}
	return f
}

// At returns the value of a valid formula in a marking.
func (f *Formula) At(marking []int) float64 {
	switch f.Op {
	case Number:
		return f.Value
	case Tokens:
		return float64(marking[f.Place])
	case Add:
		return f.sumAt(marking)
	}
	x := f.Args[0].At(marking)
	switch {
	case math.IsNaN(x):
		return x
	case f.Op == If && x != 0:
		return f.Args[1].At(marking)
	case f.Op == If:
		return f.Args[2].At(marking)
	case len(f.Args) == 1 && f.Op != Mul:
		return f.Op.Apply(x, x)
	}
	for _, arg := range f.Args[1:] {
		if f.Op == And && x == 0 || f.Op == Or && x != 0 {
			return f.Op.Apply(x, x)
		}
		x = f.Op.Apply(x, arg.At(marking))
	}
	return x
}

// sumAt is At for a sum, which often has the tokens of very many places.
func (f *Formula) sumAt(marking []int) float64 {
	sum := f.Args[0].At(marking)
	for _, arg := range f.Args[1:] {
		if arg.Op == Tokens {
			sum += float64(marking[arg.Place])
		} else {
			sum = Add.Apply(sum, arg.At(marking))
		}
	}
	return sum
}

// Places yields the place of each Tokens in the formula, repeats included. A nil
// formula has none.
func (f *Formula) Places() iter.Seq[int] {
	return func(yield func(int) bool) { _ = f == nil || f.places(yield) }
}

func (f *Formula) places(yield func(int) bool) bool {
	if f.Op == Tokens {
		return yield(f.Place)
	}
	for _, arg := range f.Args {
		if !arg.places(yield) {
			return false
		}
	}
	return true
}

// Replace returns a copy with each token count replaced by a formula. Parts that
// become constant are folded.
func (f *Formula) Replace(tokens func(place int) *Formula) *Formula {
	switch f.Op {
	case Number:
		return NumberOf(f.Value)
	case Tokens:
		return tokens(f.Place)
	}
	args := make([]*Formula, len(f.Args))
	for i, arg := range f.Args {
		args[i] = arg.Replace(tokens)
	}
	return f.Op.Of(args...)
}
