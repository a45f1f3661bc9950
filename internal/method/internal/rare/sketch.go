package rare

// The sketch: a Markov chain on the cells, which counts firings and not time.
//
// A cell keeps a few of its markings, drawn in proportion to the flow that reaches them. The moves of
// those give its arcs, and new markings to the cells at their ends, however seldom the net gets there.
// That is a weighted ensemble. Cells are opened in the order of their flow, until what flows into
// the others could not matter, even if it kept the target at its extreme for as long as the slowest
// way back takes.

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The base has the likeliest cells, until they hold baseShare of the snapshots. A view is too fine
	// if those that were seen baseSightings times hold less than leastBaseShare.
	baseShare, leastBaseShare, baseSightings = 0.5, 0.1, 3

	// A view is given up beyond so much work, in looks at a transition
	// or an arc. The markings that the cells keep have at most sketchCounts counts of tokens.
	sketchWork, sketchCounts = 1 << 28, 1 << 23

	// neglected is the share of the mean that the cells which stay closed may hold.
	neglected = 0.01

	// leastFlow ends the search. The square of a smaller mean would be too small for a float.
	leastFlow = 1e-140
)

// token is one of the markings that a cell keeps, as the firing that leads to it.
type token struct {
	from       []int // shared, and never changed
	transition int32 // -1 if from is the marking itself
	weight     float64
}

type arc struct {
	to  int32
	sum float64 // of the chances, or for a cell of the base the rates, in all looks
}

type cell struct {
	position
	tokens []token // offered since the last look
	arcs   []arc
	looks  float64 // at one of its markings; 0 while it is closed

	// The sums, in all looks, of how long a stay lasts, of what it adds to the target, and of the absolute value of that.
	time, reward, size float64

	// flow is how often the cell is entered in unit time. For a cell of the base it is its probability.
	flow       float64
	importance float64
}

// sighting is what the looks have shown of a transition.
type sighting struct {
	slowest  float64 // of its rates, or 0
	everyday bool    // it is enabled somewhere in the base

	// Its greatest flow, and the cell to which that goes.
	flow float64
	to   int32
}

func (s *sighting) add(rate, flow float64, to int32, inBase bool) {
	s.slowest = min(cmp.Or(s.slowest, rate), rate)
	s.everyday = s.everyday || inBase
	if flow > s.flow {
		s.flow, s.to = flow, to
	}
}

type sketch struct {
	mover
	random  *rand.Rand
	width   int  // the tokens of a cell
	blurred bool // some place is

	cells []cell
	index index
	base  int       // the number of its cells, which come first
	homes [][][]int // by cell of the base: the snapshots in it
	open  []int32   // the other cells that were looked at, in that order
	arcs  int

	seen     []sighting // by transition
	creeping bool       // some flow that may matter was still growing steadily when the sweeps ended

	// The mean of the target's excess and of its absolute value, and the importance that leaves the base
	// in unit time.
	mean, size, importanceFlow float64

	usualImportance float64 // of a firing out of the base, on average
}

func newSketch(c *cone, v view, usualValue float64, usual [][]int, random *rand.Rand) *sketch {
	s := &sketch{mover: mover{cone: c, view: v, usual: usualValue}, random: random, width: 1, index: make(index, 1<<8)}
	s.seen = make([]sighting, len(c.net.Transitions))
	classes := map[uint64]bool{}
	for _, a := range v {
		switch {
		case a.blurred:
			s.width, s.blurred = 16, true
		case classes[a.class]:
			s.width = max(s.width, 4)
		}
		classes[a.class] = true
	}
	homes := map[uint64][][]int{}
	for _, marking := range usual {
		key := v.key(marking)
		homes[key] = append(homes[key], marking)
	}
	covered := 0.0
	for _, key := range slices.SortedFunc(maps.Keys(homes), func(a, b uint64) int { return cmp.Or(len(homes[b])-len(homes[a]), cmp.Compare(a, b)) }) {
		if covered >= baseShare || len(homes[key]) < baseSightings {
			break
		}
		share := float64(len(homes[key])) / float64(len(usual))
		s.cells[s.cellAt(position{key: key})].flow = share
		s.homes = append(s.homes, homes[key])
		covered += share
	}
	if covered >= leastBaseShare {
		s.base = len(s.cells)
	}
	return s
}

