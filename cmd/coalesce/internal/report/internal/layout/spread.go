package layout

import (
	"math"
	"slices"
)

// gap is the least room between two slots.
const gap = 14

// spread sets each X, and returns the width. It makes the edges upright by least squares, a
// layer at a time; the last rounds weigh long slants less, which straightens most edges fully.
func spread(layers, routes [][]*slot) float64 {
	const rounds = 120
	for round := range rounds {
		each := slices.All(layers)
		if round%2 == 1 {
			each = slices.Backward(layers)
		}
		for _, layer := range each {
			settle(layer, round >= rounds*2/3)
		}
	}
	for range 2 { // one edge may make room for another
		for _, route := range routes {
			align(layers, route[1:len(route)-1])
		}
	}
	least, most := math.Inf(1), math.Inf(-1)
	for _, s := range slices.Concat(layers...) {
		least, most = min(least, s.X-s.left), max(most, s.X+s.right)
	}
	for _, s := range slices.Concat(layers...) {
		s.X -= least
	}
	return max(most-least, 0)
}

// settle puts a layer's slots as near to their neighbours as their order and sizes allow. Less
// the room that those before it take, each X must not fall: that is isotonic regression, which
// pooling adjacent violators solves.
func settle(layer []*slot, straighten bool) {
	type pool struct {
		first       int
		sum, weight float64
	}
	var pools []pool
	offsets := make([]float64, len(layer))
	for i, s := range layer {
		if i > 0 {
			offsets[i] = offsets[i-1] + layer[i-1].right + gap + s.left
		}
		const inertia = 1e-3 // holds a node that has no edge
		p := pool{i, -inertia * offsets[i], inertia}
		for _, other := range slices.Concat(s.above, s.below) {
			weight := 1.0
			if s.passage && other.passage {
				weight = 6
			} else if s.passage || other.passage {
				weight = 0.5
			}
			if straighten {
				weight *= gap / (1 + math.Abs(s.X-other.X))
			}
			p.sum, p.weight = p.sum+weight*(other.X-offsets[i]), p.weight+weight
		}
		for len(pools) > 0 {
			last := pools[len(pools)-1]
			if last.sum/last.weight <= p.sum/p.weight {
				break
			}
			p, pools = pool{last.first, last.sum + p.sum, last.weight + p.weight}, pools[:len(pools)-1]
		}
		pools = append(pools, p)
	}
	end := len(layer)
	for _, p := range slices.Backward(pools) {
		for i := p.first; i < end; i++ {
			layer[i].X = p.sum/p.weight + offsets[i]
		}
		end = p.first
	}
}

// align puts the passages of an edge in one line, for as long as each has room for that.
func align(layers [][]*slot, passages []*slot) {
	for len(passages) > 0 {
		low, high, sum, n := math.Inf(-1), math.Inf(1), 0.0, 0
		for _, s := range passages {
			layer, from, to := layers[s.Layer], low, high
			i := slices.Index(layer, s)
			if i > 0 {
				from = max(from, layer[i-1].X+layer[i-1].right+gap)
			}
			if i+1 < len(layer) {
				to = min(to, layer[i+1].X-layer[i+1].left-gap)
			}
			if n > 0 && from > to {
				break
			}
			low, high, sum, n = from, to, sum+s.X, n+1
		}
		for _, s := range passages[:n] {
			s.X = min(max(sum/float64(n), low), high)
		}
		passages = passages[n:]
	}
}
