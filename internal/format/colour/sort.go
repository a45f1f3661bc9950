package colour

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Limits on a sort. They keep the arithmetic of colours exact.
const (
	maxColours = 1 << 40
	maxParts   = 100
)

// Sort is a finite set of colours, which are numbered from 0. It is a class (an
// enumeration or a range of integers), or a product of classes in which the last
// varies fastest.
type Sort struct {
	name    string
	size    int
	colours []string // of an enumeration
	first   int      // of a range
	isRange bool
	cyclic  bool
	classes []*Sort // a class lists itself
}

// Dot is the sort of plain tokens: the product of no classes.
var Dot = &Sort{name: "dot", size: 1}

// Enumeration returns a new class of named colours. In a cyclic one, the first
// follows the last.
func Enumeration(line int, name string, colours []string, cyclic bool) (*Sort, error) {
	if len(colours) == 0 {
		return nil, source.Fail(line, "the colour class "+source.Quote(name)+" is empty", "give it a colour")
	}
	taken := make(map[string]bool, len(colours))
	for _, c := range colours {
		if taken[c] {
			return nil, source.Fail(line, "the colour class "+source.Quote(name)+" has two colours named "+source.Quote(c), "rename one")
		}
		taken[c] = true
	}
	s := &Sort{name: name, size: len(colours), colours: colours, cyclic: cyclic}
	s.classes = []*Sort{s}
	return s, nil
}

// Range returns the cyclic class of the integers from first to last. Ranges with the same
// ends are the same sort.
func Range(line, first, last int) (*Sort, error) {
	name := fmt.Sprintf("%d..%d", first, last)
	if first > last || first < -maxColours/2 || last >= maxColours/2 {
		return nil, source.Fail(line, "the range "+name+" is empty or too wide", "correct its ends")
	}
	s := &Sort{name: name, size: last - first + 1, first: first, isRange: true, cyclic: true}
	s.classes = []*Sort{s}
	return s, nil
}

// IsRange reports whether the sort is a range of integers.
func (s *Sort) IsRange() bool { return s.isRange }

// Product returns the sort of tuples. Products within it are flattened.
func Product(line int, factors ...*Sort) (*Sort, error) {
	s := &Sort{size: 1}
	for _, factor := range factors {
		if factor.size > maxColours/s.size || len(s.classes)+len(factor.classes) > maxParts {
			return nil, source.Fail(line, fmt.Sprintf("the product exceeds the limit of %d colours or %d classes", maxColours, maxParts), shrink)
		}
		s.size *= factor.size
		s.classes = append(s.classes, factor.classes...)
	}
	switch len(s.classes) {
	case 0:
		return Dot, nil
	case 1:
		return s.classes[0], nil
	}
	return s, nil
}

// Size returns the number of colours.
func (s *Sort) Size() int { return s.size }

// Classes returns the factors of a product, or a class alone. The caller must not
// change them.
func (s *Sort) Classes() []*Sort { return s.classes }

// Integer returns the colour of an integer, and whether the sort is a range that has it.
func (s *Sort) Integer(n int) (int, bool) {
	return n - s.first, s.isRange && s.first <= n && n < s.first+s.size
}

// Same reports whether two sorts have the same colours.
func (s *Sort) Same(other *Sort) bool {
	return slices.EqualFunc(s.classes, other.classes, func(a, b *Sort) bool {
		return a == b || a.isRange && b.isRange && a.first == b.first && a.size == b.size
	})
}

// String names the sort for a message.
func (s *Sort) String() string {
	if len(s.classes) < 2 {
		return source.Quote(s.name)
	}
	names := make([]string, len(s.classes))
	for i, class := range s.classes {
		names[i] = class.String()
	}
	return strings.Join(names, " × ")
}

// Label returns the name of a colour. That of a tuple has commas between its parts.
func (s *Sort) Label(colour int) string { return strings.Join(s.labels(colour), ",") }

func (s *Sort) labels(colour int) []string {
	labels := make([]string, len(s.classes))
	for i, class := range slices.Backward(s.classes) {
		if c := colour % class.size; class.isRange {
			labels[i] = strconv.Itoa(class.first + c)
		} else {
			labels[i] = class.colours[c]
		}
		colour /= class.size
	}
	return labels
}

func mismatch(line int, what string, got, want *Sort) error {
	return source.Fail(line, fmt.Sprintf("%s has colours of %v where %v is needed", what, got, want), "make the two agree")
}
