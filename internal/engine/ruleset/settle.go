package ruleset

// A step of a net with immediate transitions: a timed rule, then settling.
//
// Each immediate rule has a Poisson clock whose rate is its width, and fires where it
// is enabled when that rings. All markings hear the same clocks. Clocks of a higher
// priority are infinitely faster: they start afresh after each ring of a lower one,
// and run until they enable nothing. So a priority needs no guard, and a step is a
// sequence of plain rules, which every engine can take.
//
// Invariant: a rule that some marking enables is pending. The rings of other rules
// would change nothing, so what becomes of a marking does not depend on its company.
//
// Such steps may only permute markings, and then never couple. So one step in a few
// is cut: it fires only on one side of a random threshold on a place that its cascade
// reads. Every marking is on that side half of the time, and the rule is wider to make
// up for it. Two markings that would settle differently differ in such a place, so one
// can move while the other stays, and the paper's proof that coupling ends applies.

import (
	"context"
	"math"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// Two steps in cutEvery are cut, one to each side.
const cutEvery = 17

// Effect is what a rule did to some markings.
type Effect int8

// The effects. A target that is unsure answers Fired.
const (
	Nowhere Effect = iota
	Fired
	Spent  // it fired, and is now enabled nowhere
	Halted // the target gives up
)

// Target is markings to which rules are applied, by their index in the table.
type Target interface {
	// Run applies timed rules that wake nothing.
	Run(rules []int32)
	// Enables may say yes if it is unsure.
	Enables(rule int32) bool
	Fire(rule int32) Effect
	// FireWithin is Fire for the markings that a term admits.
	FireWithin(rule int32, cut event.Term) Effect
}

// Settler takes the steps of a table. It belongs to one goroutine.
type Settler struct {
	table   *Table
	pending [][]ring // by priority; a time of NaN has yet to be drawn
	listed  []bool   // by rule: whether it is pending

	ctx    context.Context
	target Target
	rings  int
	halted bool
}

// NewSettler returns a settler for the table.
func (table *Table) NewSettler() *Settler {
	s := &Settler{table: table}
	if table.Settles() {
		s.pending, s.listed = make([][]ring, len(table.System.Priorities)+1), make([]bool, len(table.Rules))
	}
	return s
}

// Take takes steps from tangible markings. It reports false, and leaves the markings
// anywhere, if the target halts or the context ends.
func (s *Settler) Take(ctx context.Context, target Target, steps Steps) bool {
	if !s.table.Settles() {
		target.Run(steps.Rules)
		return true
	}
	s.ctx, s.target, s.halted = ctx, target, false
	from := 0
	for i, r := range steps.Rules {
		if s.table.settling[r].wakes == nil {
			continue
		}
		if from < i {
			target.Run(steps.Rules[from:i])
		}
		if from = i + 1; target.Enables(r) {
			if s.step(r, steps.key(i)); s.halted {
				clear(s.listed)
				clear(s.pending)
				return false
			}
		}
	}
	target.Run(steps.Rules[from:])
	return true
}

func (s *Settler) step(r int32, key uint64) {
	var effect Effect
	if cuts, side := s.table.settling[r].cuts, key%cutEvery; side < 2 && cuts != nil {
		cut := cuts[splitmix.Mix(key+splitmix.Gamma)%uint64(len(cuts))]
		below := cut.Min + int32(splitmix.Mix(key-splitmix.Gamma)%uint64(cut.Max-cut.Min))
		if cut.Min, cut.Max = 0, below; side == 1 {
			cut.Min, cut.Max = below+1, event.NoMax
		}
		effect = s.target.FireWithin(r, cut)
	} else {
		effect = s.target.Fire(r)
	}
	if s.halted = effect == Halted; effect != Nowhere && !s.halted {
		s.wake(r)
		s.settleAbove(0, key)
	}
}

func (s *Settler) wake(r int32) {
	for _, u := range s.table.settling[r].wakes {
		if !s.listed[u] && s.target.Enables(u) {
			priority := s.table.Rules[u].Priority
			s.listed[u], s.pending[priority] = true, append(s.pending[priority], ring{math.NaN(), u})
		}
	}
}

// settleAbove runs the clocks of the priorities above one, which a key starts.
func (s *Settler) settleAbove(floor int, key uint64) {
	for priority := len(s.pending) - 1; priority > floor; priority-- {
		if len(s.pending[priority]) > 0 {
			s.settle(priority, splitmix.Mix(key+uint64(priority)))
		}
	}
}

// settle runs the clocks of one priority until it enables nothing.
func (s *Settler) settle(priority int, key uint64) {
	const pollEvery = 1 << 8
	for now := (ring{0, -1}); len(s.pending[priority]) > 0 && !s.halted; {
		pending, first := s.pending[priority], 0
		for i, p := range pending {
			if math.IsNaN(p.time) {
				pending[i] = nextRing(key^s.table.settling[p.rule].clock, p.rule, s.table.Rules[p.rule].Width, now)
			}
			if pending[i].before(pending[first]) {
				first = i
			}
		}
		now, pending[first].time = pending[first], math.NaN()
		effect := s.target.Fire(now.rule)
		if effect != Fired {
			pending[first], s.pending[priority], s.listed[now.rule] = pending[len(pending)-1], pending[:len(pending)-1], false
		}
		s.rings++
		if s.halted = effect == Halted || s.rings%pollEvery == 0 && s.ctx.Err() != nil; effect != Nowhere && !s.halted {
			s.wake(now.rule)
			s.settleAbove(priority, splitmix.Mix(key^s.table.settling[now.rule].clock^math.Float64bits(now.time)))
		}
	}
}
