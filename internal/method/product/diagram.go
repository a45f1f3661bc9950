package product

import (
	"maps"
	"slices"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/update"
)

// diagram is a reachability diagram with a weight on each edge. A marking weighs the product
// along its path.
type diagram struct {
	levels []level
	total  wide.Number
}

type level struct {
	flat.Layer
	place int

	values  []int32       // the tokens that occur, rising
	weights []wide.Number // as values; the first is 1

	slot       []int32   // by edge, into values
	cumulative []float64 // by edge, the chance of it or an earlier one of its node

	above  []wide.Number // by node, the weight of the paths from the root, over the total
	onward []wide.Number // by child, the weight of the paths to the end
}

const edgeBytes, nodeBytes, valueBytes = 12, 32, 20

// weigh sums upwards, which gives the chances to draw by, and then downwards.
func (l *Law) weigh(set flat.Layers, tables *ledger) error {
	d, below := l.diagram, []wide.Number{wide.One}
	for i := range slices.Backward(d.levels) {
		v := &d.levels[i]
		v.Layer, v.onward = set[i], below
		if err := tables.take(edgeBytes*len(v.Edges) + nodeBytes*v.Width()); err != nil {
			return err
		}
		if err := l.weighValues(v, tables); err != nil {
			return err
		}
		below, v.cumulative = make([]wide.Number, v.Width()), make([]float64, len(v.Edges))
		var sums []wide.Number
		for n := range below {
			sums = sums[:0]
			for e := v.First[n]; e < v.First[n+1]; e++ {
				below[n] = below[n].Plus(v.weights[v.slot[e]].Times(v.onward[v.Edges[e].Child]))
				sums = append(sums, below[n])
			}
			for k, sum := range sums {
				v.cumulative[int(v.First[n])+k] = sum.Over(below[n]).Float()
			}
			if err := tables.step(0); err != nil {
				return err
			}
		}
	}
	d.total = below[0]
	above := []wide.Number{wide.One.Over(d.total)}
	for i := range d.levels {
		if err := tables.take(0); err != nil {
			return err
		}
		v := &d.levels[i]
		v.above, above = above, v.descend(above, v.weights)
	}
	return nil
}

func (l *Law) weighValues(v *level, tables *ledger) error {
	slots := map[int32]int32{}
	for _, e := range v.Edges {
		slots[e.Value] = 0
		if err := tables.step(0); err != nil {
			return err
		}
	}
	v.values, v.weights = slices.Sorted(maps.Keys(slots)), []wide.Number{wide.One}
	factor, lastGap := wide.One, int32(0)
	for i := 1; i < len(v.values); i++ {
		tokens, gap := v.values[i], v.values[i]-v.values[i-1]
		if gap != lastGap {
			factor, lastGap = exp2(&l.logFactors[v.place], int64(gap)), gap
		}
		slots[tokens] = int32(i)
		v.weights = append(v.weights, v.weights[i-1].Times(factor).Over(l.services[v.place].falling(int(tokens), int(gap))))
	}
	v.slot = make([]int32, len(v.Edges))
	for e, edge := range v.Edges {
		v.slot[e] = slots[edge.Value]
	}
	return tables.take(valueBytes * len(v.values))
}

// descend carries masses from the nodes to their children, with some weights for the values.
func (v *level) descend(masses, weights []wide.Number) []wide.Number {
	next := make([]wide.Number, len(v.onward))
	for n, mass := range masses {
		for e := v.First[n]; e < v.First[n+1]; e++ {
			child := v.Edges[e].Child
			next[child] = next[child].Plus(mass.Times(weights[v.slot[e]]))
		}
	}
	return next
}

// close returns the probability of the markings that continue some masses on the children.
func (v *level) close(masses []wide.Number) (sum wide.Number) {
	for child, mass := range masses {
		sum = sum.Plus(mass.Times(v.onward[child]))
	}
	return sum
}

// scaled returns the weights, each times a function of its tokens.
func (v *level) scaled(factor func(tokens int) wide.Number) []wide.Number {
	weights := make([]wide.Number, len(v.weights))
	for i, tokens := range v.values {
		weights[i] = v.weights[i].Times(factor(int(tokens)))
	}
	return weights
}

// mean counts from the least value, so that a place that never changes comes out exactly.
func (v *level) mean() wide.Number {
	least := int(v.values[0])
	excess := v.scaled(func(tokens int) wide.Number { return wide.Of(float64(tokens - least)) })
	return wide.Of(float64(least)).Plus(v.close(v.descend(v.above, excess)))
}

func (d *diagram) draw(stream update.Stream, marking []int) {
	var node mdd.Node
	for i := range d.levels {
		v := &d.levels[i]
		e := int(v.First[node])
		if chances := v.cumulative[e:v.First[node+1]]; len(chances) > 1 {
			e += pick(chances, stream.Uniform(uint64(i)))
		}
		marking[v.place], node = int(v.Edges[e].Value), v.Edges[e].Child
	}
}

// pick returns the first index whose cumulative chance exceeds a uniform variate, or the length.
func pick(cumulative []float64, uniform float64) int {
	return sort.Search(len(cumulative), func(i int) bool { return cumulative[i] > uniform })
}