func (s *sketch) cellAt(at position) int32 {
	i := s.index.find(at.key)
	if i < 0 {
		i = int32(len(s.cells))
		s.index.add(at.key, i)
		s.cells = append(s.cells, cell{position: at})
	}
	return i
}

// learn reports whether it found the ways to the target within its limits.
func (s *sketch) learn(ctx context.Context) bool {
	const descent = 30 // of the least flow at which a cell is opened
	const mostRefinements = 3
	if s.base == 0 {
		return false
	}
	s.lookAtAll()
	for least, refined := s.leak()/descent, 0; least > leastFlow && refined < mostRefinements; least /= descent {
		for round := range s.growingRounds() {
			if round > 0 {
				s.lookAtAll()
				s.solveFlows(quickSweeps)
			}
			if !s.grow(ctx, least) || s.work > sketchWork {
				return false
			}
		}
		exhausted := s.leak() == 0 && !s.blurred
		if !exhausted && (!s.complete(quickSweeps) || s.cheap() && least > descent*leastFlow) {
			continue
		}
		s.refine(ctx)
		refined++
		if s.complete(thoroughSweeps) {
			s.guard()
			s.homes = nil
			for i := range s.cells {
				s.cells[i].tokens, s.cells[i].arcs = nil, nil
			}
			return s.importanceFlow > 0 && !s.creeping
		}
		if exhausted && s.width == 1 {
			break
		}
	}
	return false
}

// unfollowed names the transitions whose chief firing leads into a closed cell.
func (s *sketch) unfollowed() (names []string) {
	for t, seen := range s.seen {
		if s.cells[seen.to].looks == 0 {
			names = append(names, s.net.Transitions[t].Name)
		}
	}
	return names
}

// cheap reports whether the sketch is so small that it may as well grow, though it seems complete. That
// is no more than a guess for as long as any cell is closed.
func (s *sketch) cheap() bool {
	const fewCells, fewSampledCells, littleWork = 1 << 12, 1 << 8, 1 << 23
	return !s.blurred && s.work < littleWork && (len(s.cells) < fewSampledCells || s.width == 1 && len(s.cells) < fewCells)
}

// growingRounds returns how often the cells are looked at before the next ones are opened. The first
// markings that reach a blurred cell may all be of a kind that gets no further.
func (s *sketch) growingRounds() int {
	if s.blurred {
		return 12
	}
	return 1
}

func (s *sketch) lookAtAll() {
	for i := range int32(s.base) {
		s.look(i)
	}
	for _, i := range s.open {
		s.look(i)
	}
}

// grow opens the cells with at least some flow, and reports whether that stayed within the limits.
func (s *sketch) grow(ctx context.Context, least float64) bool {
	for opened := true; opened; {
		opened = false
		for i := int32(s.base); int(i) < len(s.cells); i++ {
			if c := &s.cells[i]; c.looks > 0 || c.flow < least {
				continue
			}
			if len(s.cells) > s.mostCells() || s.work > sketchWork || s.counts() > sketchCounts || ctx.Err() != nil {
				return false
			}
			s.open = append(s.open, i)
			s.look(i)
			opened = true
		}
	}
	return true
}

// mostCells returns how many may be reached. A view that blurs places needs far more looks at each,
// and one that is about to succeed is worth more.
func (s *sketch) mostCells() int {
	switch {
	case s.blurred:
		return 1 << 12
	case s.size > 0 && s.width == 1:
		return 1 << 18
	}
	return 1 << 16
}

