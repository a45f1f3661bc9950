package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

const (
	shortList = 24   // rows that a table shows whole
	excerpt   = 12   // and those that it shows of a longer list
	longList  = 2000 // rows of a folded table

	mostHistograms = 12
	mostCounts     = 20_000 // in one histogram
)

// family drops the digits of a name.
func family(name string) string { return strings.Join(strings.FieldsFunc(name, unicode.IsDigit), "") }

// choose returns the indices of at most so many names, in order. It takes one of each family,
// such as Fork0 and Fork1, before a second of any. The names from index first on are sums of
// colours, and come before all.
func choose(names []string, first, most int) []int {
	turns, indices, members := make([]int, len(names)), make([]int, len(names)), map[string]int{}
	for i, name := range names {
		if indices[i] = i; i < first {
			f := family(name)
			members[f]++
			turns[i] = members[f]
		}
	}
	slices.SortFunc(indices, func(a, b int) int { return cmp.Or(turns[a]-turns[b], a-b) })
	return slices.Sorted(slices.Values(indices[:min(len(indices), most)]))
}

func pick[T any](list []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = list[index]
	}
	return picked
}

func mapped[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// histogramPlaces passes over a place that may hold too many tokens to list.
func (r *Report) histogramPlaces() []string {
	net := r.subject.Net
	if net == nil {
		return nil
	}
	tokens := 0
	for _, p := range net.Places {
		tokens += p.Tokens
	}
	listable := func(g measure.Group) bool {
		if r.verdict == nil || r.verdict.Bounds == nil {
			return tokens <= mostCounts
		}
		return slices.Max(pick(r.verdict.Bounds, g.Members))*len(g.Members) <= mostCounts
	}
	var names []string
	unfolded := 0
	for i, g := range measure.Places(net) {
		if listable(g) {
			if names = append(names, g.Name); i < len(net.Places) {
				unfolded++
			}
		}
	}
	return pick(names, choose(names, unfolded, mostHistograms))
}
