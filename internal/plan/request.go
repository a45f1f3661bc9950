package plan

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// longestDistribution bounds the counts that a distribution lists.
const longestDistribution = 1 << 20

// NewRequest looks up the places whose distributions are wanted.
func NewRequest(net *petri.Net, distributions []string) (*measure.Request, error) {
	request, places := &measure.Request{Net: net}, measure.Places(net)
	for _, name := range distributions {
		i := slices.IndexFunc(places, func(g measure.Group) bool { return g.Name == source.Normalize(name) })
		if i < 0 {
			names := make([]string, len(places))
			for p, g := range places {
				names[p] = g.Name
			}
			return nil, fault.Invalid(fmt.Errorf("a distribution is asked of %q, which is not a place; %s", name, source.Suggest(name, names, "the places are "+source.List(names))))
		}
		request.Distributions = append(request.Distributions, places[i].Members)
	}
	return request, nil
}

// CheckDistributions takes the places' bounds, or nil if there are none.
func CheckDistributions(request *measure.Request, bounds []int) error {
	for _, places := range request.Distributions {
		for _, p := range places {
			if bounds != nil && bounds[p] > longestDistribution/len(places) {
				return &limit.Error{
					Cause:  fmt.Sprintf("the distribution of %q would list more than %d counts", request.Net.Places[p].Name, longestDistribution),
					Remedy: "ask for a measure such as Queue > 1000 instead",
				}
			}
		}
	}
	return nil
}