// refine looks at each cell again and again, if its markings differ. Where places are blurred, what
// they hold in a far cell settles only after many firings.
func (s *sketch) refine(ctx context.Context) {
	const widest, refiningWork = 256, sketchWork / 4
	if s.width == 1 {
		return
	}
	rounds, until := 32, s.work+refiningWork/4
	if s.blurred {
		rounds, until = 256, s.work+refiningWork
	}
	for round := 1; round <= rounds && s.work < until && ctx.Err() == nil; round++ {
		began := s.work
		s.lookAtAll()
		if 2*(s.work-began)*(rounds-round) < until-s.work && s.width < widest && 2*s.counts() <= sketchCounts {
			s.width *= 2
		}
		if round%max(rounds/16, 1) == 0 {
			s.solveFlows(quickSweeps)
		}
		if round&(round-1) == 0 && round < rounds {
			s.forget()
		}
	}
}

// counts returns how many counts of tokens the open cells may hold.
func (s *sketch) counts() int { return len(s.open) * s.width * len(s.places) }

// forget halves the weight of the looks so far, whose markings were drawn by cruder flows.
func (s *sketch) forget() {
	for i := range s.cells {
		c := &s.cells[i]
		c.looks, c.time, c.reward, c.size = c.looks/2, c.time/2, c.reward/2, c.size/2
		for k := range c.arcs {
			c.arcs[k].sum /= 2
		}
	}
}

// look adds the moves of some of a cell's markings to its arcs.
func (s *sketch) look(i int32) {
	markings := s.draw(i)
	for slot, marking := range markings {
		at := s.cells[i].position
		s.list(marking, at)
		divisor := 1.0
		if int(i) >= s.base {
			divisor = s.total
			// An excursion that comes here reports a formula with no value.
			reward, err := s.stay(marking, at)
			if err != nil {
				reward = 1 / s.total
			}
			if !at.vanishing {
				s.cells[i].time += 1 / s.total
			}
			s.cells[i].reward += reward
			s.cells[i].size += math.Abs(reward)
		}
		s.cells[i].looks++
		for _, m := range s.moves {
			to, flow := s.cellAt(m.to), s.cells[i].flow*m.rate/divisor/float64(len(markings))
			s.seen[m.transition].add(m.rate, flow, to, int(i) < s.base)
			s.addArc(i, to, m.rate/divisor)
			s.offer(to, slot, token{marking, m.transition, flow})
		}
	}
}

func (s *sketch) addArc(from, to int32, chance float64) {
	c := &s.cells[from]
	k := slices.IndexFunc(c.arcs, func(a arc) bool { return a.to == to })
	if k < 0 {
		k = len(c.arcs)
		c.arcs = append(c.arcs, arc{to: to})
		s.arcs++
	}
	c.arcs[k].sum += chance
	s.work += k / 4
}

// offer keeps one of the tokens that come to a slot, in proportion to their weights.
func (s *sketch) offer(to int32, slot int, t token) {
	if int(to) < s.base {
		return
	}
	c := &s.cells[to]
	if len(c.tokens) < s.width {
		c.tokens = append(c.tokens, make([]token, s.width-len(c.tokens))...)
	}
	if c.looks == 0 {
		c.flow += t.weight
	}
	kept := &c.tokens[slot]
	kept.weight += t.weight
	if kept.from == nil || s.random.Float64()*kept.weight < t.weight {
		kept.from, kept.transition = t.from, t.transition
	}
}

// draw returns markings of a cell, each of which stands for as much of it as the others.
func (s *sketch) draw(i int32) (markings [][]int) {
	if int(i) < s.base {
		for range s.width {
			markings = append(markings, s.homes[i][s.random.IntN(len(s.homes[i]))])
		}
		return markings
	}
	tokens, total := s.cells[i].tokens, 0.0
	for _, t := range tokens {
		total += t.weight
	}
	sum, offset := 0.0, s.random.Float64()
	for k := range tokens {
		t := &tokens[k]
		sum += t.weight
		t.weight = 0
		for (float64(len(markings))+offset)*total < sum*float64(s.width) && len(markings) < s.width {
			if t.transition >= 0 {
				t.from = slices.Clone(t.from)
				s.net.Transitions[t.transition].Fire(t.from)
				t.transition = -1
				s.work += len(t.from) / 4
			}
			markings = append(markings, t.from)
		}
	}
	return markings
}
