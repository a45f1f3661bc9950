package draft

import (
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/petri"
)

// All is the index that matches any other.
const All = "all"

// Families holds the places that are named like Cell[1,2], by the name before the bracket.
type Families map[string]Family

// Family lists its members in the order of the places.
type Family []member

type member struct {
	place   int
	indices []string
}

// NewFamilies sorts places into families.
func NewFamilies(places []petri.Place) Families {
	families := Families{}
	for p, place := range places {
		name, rest, _ := strings.Cut(place.Name, "[")
		if indices, closed := strings.CutSuffix(rest, "]"); closed {
			families[name] = append(families[name], member{p, strings.Split(indices, ",")})
		}
	}
	return families
}

// Members returns the places whose indices match.
func (f Family) Members(indices []string) (places []int) {
	for _, m := range f {
		if slices.EqualFunc(indices, m.indices, func(wanted, index string) bool { return wanted == All || wanted == index }) {
			places = append(places, m.place)
		}
	}
	return places
}

// Member spells a name with its indices, if it has any.
func Member(name string, indices []string) string {
	if len(indices) == 0 {
		return name
	}
	return name + "[" + strings.Join(indices, ",") + "]"
}

// Total returns the tokens of one place or more together.
func Total(places []int) *petri.Formula {
	terms := make([]*petri.Formula, len(places))
	for i, p := range places {
		terms[i] = petri.TokensOf(p)
	}
	return petri.Add.Of(terms...)
}
