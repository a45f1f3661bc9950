package rare

// Ways to gather markings into cells, from fine to coarse.

import (
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/petri"
)

// view has an aspect for each place. The key of a marking's cell is the sum of a hash for each place,
// so places of one class can swap their tokens within a cell.
type view []aspect

// aspect is what a view sees of a place. Of the blurred places of a class it sees only the sum of
// their tokens, and of the class 0 nothing.
type aspect struct {
	class   uint64
	blurred bool
}

func (a *aspect) hash(tokens int) uint64 {
	if a.blurred {
		return a.class * uint64(tokens)
	}
	return splitmix.Mix(a.class + uint64(tokens)*splitmix.Gamma)
}

// key returns that of a tangible marking.
func (v view) key(marking []int) (key uint64) {
	for p, tokens := range marking {
		key += v[p].hash(tokens)
	}
	return key
}

// views yields the views that are worth a try. The first tells all markings apart. The next take like
// places together. The last ones blur the places that are far from the target. No view loses sight of
// a place that hardly ever changes, since that is where a rare cause shows.
func (c *cone) views(usual [][]int) iter.Seq[view] {
	each := make(view, len(c.places))
	for p := range each {
		each[p].class = splitmix.Mix(uint64(p) + 1)
	}
	byShape, ranges := c.classes(func(float64) uint64 { return 0 }), usualRanges(usual)
	all := []view{
		each, c.classes(math.Float64bits), c.classes(c.rateBands()), byShape,
		c.blur(byShape, ranges, 0), c.blur(byShape, ranges, 1),
	}
	return func(yield func(view) bool) {
		for i, v := range all {
			if !slices.ContainsFunc(all[:i], v.like) && !yield(v) {
				return
			}
		}
	}
}

// rateBands returns what numbers a rate by the wide gaps among the net's rates below it. Units that
// differ a little then share a class, and a short outage does not share one with a long one.
func (c *cone) rateBands() func(float64) uint64 {
	const gap = 4 // a ratio
	var rates, starts []float64
	for _, t := range c.net.Transitions {
		rates = append(rates, t.Rate)
	}
	slices.Sort(rates)
	for i := 1; i < len(rates); i++ {
		if rates[i] > gap*rates[i-1] {
			starts = append(starts, rates[i])
		}
	}
	return func(rate float64) uint64 {
		return uint64(sort.Search(len(starts), func(i int) bool { return starts[i] > rate }))
	}
}

// like reports whether two views make the same cells.
func (v view) like(other view) bool {
	forth, back := map[aspect]aspect{}, map[aspect]aspect{}
	for p, a := range v {
		b := other[p]
		if _, known := forth[a]; !known {
			forth[a] = b
		}
		if _, known := back[b]; !known {
			back[b] = a
		}
		if forth[a] != b || back[b] != a || a.blurred != b.blurred || (a.class == 0) != (b.class == 0) {
			return false
		}
	}
	return true
}

// usualRanges returns, for each place, the counts between which it stays nearly always.
func usualRanges(usual [][]int) [][2]int {
	const tail = 200 // one snapshot in so many may lie outside, at each end
	ranges, counts := make([][2]int, len(usual[0])), make([]int, len(usual))
	for p := range ranges {
		for i, marking := range usual {
			counts[i] = marking[p]
		}
		slices.Sort(counts)
		ranges[p] = [2]int{counts[len(counts)/tail], counts[len(counts)-1-len(counts)/tail]}
	}
	return ranges
}

// blur pools the places beyond some distance that usually vary: it keeps only the sum of the tokens that
// are on their way to the target. Whatever lies behind a place that never runs out is dropped. To drop
// them all would hide how the target is fed, and give a sketch that is far too low.
func (c *cone) blur(v view, ranges [][2]int, near int) view {
	store := math.MaxInt // the distance of that place
	for p, r := range ranges {
		if c.distance[p] > near && 0 < r[0] && r[0] < r[1] {
			store = min(store, c.distance[p])
		}
	}
	v = slices.Clone(v)
	for p, r := range ranges {
		switch {
		case c.distance[p] <= near || r[0] == r[1]:
		case c.distance[p] < store:
			v[p] = aspect{splitmix.Gamma, true}
		default:
			v[p] = aspect{0, true}
		}
	}
	return v
}

// classes returns the view in which places are alike if their surroundings are, as far as a few
// arcs away, and if the target reads them alike. This is colour refinement. Rates are told apart by
// their hashes.
func (c *cone) classes(rate func(float64) uint64) view {
	const rounds = 3
	colours := make([]uint64, len(c.places))
	for range rounds {
		next := slices.Clone(colours)
		spread(c.target.Formula, 1, colours, next, math.Float64bits)
		for i := range c.net.Transitions {
			t := &c.net.Transitions[i]
			colour := combine(combine(rate(t.Rate), uint64(t.Servers)), uint64(t.Priority))
			if t.Immediate {
				colour++
			}
			if c.counted[i] {
				colour += 2
			}
			arcs := [][]petri.Arc{t.Inputs, t.Outputs, t.Inhibitors}
			for kind, list := range arcs {
				for _, a := range list {
					colour += combine(combine(uint64(kind), uint64(a.Weight)), colours[a.Place])
				}
			}
			for kind, list := range arcs {
				for _, a := range list {
					next[a.Place] += combine(combine(uint64(kind), uint64(a.Weight)), colour)
				}
			}
			spread(t.Guard, combine(colour, 1), colours, next, math.Float64bits)
			spread(t.RateFormula, combine(colour, 2), colours, next, rate)
			for _, a := range t.Assignments {
				next[a.Place] += combine(colour, 3)
				spread(a.Tokens, combine(colour, 4), colours, next, math.Float64bits)
			}
		}
		for p, colour := range next {
			colours[p] = splitmix.Mix(colour + 1)
		}
	}
	v := make(view, len(colours))
	for p, colour := range colours {
		v[p].class = colour
	}
	return v
}

func combine(a, b uint64) uint64 { return splitmix.Mix(splitmix.Mix(a+splitmix.Gamma) + b) }

// spread adds to the next colour of each place that a formula reads a hash of where it stands there.
func spread(f *petri.Formula, context uint64, colours, next []uint64, number func(float64) uint64) {
	if f == nil {
		return
	}
	if f.Op == petri.Tokens {
		next[f.Place] += combine(context, 0)
		return
	}
	// A part's surroundings are its siblings, without their own parts.
	context = combine(context, uint64(f.Op))
	args, ordered := f.Args, !slices.Contains([]petri.Op{petri.Add, petri.Mul, petri.And, petri.Or, petri.Min, petri.Max}, f.Op)
	if !ordered {
		args = operands(f, f.Op, nil)
	}
	for _, arg := range args {
		switch arg.Op {
		case petri.Number:
			context += combine(1, number(arg.Value))
		case petri.Tokens:
			context += combine(2, colours[arg.Place])
		}
	}
	for i, arg := range args {
		if ordered {
			context = combine(context, uint64(i))
		}
		spread(arg, context, colours, next, number)
	}
}

// operands appends those of an operation, however they are bracketed.
func operands(f *petri.Formula, op petri.Op, list []*petri.Formula) []*petri.Formula {
	if f.Op != op {
		return append(list, f)
	}
	for _, arg := range f.Args {
		list = operands(arg, op, list)
	}
	return list
}
