// Package draft holds a net as a reader leaves it: with the line of each
// transition, and before the user's rates and servers are applied.
package draft

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Net is a net in the making.
type Net struct {
	Name        string
	Places      []petri.Place
	Transitions []Transition
	Capacities  []Capacity
	Measures    []petri.Measure
	Parameters  map[string]float64 // with their values, for the user's measures
	Notices     []string           // what the reader assumed

	// Heap, if not nil, is what the file holds in place of a net.
	Heap *heaps.Heap

	// Doubts are errors about what the file leaves open, where that can change only
	// the sizes of positive rates, weights and delays. The reader has gone on with a
	// stand-in, for those who ask nothing about timing.
	Doubts []error
}

// Transition is a transition in the making. Its Servers is 0 where the model
// does not say, and its Rate may be 0.
type Transition struct {
	petri.Transition
	Line    int
	Untimed bool // the model gives no rate

	// A variable input or output adds to a constant arc at the same place. A variable
	// inhibitor of weight 0 is no arc. A reset empties its place after the inputs are
	// taken, and before the outputs are added.
	VariableInputs, VariableOutputs, VariableInhibitors []VariableArc
	Resets                                              []int

	// Reads need their tokens, whether or not an input takes some of them. They do not
	// count towards the enabling degree or mass action.
	Reads []petri.Arc
}

// Notef records an assumption.
func (n *Net) Notef(format string, args ...any) {
	n.Notices = append(n.Notices, fmt.Sprintf(format, args...))
}

// Invalid restates an error of package petri, whose text ends with a remedy.
func Invalid(line int, err error) error {
	text := err.Error()
	if i := strings.LastIndex(text, "; "); i >= 0 {
		return source.Fail(line, text[:i], text[i+2:])
	}
	return source.Fail(line, text, "correct the model")
}

// Count returns value as an integer from least to [petri.MaxTokens]. The error
// calls it what.
func Count(value float64, least, line int, what string) (int, error) {
	if value != math.Trunc(value) || value < float64(least) || value > petri.MaxTokens {
		return 0, source.Fail(line, what+" is "+Number(value), fmt.Sprintf("make it a whole number from %d to %d", least, petri.MaxTokens))
	}
	return int(value), nil
}

// Number writes a value for a message, with every digit that matters.
func Number(value float64) string {
	if size := math.Abs(value); size >= 1 && size < 1e15 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// JoinArcs leaves each place once in each of the transition's lists, in the
// order of first mention. Weights add up; of inhibitors the least counts. It
// reports whether any arcs were joined.
func (t *Transition) JoinArcs(places []petri.Place) (bool, error) {
	joined := false
	for _, list := range []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Inhibitors} {
		position := make(map[int]int)
		arcs := (*list)[:0]
		for _, a := range *list {
			i, repeated := position[a.Place]
			switch {
			case !repeated:
				position[a.Place] = len(arcs)
				arcs = append(arcs, a)
			case list == &t.Inhibitors:
				arcs[i].Weight = min(arcs[i].Weight, a.Weight)
			case arcs[i].Weight+a.Weight > petri.MaxTokens:
				return false, source.Fail(t.Line,
					fmt.Sprintf("the arcs between %s and %s weigh more than %d together", source.Quote(t.Name), source.Quote(places[a.Place].Name), petri.MaxTokens),
					"lower their weights")
			default:
				arcs[i].Weight += a.Weight
			}
			joined = joined || repeated
		}
		*list = arcs
	}
	return joined, nil
}

// CheckSet refuses a --set of a name that is not among the model's parameters.
func CheckSet(set map[string]float64, parameters []string) error {
	unknown := maps.Clone(set)
	for _, name := range parameters {
		delete(unknown, name)
	}
	if len(unknown) == 0 {
		return nil
	}
	name := slices.Min(slices.Collect(maps.Keys(unknown)))
	remedy := "it has none, so drop --set"
	if len(parameters) > 0 {
		remedy = source.Suggest(name, parameters, "it has "+source.List(parameters))
	}
	return source.Fail(0, "--set names "+source.Quote(name)+", which is not a parameter of the model", remedy)
}

// Choose returns the index of the net that --net asks for, or of the only one.
func Choose(wanted string, names []string) (int, error) {
	switch {
	case len(names) == 0:
		return 0, source.Fail(0, "the file holds no net", "name a file that does")
	case wanted == "" && len(names) == 1:
		return 0, nil
	case wanted == "":
		err := source.Fail(0, fmt.Sprintf("the file holds %d nets", len(names)), "choose with --net among "+source.List(names))
		return 0, source.Offer(err, "net", names...)
	}
	i := slices.Index(names, wanted)
	if i < 0 {
		return 0, source.Fail(0, "the file has no net "+source.Quote(wanted), source.Suggest(wanted, names, "choose with --net among "+source.List(names)))
	}
	if slices.Contains(names[i+1:], wanted) {
		return 0, source.Fail(0, "several nets are named "+source.Quote(wanted), "rename all but one")
	}
	return i, nil
}
