// Package gspn gives GreatSPN's models their meaning, whichever of its two file
// formats they come from.
//
// It follows GreatSPN's solvers. Where GreatSPN's own tools disagree about a
// model, it refuses the model or says which reading it took.
package gspn

import (
	"errors"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Model is a net as GreatSPN holds it. Its formulas are texts in the editor's language.
type Model struct {
	Name        string
	Parameters  []Parameter
	Classes     []Class
	Variables   []Variable
	Places      []Place
	Transitions []Transition

	// ForSolvers says that the solvers read the model as it stands, without the editor
	// in between. A variable then needs no declaration, and has the class of the
	// position that it takes in a tuple.
	ForSolvers bool
}

// Node is anything with a name.
type Node struct {
	Name string
	Line int
}

// Parameter is a constant, or a template, which has no value until the user binds it.
type Parameter struct {
	Node
	Integer, Template bool
	Value             string // of a template, the one that the editor last used
	Domain            string // of a multiset
}

// Class is a colour class or a product of classes.
type Class struct {
	Node
	Definition string
}

// Variable stands for each colour of a class in turn.
type Variable struct {
	Node
	Class string
}

// Place has an empty Domain unless it is coloured, and an empty Marking if it has no tokens.
type Place struct {
	Node
	Domain, Marking string
}

// Timing is the kind of a transition.
type Timing uint8

// The kinds of transition.
const (
	Exponential Timing = iota
	Immediate
	General
)

// Transition has an empty Guard if it has none.
type Transition struct {
	Node
	Timing   Timing
	Rate     string    // or the weight, or the density
	Loads    []float64 // in place of Rate and Servers, the whole rate at each enabling degree from 1
	Servers  string
	Priority string
	Guard    string
	Arcs     []Arc
}

// Infinite is the value of [Transition.Servers] for infinitely many.
const Infinite = "Infinite"

// ArcKind is the kind of an arc.
type ArcKind uint8

// The kinds of arc.
const (
	Input ArcKind = iota
	Output
	Inhibitor
)

// Arc joins a transition to a place.
type Arc struct {
	Line   int
	Kind   ArcKind
	Place  int // index into Model.Places
	Weight string

	// Variables are the names in Weight that the solvers take for variables, whatever
	// else they may name. Only a model that is ForSolvers lists them.
	Variables []string
}

// Names refuses a name that is missing or repeated.
type Names map[string]int

// Claim records a node's name.
func (lines Names) Claim(kind string, n Node) error {
	if n.Name == "" {
		return source.Fail(n.Line, "the "+kind+" has no name", "give it one")
	}
	if first, taken := lines[n.Name]; taken {
		return source.Fail(n.Line, fmt.Sprintf("the name %s is already used on line %d", source.Quote(n.Name), first), "rename one")
	}
	lines[n.Name] = n.Line
	return nil
}

// Refuse returns an error about the node.
func (n Node) Refuse(kind, predicate, remedy string) error {
	return source.Fail(n.Line, kind+" "+source.Quote(n.Name)+" "+predicate, remedy)
}

// within says in which formula of the node a fault on the given line lies.
func (n Node) within(part string, line int, err error) error {
	if fault, ok := errors.AsType[*source.Error](err); ok && fault.Line == line {
		return source.Fail(line, "in the "+part+" of "+source.Quote(n.Name)+", "+fault.Cause, fault.Remedy)
	}
	return err
}
