package colour

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// unbound is the colour of a variable that has none yet, and of terms over it.
const unbound = -1

// Variable stands for a colour. [Net.Declare] makes one.
type Variable struct {
	Name  string
	Sort  *Sort
	index int // in the order of declaration
}

// Binding gives colours to the variables of a transition.
//
// It also counts the steps of the unfolding and keeps its first error. After an
// error every evaluation returns at once, with a placeholder.
type Binding struct {
	colours []int // by variable
	steps   int   // still allowed
	line    int   // of the node being unfolded
	err     error

	uses map[*Term][]*Variable // remembered by settles
}

// Colour returns the colour of a variable that the transition uses.
func (b *Binding) Colour(v *Variable) int {
	if b.lookup(v) == unbound {
		b.fail(source.Fail(b.line, "the variable "+source.Quote(v.Name)+" has no colour here", "use it only where an arc or a guard binds it"))
		return 0
	}
	return b.colours[v.index]
}

func (b *Binding) lookup(v *Variable) int {
	if v.index >= len(b.colours) {
		return unbound // it was declared after the binding was made
	}
	return b.colours[v.index]
}

// Bag returns the value of a term. A term of one colour gives one item.
func (b *Binding) Bag(t *Term) (Bag, error) {
	bag := b.bag(t)
	return bag, b.err
}

// Spend counts work towards [MaxSteps], and reports whether the unfolding goes on.
// A reader calls it for what its hooks do.
func (b *Binding) Spend(steps int) bool {
	if b.steps -= steps; b.steps < 0 && b.err == nil {
		b.err = exceeds(b.line, MaxSteps, "steps")
	}
	return b.err == nil
}

// Err returns the first error of any evaluation.
func (b *Binding) Err() error { return b.err }

func (b *Binding) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *Binding) failUnbound() {
	b.fail(source.Fail(b.line, "a variable has no colour here", "use variables only where an arc or a guard binds them"))
}

func exceeds(line, limit int, what string) error {
	return source.Fail(line, fmt.Sprintf("the unfolding exceeds the limit of %d %s", limit, what), shrink)
}

const shrink = "use fewer colours"

// mentions leads from a term or a condition to its variables. Parts may be shared.
type mentions struct {
	variables []*Variable
	parts     []*mentions
}

func within(terms ...*Term) mentions {
	var m mentions
	for _, t := range terms {
		m.parts = append(m.parts, &t.mentions)
	}
	return m
}

// search returns the variables in the order of first mention, and its own steps.
func (m *mentions) search() (found []*Variable, steps int) {
	seen, listed := map[*mentions]bool{}, map[*Variable]bool{}
	var visit func(*mentions)
	visit = func(m *mentions) {
		if steps += stepsPerItem; seen[m] {
			return
		}
		seen[m] = true
		for _, v := range m.variables {
			if !listed[v] {
				listed[v], found = true, append(found, v)
			}
		}
		for _, part := range m.parts {
			visit(part)
		}
	}
	visit(m)
	return found, steps
}

func (b *Binding) search(m *mentions) []*Variable {
	found, steps := m.search()
	b.Spend(steps)
	return found
}

func (b *Binding) binds(variables []*Variable) bool {
	return !slices.ContainsFunc(variables, func(v *Variable) bool { return b.lookup(v) == unbound })
}
