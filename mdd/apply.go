package mdd

import (
	"errors"
	"math"
)

// Op is a pointwise operation from Tables I to III of Balsamo, Marin and Stojic
// (2015).
type Op Tag

// Arithmetic takes functions to a function, comparisons take functions to a
// set, and the last three take sets to a set.
const (
	Plus Op = iota + 1
	Minus
	Multiply
	Divide // rounds towards zero
	Min
	Max

	GreaterThan
	GreaterEqual
	LessThan
	LessEqual
	Equal
	NotEqual

	Union
	Intersection
	Difference

	opCount
)

// Faults of arithmetic, which [Forest.Try] returns.
var (
	ErrOverflow     = errors.New("a value does not fit in 64 bits")
	ErrDivideByZero = errors.New("division by zero")
)

// Apply combines two diagrams point by point, in time proportional to the
// product of their sizes at worst.
func (f *Forest) Apply(op Op, a, b Node) Node {
	if result, ok := shortcut(op, a, b); ok {
		return result
	}
	if min(f.nodes[a].level, f.nodes[b].level) == f.levels {
		return f.Constant(op.on(f.Value(a), f.Value(b)))
	}
	if result, ok := f.Lookup(Tag(op), a, b); ok {
		return result
	}
	return f.Store(Tag(op), a, b, f.descend(a, b, func(a, b Node) Node { return f.Apply(op, a, b) }))
}

// descend combines the children of two nodes, at the higher of their levels.
func (f *Forest) descend(a, b Node, combine func(a, b Node) Node) Node {
	level := min(f.nodes[a].level, f.nodes[b].level)
	as, aRest := f.Branches(a, level)
	bs, bRest := f.Branches(b, level)
	mark := f.Begin()
	for len(as) > 0 || len(bs) > 0 {
		switch {
		case len(bs) == 0 || len(as) > 0 && as[0].Value < bs[0].Value:
			f.Push(as[0].Value, combine(as[0].Child, bRest))
			as = as[1:]
		case len(as) == 0 || bs[0].Value < as[0].Value:
			f.Push(bs[0].Value, combine(aRest, bs[0].Child))
			bs = bs[1:]
		default:
			f.Push(as[0].Value, combine(as[0].Child, bs[0].Child))
			as, bs = as[1:], bs[1:]
		}
	}
	return f.Finish(mark, level, combine(aRest, bRest))
}

// shortcut settles the set operations that need no descent.
func shortcut(op Op, a, b Node) (Node, bool) {
	switch op {
	case Union:
		if a == Empty || b == Full {
			return b, true
		}
		return a, b == Empty || a == Full || a == b
	case Intersection:
		if a == Full || b == Empty {
			return b, true
		}
		return a, b == Full || a == Empty || a == b
	case Difference:
		if a == b || b == Full {
			return Empty, true
		}
		return a, a == Empty || b == Empty
	}
	return Empty, false
}

func (op Op) on(a, b int64) int64 {
	switch op {
	case Plus:
		return checked(a+b, (a+b > a) == (b > 0))
	case Minus:
		return checked(a-b, (a-b < a) == (b > 0))
	case Multiply:
		return checked(a*b, a == 0 || a*b/a == b && (a != -1 || b != math.MinInt64))
	case Divide:
		if b == 0 {
			Abort(ErrDivideByZero)
		}
		return checked(a/b, a != math.MinInt64 || b != -1)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case GreaterThan:
		return truth(a > b)
	case GreaterEqual:
		return truth(a >= b)
	case LessThan:
		return truth(a < b)
	case LessEqual:
		return truth(a <= b)
	case Equal:
		return truth(a == b)
	case NotEqual:
		return truth(a != b)
	}
	Abort(errors.New("a set operation was given a function that is not a set; make one with Where"))
	return 0
}

func checked(value int64, fits bool) int64 {
	if !fits {
		Abort(ErrOverflow)
	}
	return value
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// Unite is Apply(Union, a, b), but faster on finite sets. It is the inner loop of saturation and
// of images.
func (f *Forest) Unite(a, b Node) Node {
	if a > b {
		a, b = b, a
	}
	if a == Empty || a == b {
		return b
	}
	if result, ok := f.Lookup(Tag(Union), a, b); ok {
		return result
	}
	if x, y := &f.nodes[a], &f.nodes[b]; x.rest != Empty || y.rest != Empty || x.level != y.level || x.level == f.levels {
		return f.Apply(Union, a, b)
	}
	as, bs := f.Edges(a), f.Edges(b)
	mark := f.Begin()
	for len(as) > 0 && len(bs) > 0 {
		x, y := as[0], bs[0]
		switch {
		case x.Value < y.Value:
			as = as[1:]
		case y.Value < x.Value:
			x, bs = y, bs[1:]
		default:
			if x.Child != y.Child {
				x.Child = f.Unite(x.Child, y.Child)
			}
			as, bs = as[1:], bs[1:]
		}
		f.stack = append(f.stack, x)
	}
	f.stack = append(append(f.stack, as...), bs...)
	return f.Store(Tag(Union), a, b, f.Finish(mark, f.nodes[a].level, Empty))
}
