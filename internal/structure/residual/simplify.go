package residual

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// apply returns the simplest state for an operation. It may keep or change args.
func (m *Machine) apply(op petri.Op, args []State) State {
	if op == opTuple {
		return m.Tuple(args...)
	}
	switch first := m.nodes[args[0]]; {
	case first.op == petri.Number && math.IsNaN(first.value):
		return args[0]
	case op == petri.If && first.isTrue():
		return args[1]
	case op == petri.If && first.isFalse():
		return args[2]
	case op == petri.And || op == petri.Or:
		args = m.junction(op, args)
	case op == petri.Min || op == petri.Max:
		args = m.extremum(op, args)
	case op == petri.Add || op == petri.Mul:
		for len(args) > 1 && m.isNumber(args[0]) && m.isNumber(args[1]) {
			args[1] = m.number(op.Apply(m.Value(args[0]), m.Value(args[1])))
			args = args[1:]
		}
	}
	if op != petri.If && len(args) <= 2 && m.isNumber(args[0]) && m.isNumber(args[len(args)-1]) {
		if len(args) == 1 && idle(op) {
			return args[0]
		}
		return m.number(op.Apply(m.Value(args[0]), m.Value(args[len(args)-1])))
	}
	if s, ok := m.linear(op, args); ok {
		return s
	}
	x, y := m.nodes[args[0]].span, m.nodes[args[len(args)-1]].span
	switch s := m.spanOf(op, args); {
	case s.safe && s.low == s.high:
		return m.number(s.low)
	case len(args) == 1 && idle(op),
		(op == petri.Floor || op == petri.Ceil || op == petri.Trunc) && x.whole,
		(op == petri.Rem || op == petri.Mod) && x.exact() && y.safe && x.low >= 0 && x.high < y.low:
		return args[0]
	default:
		return m.branch(op, 0, args, s)
	}
}

// idle reports whether an operation leaves a single operand as it is.
func idle(op petri.Op) bool {
	return op == petri.Add || op == petri.Mul || op == petri.Min || op == petri.Max
}

// junction drops the operands of an And or an Or that cannot matter.
func (m *Machine) junction(op petri.Op, args []State) []State {
	neutral, settling := span.isTrue, span.isFalse
	if op == petri.Or {
		neutral, settling = settling, neutral
	}
	kept, safe := args[:0], true
	for _, arg := range args {
		switch s := m.nodes[arg].span; {
		case neutral(s):
		case settling(s) && safe:
			return []State{m.number(truth(op == petri.Or))}
		case settling(s), m.isNumber(arg): // or NaN
			return append(kept, arg)
		default:
			kept, safe = append(kept, arg), safe && s.safe
		}
	}
	if len(kept) == 0 {
		return []State{m.number(truth(op == petri.And))}
	}
	return kept
}

// extremum joins the numbers among the operands of a Min or a Max.
func (m *Machine) extremum(op petri.Op, args []State) []State {
	first := slices.IndexFunc(args, m.isNumber)
	if first < 0 {
		return args
	}
	value := m.Value(args[first])
	for _, arg := range args {
		if m.isNumber(arg) {
			value = op.Apply(value, m.Value(arg))
		}
	}
	return append(slices.DeleteFunc(args, m.isNumber), m.number(value))
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
