package clocks

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/update"
)

// Running a box from a horizon to time 0.

// pass belongs to one goroutine.
type pass struct {
	stepper
	stream uint64
	now    ring
	rings  *pqueue.Queue[ring] // the next of each clock that is awake
	awake  []bool              // by clock
	heard  uint64
	ctx    context.Context
}

func (e *Engine) newPass() *pass {
	places := len(e.net.Places)
	return &pass{
		stepper: stepper{
			box:   box{Engine: e, least: make([]int, places), most: make([]int, places), sums: make([]sum, len(e.flows))},
			fired: newUnion(places), outcomes: newUnion(places), listed: make([]bool, len(e.urgent)),
		},
		rings: pqueue.New(func(a, b ring) bool { return a.before(&b) }), awake: make([]bool, len(e.clocks)),
	}
}

// begin starts from every marking at a time.
func (p *pass) begin(ctx context.Context, stream uint64, time tick) {
	p.ctx, p.stream, p.now = ctx, stream, ring{time: time, clock: -1}
	for p.rings.Len() > 0 {
		p.rings.Pop()
	}
	clear(p.awake)
	p.fill()
	p.wakeAll()
}

func (p *pass) wakeAll() {
	for index := range p.clocks {
		p.wake(int32(index))
	}
}

// wake listens to a clock again, unless it plainly changes nothing.
func (p *pass) wake(index int32) {
	c := &p.clocks[index]
	if p.awake[index] || p.inert(c) {
		return
	}
	const cost = 8
	p.work += cost
	p.awake[index] = true
	p.rings.Push(p.next(p.stream, index, &p.now))
}

// hear takes the next ring, and reports false if there is none before a time.
func (p *pass) hear(until tick) bool {
	if p.rings.Len() == 0 || !p.rings.Least().time.less(until) {
		return false
	}
	p.now = p.rings.Pop()
	p.awake[p.now.clock] = false
	p.heard++
	sleep, lost := p.step(p.ctx, &p.now)
	if lost {
		p.wakeAll()
	}
	for _, c := range p.log {
		if c.interval != p.at(c.place) {
			for _, index := range p.hearers[c.place] {
				p.wake(index)
			}
		}
	}
	p.log = p.log[:0]
	if !sleep {
		p.wake(p.now.clock)
	}
	return true
}

func (p *pass) poll() error {
	const every = 256
	if p.heard%every == 0 {
		return context.Cause(p.ctx)
	}
	return nil
}

// draw returns the sample of a stream, and the horizon from which the intervals collapsed.
func (p *pass) draw(ctx context.Context, stream update.Stream) (marking []int, horizon uint, err error) {
	p.heard = 0
	for horizon = p.horizon; horizon <= farthest && p.heard <= p.maxRings; horizon++ {
		p.begin(ctx, uint64(stream), start(horizon))
		for p.heard <= p.maxRings && p.hear(end) {
			if err := p.poll(); err != nil {
				return nil, 0, err
			}
		}
		if ctx.Err() != nil {
			return nil, 0, context.Cause(ctx)
		}
		if p.open == 0 && p.heard <= p.maxRings {
			return slices.Clone(p.least), horizon, nil
		}
	}
	return nil, 0, &limit.Error{
		Cause:  fmt.Sprintf("after %d events, the intervals of the clocks engine have not come down to one marking", p.heard),
		Remedy: "raise --max-steps, or try --engine mdd",
	}
}

// Drawer returns a function that draws the sample of a stream, for one goroutine. With verify, it
// follows single markings through the same rings, and fails unless they end at the sample too.
func (e *Engine) Drawer(verify bool) func(context.Context, update.Stream) ([]int, error) {
	p := e.newPass()
	return func(ctx context.Context, stream update.Stream) ([]int, error) {
		marking, horizon, err := p.draw(ctx, stream)
		if err == nil && verify {
			err = e.verify(ctx, stream, horizon, marking)
		}
		return marking, err
	}
}
