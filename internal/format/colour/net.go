// Package colour holds a coloured net, whatever its format, and unfolds it: one
// place for each colour, and one transition for each binding that passes the guard.
//
// The functions that make terms and conditions check their sorts. A line is that of
// the construct in the file, for errors.
package colour

import "github.com/coalesce-spn/coalesce/internal/format/draft"

// Limits on an unfolding.
const (
	MaxPlaces   = 1_000_000
	MaxBindings = 1_000_000
	MaxArcs     = 10_000_000

	// MaxSteps bounds time and memory. A step is one part of a guard evaluated, or one
	// byte of a name.
	MaxSteps = 300_000_000
)

// What costs more than a step.
const (
	stepsPerItem = 8 // a colour put in a bag
)

// Net is a coloured net.
type Net struct {
	Places      []*Place
	Transitions []*Transition
	variables   []*Variable
}

// Declare returns a new variable. The name of a binding lists its colours in the
// order of declaration.
func (n *Net) Declare(name string, s *Sort) *Variable {
	v := &Variable{Name: name, Sort: s, index: len(n.variables)}
	n.variables = append(n.variables, v)
	return v
}

// Place holds coloured tokens. One of the sort Dot unfolds to a plain place.
type Place struct {
	Name    string
	Line    int
	Sort    *Sort
	Initial *Term // nil for no tokens
	first   int
}

// Unfolded returns the index in the draft of the place for one colour. It is known in
// a transition's hook, and after the unfolding.
func (p *Place) Unfolded(colour int) int { return p.first + colour }

// Arc joins a transition to a place.
type Arc struct {
	Place *Place
	Term  *Term
	Line  int
}

// Transition is a coloured transition. Its variables are those of its guard, its arcs
// and Uses. One with none unfolds to a plain transition.
type Transition struct {
	Name  string
	Line  int
	Guard *Condition // nil for none
	Uses  []*Variable

	// Parallel arcs are joined as by [draft.Transition.JoinArcs]. An inhibitor blocks
	// where any colour of its term has that many tokens or more.
	Inputs, Outputs, Inhibitors []Arc

	// Complete, if not nil, finishes the transition of one binding, which has its name,
	// line and arcs. It gives the timing, and any guard or arc that depends on the
	// marking. It must not keep its arguments. Without it, bindings are untimed.
	Complete func(*Binding, *draft.Transition) error
}
