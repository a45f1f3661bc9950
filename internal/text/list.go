package text

import (
	"fmt"
	"strings"
)

// Abridged joins items, and counts those beyond the most.
func Abridged(items []string, separator string, most int) string {
	if len(items) <= most {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s%s… (%d more)", strings.Join(items[:most], separator), separator, len(items)-most)
}

// Term returns a multiple of a name, such as "2 A".
func Term(weight int64, name string) string {
	if weight == 1 {
		return Name(name)
	}
	return fmt.Sprintf("%d %s", weight, Name(name))
}

// Sum returns terms as the .spn language writes a bag, abridged.
func Sum(terms []string, most int) string {
	if len(terms) == 0 {
		return "0"
	}
	return Abridged(terms, " + ", most)
}
