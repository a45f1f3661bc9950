package layout

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// untangle orders the layers, and returns the crossings that are left. It keeps the best of
// several starts, which are fewer in a large graph.
func untangle(layers [][]*slot, slots int) int {
	const sweeps, work, mostStarts = 12, 6000, 40
	random := rand.New(rand.NewPCG(1, 1))
	var best [][]*slot
	fewest := -1
	for start := 0; start < min(work/(slots+1)+1, mostStarts) && fewest != 0; start++ {
		for _, layer := range layers {
			if start > 0 {
				random.Shuffle(len(layer), func(i, j int) { layer[i], layer[j] = layer[j], layer[i] })
			}
			number(layer)
		}
		for sweep := range sweeps {
			sortByNeighbours(layers, sweep%2 == 0)
			for _, layer := range layers {
				transpose(layer, sweep%4 >= 2)
			}
			if n := crossings(layers); fewest < 0 || n < fewest {
				fewest, best = n, nil
				for _, layer := range layers {
					best = append(best, slices.Clone(layer))
				}
			}
		}
	}
	copy(layers, best)
	return fewest
}

func number(layer []*slot) {
	for i, s := range layer {
		s.index = i
	}
}

// sortByNeighbours sorts each layer by the mean position of its neighbours in the one before.
// A slot that has none stays where it is.
func sortByNeighbours(layers [][]*slot, downwards bool) {
	each, side := slices.Backward(layers), func(s *slot) []*slot { return s.below }
	if downwards {
		each, side = slices.All(layers), func(s *slot) []*slot { return s.above }
	}
	for _, layer := range each {
		var movable []*slot
		means := make([]float64, len(layer))
		for i, s := range layer {
			for _, other := range side(s) {
				means[i] += float64(other.index)
			}
			if len(side(s)) > 0 {
				means[i], movable = means[i]/float64(len(side(s))), append(movable, s)
			}
		}
		slices.SortStableFunc(movable, func(a, b *slot) int { return cmp.Compare(means[a.index], means[b.index]) })
		for i, s := range layer {
			if len(side(s)) > 0 {
				layer[i], movable = movable[0], movable[1:]
			}
		}
		number(layer)
	}
}

// transpose swaps neighbours where that removes crossings. With ties it also swaps those that
// cross either way, to get off a plateau.
func transpose(layer []*slot, ties bool) {
	const passes = 4
	for pass := range passes {
		for i := 1; i < len(layer); i++ {
			a, b := layer[i-1], layer[i]
			now, swapped := inversions(a.above, b.above)+inversions(a.below, b.below), inversions(b.above, a.above)+inversions(b.below, a.below)
			if swapped < now || ties && pass == 0 && swapped == now && now > 0 {
				layer[i-1], layer[i], a.index, b.index = b, a, i, i-1
			}
		}
	}
}

// inversions counts the crossings between the edges of a slot and those of one to its right.
func inversions(ofLeft, ofRight []*slot) (n int) {
	for _, a := range ofLeft {
		for _, b := range ofRight {
			if a.index > b.index {
				n++
			}
		}
	}
	return n
}

func crossings(layers [][]*slot) (n int) {
	for _, layer := range layers {
		var earlier []*slot
		for _, s := range layer {
			n, earlier = n+inversions(earlier, s.below), append(earlier, s.below...)
		}
	}
	return n
}
