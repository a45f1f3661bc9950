package modes

// The uniformized stream draws a fast rule in nearly every step, even where nothing enables
// it. One transition of rate 10^9 would thus put every mode out of reach. A diagnosis runs
// forwards, so it may look at the markings before it draws, and leave such steps out.

import (
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	// chunkSteps is the most steps that are handed out at once.
	chunkSteps = 128

	// lookCost is what it costs to ask whether one rule is enabled, in uniformized steps.
	lookCost = 4

	// A batch between two looks grows to longestBatch steps for each rule.
	longestBatch = 64
)

// pacer draws the steps of a forward run, and keeps its model time. While the enabled rules
// have a fair share of the stream, it hands that out in batches. Otherwise it draws one step
// among those rules alone. Either way each marking follows the net's own chain.
//
// A step counts with its mean duration. A copy of a pacer goes on just as the pacer does.
type pacer struct {
	table  *ruleset.Table
	stream update.Stream

	steps  uint64 // so far
	time   float64
	looked uint64 // the rules that were asked about

	batch, left int // the steps of the present batch, and those still to be handed out
	rules       [chunkSteps]int32
	enabled     []int32 // scratch
}

// enabler is some markings, which tell whether a rule fires in any of them.
type enabler interface{ Enables(rule int32) bool }

// next returns from 1 to most steps, which are good until the next call, and the time that each
// takes. Which steps come does not depend on most.
func (p *pacer) next(markings enabler, most uint64) (steps ruleset.Steps, each float64) {
	steps, each = ruleset.Steps{Stream: uint64(p.stream), Back: ^p.steps}, 1/p.table.Lambda
	if p.left == 0 {
		if rate := p.listSlow(markings); rate > 0 {
			p.rules[0] = p.pick(rate * p.stream.Uniform(steps.Back))
			p.batch, p.steps, p.time = 0, p.steps+1, p.time+1/rate
			steps.Rules = p.rules[:1]
			return steps, 1 / rate
		}
		p.batch = min(max(2*p.batch, 1), longestBatch*p.table.Timed)
		p.left = p.batch
	}
	n := min(uint64(p.left), most, chunkSteps)
	steps.Rules = p.rules[:n]
	p.table.Fill(steps.Rules, uint64(p.stream), steps.Back)
	p.left, p.steps, p.time = p.left-int(n), p.steps+n, p.time+float64(n)*each
	return steps, each
}

// work returns the effort so far, in uniformized steps.
func (p *pacer) work() uint64 { return p.steps + lookCost*p.looked }

// listSlow lists the rules that can change one of the markings, and returns their rate, if
// drawing among those alone is cheaper than the stream. Otherwise it returns 0.
func (p *pacer) listSlow(markings enabler) (rate float64) {
	p.enabled = p.enabled[:0]
	for r := range int32(p.table.Timed) {
		p.looked++
		if rule := &p.table.Rules[r]; markings.Enables(r) && rule.Moves() {
			p.enabled, rate = append(p.enabled, r), rate+rule.Width
		}
		if lookCost*float64(p.table.Timed)*rate >= p.table.Lambda {
			return 0
		}
	}
	return rate
}

// pick returns the listed rule at which the running sum of their widths passes x.
func (p *pacer) pick(x float64) int32 {
	for _, r := range p.enabled {
		x -= p.table.Rules[r].Width
		if x < 0 {
			return r
		}
	}
	return p.enabled[len(p.enabled)-1]
}
