package trajectory

import "slices"

// List steps a few markings side by side, and drops those that meet. It belongs
// to one goroutine, and allocates only to grow.
type List struct {
	program  *Program
	markings [][]int32 // those beyond len are spare
	unsorted int       // steps since duplicates were last dropped
}

// NewList returns an empty list.
func NewList(program *Program) *List { return &List{program: program} }

// Clear empties the list.
func (l *List) Clear() { l.markings, l.unsorted = l.markings[:0], 0 }

// Add adds a copy of a marking.
func (l *List) Add(marking []int32) {
	n := len(l.markings)
	l.markings = slices.Grow(l.markings, 1)[:n+1]
	l.markings[n] = append(l.markings[n][:0], marking...)
}

// Len returns the number of trajectories, of which some may have met already.
func (l *List) Len() int { return len(l.markings) }

// Run applies rules to every marking.
func (l *List) Run(rules []int32) {
	for _, marking := range l.markings {
		l.program.Run(marking, rules)
	}
	// Comparing a marking costs about as much as an eighth of a step a level.
	if l.unsorted += len(rules); len(l.markings) > 1 && l.unsorted > len(l.markings[0])/2 {
		l.Markings()
	}
}

// Markings returns the distinct markings in lexicographic order. They are good
// until the list next changes.
func (l *List) Markings() [][]int32 {
	slices.SortFunc(l.markings, slices.Compare)
	distinct := min(1, len(l.markings))
	for i := 1; i < len(l.markings); i++ {
		if !slices.Equal(l.markings[i], l.markings[distinct-1]) {
			l.markings[i], l.markings[distinct] = l.markings[distinct], l.markings[i]
			distinct++
		}
	}
	l.markings, l.unsorted = l.markings[:distinct], 0
	return l.markings
}
