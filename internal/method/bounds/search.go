package bounds

// Some facts have the form "no marking is like this". They are proved by narrowing the
// spans of the places under invariants and clauses, and by trying each way to meet a clause.

import (
	"math"
	"slices"
)

// clause holds if one of its conditions does.
type clause struct {
	conditions []condition
	chosen     int // 1 + the condition that is being tried, or 0
	queued     bool
}

type search struct {
	spans   []span
	box     box
	clauses []*clause
	watch   [][]*clause // by place
	queue   []*clause
	trail   []effect // earlier spans
	work    int      // left
}

// tangibleSearch starts from what holds in all tangible markings.
func (m *model) tangibleSearch() *search {
	s := &search{spans: slices.Clone(m.reachable), watch: make([][]*clause, len(m.reachable)), work: searchWork}
	s.box = boxOf(s.spans)
	for _, flow := range m.semiflows {
		if f := m.invariant(flow); -f.constant < exactBelow {
			s.add(f.from(0))
			s.add(f.times(-1).from(0))
		}
	}
	for _, places := range m.traps {
		s.add(tokensIn(places).from(1))
	}
	for _, t := range m.transitions {
		if t.Immediate {
			s.disable(t)
		}
	}
	return s
}

func (s *search) add(conditions ...condition) {
	c := &clause{conditions: conditions}
	s.clauses = append(s.clauses, c)
	s.wake(c)
	for _, condition := range conditions {
		for _, t := range condition.terms {
			s.watch[t.Variable] = append(s.watch[t.Variable], c)
		}
		s.work += 20 * len(condition.terms)
	}
}

func (s *search) disable(t *transition) {
	if t.opaque {
		return
	}
	var failures []condition
	for _, c := range t.conditions {
		failures = append(failures, c.not())
	}
	s.add(failures...)
}

func (s *search) wake(c *clause) {
	if !c.queued {
		c.queued, s.queue = true, append(s.queue, c)
	}
}

// open returns how many conditions of a clause may hold, and one of them. It is met if one must.
func (s *search) open(c *clause) (count, last int, met bool) {
	for i, condition := range c.conditions {
		if c.chosen > 0 && i != c.chosen-1 {
			continue
		}
		s.work -= len(condition.terms)
		if sum := s.box.sum(condition.terms); sum.high >= condition.least {
			count, last, met = count+1, i, met || sum.low >= condition.least
		}
	}
	return count, last, met
}

// impose narrows the spans by a condition, and reports whether any marking is left.
func (s *search) impose(c condition) bool {
	possible := s.box.sum(c.terms).high >= c.least
	c.narrowed(s.box, func(p int, narrower span) {
		if possible = possible && !narrower.empty(); possible && narrower.low < exactBelow {
			s.trail, s.spans[p] = append(s.trail, effect{span: s.spans[p], place: p}), narrower
			for _, watcher := range s.watch[p] {
				s.wake(watcher)
			}
			s.work -= len(s.watch[p])
		}
	})
	return possible
}

// settle imposes some conditions and all that follows. It reports false on a contradiction.
func (s *search) settle(conditions ...condition) bool {
	possible := !slices.ContainsFunc(conditions, func(c condition) bool { return !s.impose(c) })
	// Bounds can creep by one token a round, so the rounds are limited too.
	for left := 20 * len(s.clauses); len(s.queue) > 0; left-- {
		c := s.queue[0]
		if s.queue, c.queued = s.queue[1:], false; !possible || s.work < 0 || left < 0 {
			continue
		}
		if count, last, met := s.open(c); !met && count <= 1 {
			possible = count == 1 && s.impose(c.conditions[last])
		}
	}
	return possible
}

func (s *search) undo(to int) {
	for _, e := range slices.Backward(s.trail[to:]) {
		s.spans[e.place] = e.span
	}
	s.trail = s.trail[:to]
}

// excludes reports whether some conditions lead to a contradiction, without branching.
func (s *search) excludes(conditions ...condition) bool {
	defer s.undo(len(s.trail))
	return !s.settle(conditions...)
}

// refutes reports whether every way to meet the clauses ends in a contradiction, or in
// spans that impossible rejects.
func (s *search) refutes(impossible func() bool) bool {
	defer s.undo(len(s.trail))
	if !s.settle() {
		return true
	}
	var next *clause
	fewest := math.MaxInt
	for _, c := range s.clauses {
		if len(c.conditions) > 1 && fewest > 2 {
			if count, _, met := s.open(c); !met && count > 1 && count < fewest {
				next, fewest = c, count
			}
		}
	}
	if s.work -= len(s.clauses); s.work < 0 || next == nil {
		return s.work >= 0 && impossible()
	}
	defer func() { next.chosen = 0 }()
	for next.chosen = 1; next.chosen <= len(next.conditions); next.chosen++ {
		if s.wake(next); !s.refutes(impossible) {
			return false
		}
	}
	return true
}
