// Package guarantee names what a result promises. The names are the values of the JSON key
// "guarantee", and docs/commands.md explains them.
package guarantee

// Guarantee is one promise.
type Guarantee string

// The guarantees.
const (
	Exact    Guarantee = "exact"    // right to the stated tolerance, or drawn from the true law
	Bounded  Guarantee = "bounded"  // the truth is certain to lie within what is given
	Unbiased Guarantee = "unbiased" // independent runs from exact starts, with confidence intervals
	Unproved Guarantee = "unproved" // evidence, with no proof
)
