package residual

// Exact sums. One is a constant and a list of weighted terms, top level first. Lists
// share their tails, so reading a level costs nothing for the terms below it.

import (
	"cmp"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Term is a whole multiple of a state.
type Term struct {
	Factor float64
	State  State
}

const noList State = -1

// Terms returns a state as a constant and a sum of terms, all whole. A state that is
// no such sum is its own one term.
func (m *Machine) Terms(s State) (constant float64, terms []Term) {
	switch n := m.nodes[s]; {
	case n.op == petri.Number && n.exact():
		return n.value, nil
	case n.op == opSum:
		for list := n.args[0]; list != noList; list = m.tail(list) {
			terms = append(terms, m.head(list))
		}
		return n.value, terms
	}
	return 0, []Term{{1, s}}
}

func (m *Machine) head(list State) Term { return Term{m.nodes[list].value, m.nodes[list].args[0]} }

func (m *Machine) tail(list State) State {
	if args := m.nodes[list].args; len(args) > 1 {
		return args[1]
	}
	return noList
}

// addScaled adds factor × s to a constant and its terms.
func (m *Machine) addScaled(constant float64, terms []Term, factor float64, s State) (float64, []Term) {
	c, more := m.Terms(s)
	for _, t := range more {
		terms = append(terms, Term{factor * t.Factor, t.State})
	}
	return constant + factor*c, terms
}

// linear returns the operation as a sum, if it is one and no rounding can occur in it.
func (m *Machine) linear(op petri.Op, args []State) (State, bool) {
	factors := slices.Repeat([]float64{1}, len(args))
	switch {
	case op == petri.Neg || op == petri.Sub:
		factors[len(args)-1] = -1
	case op == petri.Mul && len(args) == 2 && m.isNumber(args[0]) && m.nodes[args[0]].exact():
		factors, args = []float64{m.Value(args[0])}, args[1:]
	case op == petri.Mul && len(args) == 2 && m.isNumber(args[1]) && m.nodes[args[1]].exact():
		factors, args = []float64{m.Value(args[1])}, args[:1]
	case op != petri.Add:
		return 0, false
	}
	var constant, size float64
	var terms []Term
	for i, arg := range args {
		if !m.nodes[arg].exact() {
			return 0, false
		}
		constant, terms = m.addScaled(constant, terms, factors[i], arg)
	}
	for _, t := range terms {
		size += math.Abs(t.Factor) * m.nodes[t.State].size()
	}
	for i, arg := range args {
		size += math.Abs(factors[i]) * m.nodes[arg].size()
	}
	if size >= exactBelow {
		return 0, false
	}
	return m.sum(constant, terms, noList), true
}

func (m *Machine) nextSum(n node, tokens int32) State {
	var terms []Term
	constant, list := n.value, n.args[0]
	for ; list != noList && m.Level(list) == n.level; list = m.tail(list) {
		t := m.head(list)
		constant, terms = m.addScaled(constant, terms, t.Factor, m.Next(t.State, n.level, tokens))
	}
	return m.sum(constant, terms, list)
}

// sum adds a constant and some terms to a list.
func (m *Machine) sum(constant float64, terms []Term, list State) State {
	order := func(a, b Term) int {
		return cmp.Or(cmp.Compare(m.Level(a.State), m.Level(b.State)), cmp.Compare(a.State, b.State))
	}
	if len(terms) > 0 {
		for last := slices.MaxFunc(terms, order); list != noList && order(m.head(list), last) <= 0; list = m.tail(list) {
			terms = append(terms, m.head(list))
		}
		slices.SortFunc(terms, order)
	}
	for i, t := range slices.Backward(terms) {
		if i > 0 && terms[i-1].State == t.State {
			terms[i-1].Factor += t.Factor
		} else if t.Factor != 0 {
			list = m.prepend(t, list)
		}
	}
	if list == noList {
		return m.number(petri.Add.Apply(constant, 0))
	}
	if t := m.head(list); constant == 0 && t.Factor == 1 && m.tail(list) == noList {
		return t.State
	}
	s := m.nodes[list].span
	return m.branch(opSum, constant, []State{list}, span{s.low + constant, s.high + constant, true, true})
}

func (m *Machine) prepend(t Term, list State) State {
	args, s := []State{t.State}, combined(petri.Mul, span{t.Factor, t.Factor, true, true}, m.nodes[t.State].span)
	if list != noList {
		args, s = append(args, list), combined(petri.Add, s, m.nodes[list].span)
	}
	return m.branch(opList, t.Factor, args, s)
}

// Interval reports whether a condition says only that the tokens at one level lie
// from least to most.
func (m *Machine) Interval(s State) (level, least, most int32, ok bool) {
	op, left, right := petri.NotEqual, s, m.number(0)
	switch n := m.nodes[s]; {
	case n.op == petri.Not:
		op, left = petri.Equal, n.args[0]
	case petri.Less <= n.op && n.op <= petri.NotEqual:
		op, left, right = n.op, n.args[0], n.args[1]
	}
	difference, ok := m.linear(petri.Sub, []State{left, right})
	if !ok {
		return 0, 0, 0, false
	}
	constant, terms := m.Terms(difference)
	if len(terms) != 1 || m.nodes[terms[0].State].op != petri.Tokens {
		return 0, 0, 0, false
	}
	// The truth can change only next to the root, so these points show all of it.
	root := min(max(math.Floor(-constant/terms[0].Factor), 1), petri.MaxTokens-2)
	least, most = 1, 0
	runs, before := 0, false
	for _, tokens := range []float64{0, root - 1, root, root + 1, root + 2, petri.MaxTokens} {
		holds := op.Apply(constant+terms[0].Factor*tokens, 0) != 0
		if holds && !before {
			runs, least = runs+1, int32(tokens)
		}
		if before = holds; holds {
			most = int32(tokens)
		}
	}
	return m.Level(difference), least, most, runs <= 1
}
