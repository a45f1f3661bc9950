package colour

// The search for bindings. It binds the guard's variables first, in the order in which
// the guard mentions them, and leaves a branch as soon as the guard is false whatever
// the others are. Once the guard is true, the bindings below are counted before any
// is listed, so that too many are refused at once.

import (
	"cmp"
	"slices"
)

// bindings are those of one transition that pass its guard.
type bindings struct {
	variables []*Variable // in the order of declaration
	rows      [][]int     // their colours, in lexicographic order
}

type enumerator struct {
	*Binding
	bindings
	guard *Condition
	room  int // for more rows
}

// enumerate lists the bindings of a transition, and fails beyond room of them.
func (b *Binding) enumerate(t *Transition, room int) bindings {
	e := enumerator{Binding: b, guard: cmp.Or(t.Guard, And()), room: room}
	all := mentions{parts: []*mentions{&e.guard.mentions, {variables: t.Uses}}}
	for _, a := range slices.Concat(t.Inputs, t.Outputs, t.Inhibitors) {
		all.parts = append(all.parts, &a.Term.mentions)
	}
	order := b.search(&all)
	e.variables = slices.SortedFunc(slices.Values(order), func(v, w *Variable) int { return v.index - w.index })
	e.prune(order)
	slices.SortFunc(e.rows, slices.Compare)
	return e.bindings
}

func (e *enumerator) prune(free []*Variable) {
	switch value := e.truth(e.guard); {
	case value == yes:
		count := 1
		for _, v := range free {
			count = min(count*v.Sort.size, MaxBindings+1)
		}
		if e.room -= count; e.room < 0 {
			e.fail(exceeds(e.line, MaxBindings, "bindings"))
		}
		if e.Spend(stepsPerItem * count * len(e.variables)) {
			e.list(free)
		}
	case value == open && len(free) > 0:
		e.branch(free, e.prune)
	}
}

func (e *enumerator) list(free []*Variable) {
	if len(free) > 0 {
		e.branch(free, e.list)
		return
	}
	row := make([]int, len(e.variables))
	for i, v := range e.variables {
		row[i] = e.colours[v.index]
	}
	e.rows = append(e.rows, row)
}

// branch gives the first free variable each colour in turn.
func (e *enumerator) branch(free []*Variable, next func([]*Variable)) {
	v := free[0]
	for c := 0; c < v.Sort.size && e.err == nil; c++ {
		e.colours[v.index] = c
		next(free[1:])
	}
	e.colours[v.index] = unbound
}
