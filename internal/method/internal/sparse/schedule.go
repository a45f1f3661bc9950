package sparse

// Sweeps in parallel, with the result of one worker.
//
// The blocks are cut into a few lanes, which a sweep takes in turns. That order is fixed by the
// matrix alone. Each worker has some lanes, and waits before a block until its neighbours, the
// blocks that share an arc with it, are just as far as that order has them.

import (
	"context"
	"math/bits"
	"runtime"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/parallel"
)

type schedule struct {
	lanes      int
	order      []int32   // of the blocks, in a forward sweep
	position   []int32   // by block: in order
	neighbours [][]int32 // by block
}

// slack is the number of rounds that part neighbours in different lanes, so that a worker which is
// a little late holds up no other.
const slack = 3

// newSchedule makes rounds, in each of which a lane gives its next block unless another lane has
// just given a neighbour of that.
func newSchedule(blocks []block) schedule {
	n := len(blocks)
	s := schedule{lanes: 1 << ((bits.Len(uint(n)) - 1) / 2), position: make([]int32, n), neighbours: make([][]int32, n)}
	for i := range blocks {
		for _, source := range blocks[i].sources {
			s.neighbours[i] = append(s.neighbours[i], source)
			s.neighbours[source] = append(s.neighbours[source], int32(i))
		}
	}
	next := make([]int32, s.lanes)
	for i := n - 1; i >= 0; i-- {
		slices.Sort(s.neighbours[i])
		s.neighbours[i] = slices.Compact(s.neighbours[i])
		next[s.lane(int32(i))] = int32(i)
	}
	roundOf := make([]int, n)
	for round := slack; len(s.order) < n; round++ {
		for lane, block := range next {
			recent := func(other int32) bool { return roundOf[other] > round-slack && s.lane(other) != lane }
			if s.lane(block) != lane || slices.ContainsFunc(s.neighbours[block], recent) {
				continue
			}
			roundOf[block] = round
			s.position[block] = int32(len(s.order))
			s.order = append(s.order, block)
			next[lane]++
		}
	}
	return s
}

func (s *schedule) lane(block int32) int { return int(block) * s.lanes / len(s.position) }

// run visits all blocks so many times, forwards and backwards in turn. It stops early if ctx ends.
func (s *schedule) run(ctx context.Context, workers, sweeps int, visit func(block int32, backward bool)) {
	workers = max(min(workers, s.lanes, runtime.GOMAXPROCS(0)), 1)
	p := parallel.NewProgress(len(s.order))
	parallel.Together(workers, func(worker int) {
		for sweep := range int32(sweeps) {
			backward := sweep%2 == 1
			for i := range s.order {
				if backward {
					i = len(s.order) - 1 - i
				}
				block := s.order[i]
				if s.lane(block)*workers/s.lanes != worker {
					continue
				}
				for _, other := range s.neighbours[block] {
					if earlier := s.position[other] < int32(i); earlier != backward {
						p.Await(other, sweep+1)
					} else {
						p.Await(other, sweep)
					}
				}
				if ctx.Err() == nil {
					visit(block, backward)
				}
				p.Advance(block)
			}
		}
	})
}
