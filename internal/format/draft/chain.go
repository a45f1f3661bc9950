package draft

import (
	"fmt"
	"slices"
)

// maxChain bounds constants that are defined through one another.
const maxChain = 100

// Chain lists the constants that are being evaluated, each for the sake of the one
// before it. It guards a reader against circular definitions and deep recursion.
type Chain struct{ names []string }

// Enter starts the evaluation of a constant, which Leave must end. If the constant
// closes a circle or makes the chain too long, Enter returns what refuse makes of the
// fault instead.
func (c *Chain) Enter(name string, refuse func(predicate, remedy string) error) error {
	switch {
	case slices.Contains(c.names, name):
		return refuse("is defined through itself", "give it a value")
	case len(c.names) == maxChain:
		return refuse(fmt.Sprintf("ends a chain of constants longer than the limit of %d", maxChain), "give some of them numbers")
	}
	c.names = append(c.names, name)
	return nil
}

// Leave ends the evaluation of the constant that was entered last.
func (c *Chain) Leave() { c.names = c.names[:len(c.names)-1] }
