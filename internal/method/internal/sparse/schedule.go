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
	"sync"
	"sync/atomic"
)

type schedule struct {
	lanes      int
	order      []int32   // of the blocks, in a forward sweep
	position   []int32   // by block: in order
	neighbours [][]int32 // by block
}

// newSchedule makes rounds, in each of which a lane gives its next block unless that is a
// neighbour of one that the round already has.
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
	for round := 1; len(s.order) < n; round++ {
		inRound := func(block int32) bool { return roundOf[block] == round }
		for lane, block := range next {
			if s.lane(block) != lane || slices.ContainsFunc(s.neighbours[block], inRound) {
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
	workers = min(workers, s.lanes, runtime.GOMAXPROCS(0))
	p := newProgress(len(s.order))
	work := func(worker int) {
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
						p.await(other, sweep+1)
					} else {
						p.await(other, sweep)
					}
				}
				if ctx.Err() == nil {
					visit(block, backward)
				}
				p.advance(block)
			}
		}
	}
	var running sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		running.Go(func() { work(worker) })
	}
	work(0)
	running.Wait()
}

// progress counts the sweeps that each block has had.
type progress struct {
	sweeps   []atomic.Int32
	sleepers atomic.Int32
	moved    *sync.Cond
}

func newProgress(blocks int) *progress {
	return &progress{sweeps: make([]atomic.Int32, blocks), moved: sync.NewCond(new(sync.Mutex))}
}

// await spins for about as long as a few blocks take, since to be woken takes longer than that.
func (p *progress) await(block, sweeps int32) {
	const spins = 1 << 18
	for range spins {
		if p.sweeps[block].Load() >= sweeps {
			return
		}
	}
	p.moved.L.Lock()
	defer p.moved.L.Unlock()
	p.sleepers.Add(1)
	defer p.sleepers.Add(-1)
	for p.sweeps[block].Load() < sweeps {
		p.moved.Wait()
	}
}

func (p *progress) advance(block int32) {
	p.sweeps[block].Add(1)
	if p.sleepers.Load() > 0 {
		p.moved.L.Lock()
		p.moved.Broadcast()
		p.moved.L.Unlock()
	}
}
