package estimate

// Ladders find what lies far out in a place's tail, where only everyday transitions lead: a
// penalty for a full buffer, or a second mode in which a server thrashes.
//
// The place is pushed far beyond the counts that the trials reached, and then left to come back,
// one rung at a time. Each rung shows what a stay there adds to the quantities. The moves against
// the way back show how much rarer each rung is than the one before, as in a birth-death chain.

import (
	"context"
	"math"
	"slices"
)

const (
	ladderHeight = 256 // tokens beyond the usual range
	fineRungs    = 24  // are one token apart; those above are rungWidth apart
	rungWidth    = 8
	descents     = 4 // of each ladder
)

// ladder is a place and a way out of its usual range.
type ladder struct {
	place int
	sign  int // 1 for more tokens, and -1 for fewer
	edge  int // the last usual count
}

// rung sums up the stays, on the way down, from one height to the next lower rung.
type rung struct {
	stays   int
	sizes   Row
	against float64 // tokens that moved outwards
	descent float64 // tokens by which the place came back
}

// climbLadders takes first the places that measures read, since the work may not reach to all.
func (p *prober) climbLadders(ctx context.Context, outline *Outline) error {
	var places []int
	for _, m := range p.net.Measures {
		places = slices.AppendSeq(places, m.Formula.Places())
	}
	for place := range p.net.Places {
		places = append(places, place)
	}
	found, done := newFindings(p.survey), map[int]bool{}
	p.work = 0
	for _, place := range places {
		if done[place] || p.work > max(quietTrials*p.survey.Length.Steps, probeSteps/4) {
			continue
		}
		done[place] = true
		for _, l := range []ladder{{place, 1, p.norm.High[place]}, {place, -1, p.norm.Low[place]}} {
			room := max(float64(l.sign)*(p.columns[place].High-float64(l.edge)), float64(l.sign)*(p.columns[place].Low-float64(l.edge)))
			if err := p.climb(ctx, l, int(min(room, ladderHeight)), outline.Quantities[place].Flows, found); err != nil {
				return err
			}
		}
	}
	found.record(outline, 1)
	return nil
}

// climb notes the excursions to each rung of a ladder of some height.
func (p *prober) climb(ctx context.Context, l ladder, height int, flows []Flow, found *findings) error {
	if height < 2 {
		return nil // the chains of probes go that far
	}
	rungs := make([]rung, height+1)
	for i := 0; i < descents && p.work < probingWork; i++ {
		if err := p.run.Start(ctx, p.survey.ends[i], p.random); err != nil {
			return err
		}
		steps, err := p.run.Push(ctx, l.place, l.sign, l.edge+l.sign*height)
		if err != nil {
			return err
		}
		p.work += steps
		if err := p.descend(ctx, l, flows, rungs); err != nil {
			return err
		}
	}
	// Few trials reached the first rung, and it is entered no more often than the place moves that way.
	const perTrial = 0.2
	usual := l.outflow(flows, func(column int) float64 { return p.survey.ratios[column].top.mean })
	first := min(perTrial/p.survey.Length.Duration, usual)
	var whole Row // the sizes of an excursion up to the rung
	var against, descent float64
	for height, r := range rungs {
		if r.stays == 0 {
			continue
		}
		against += r.against
		descent += r.descent
		part := added(nil, r.sizes, 1/float64(r.stays))
		whole = added(whole, part, 1)
		if rate := first * math.Pow(against/(against+descent), float64(lowerRung(height))); height > 1 {
			found.note(p.columns[l.place].Name, rate, whole, part)
		}
	}
	return nil
}

// lowerRung returns the height of the next rung on the way down.
func lowerRung(height int) int {
	if height <= fineRungs {
		return height - 1
	}
	return fineRungs + (height-fineRungs-1)/rungWidth*rungWidth
}

// descend follows the run down a ladder, from wherever it was pushed to.
func (p *prober) descend(ctx context.Context, l ladder, flows []Flow, rungs []rung) error {
	at := func() int { return l.sign * (p.run.Marking()[l.place] - l.edge) }
	for left := probeSteps; at() > 0 && left > 0; {
		if err := p.run.Start(ctx, p.run.Marking(), p.random); err != nil {
			return err
		}
		height := min(at(), len(rungs)-1)
		steps, err := p.run.Await(ctx, l.place, l.edge+l.sign*lowerRung(height), left)
		if err != nil {
			return err
		}
		left -= steps
		p.work += steps + len(p.columns)/4
		elapsed, row := p.run.Time(), p.row(p.run.Means())
		r := &rungs[height]
		r.stays++
		r.against += elapsed * l.outflow(flows, func(column int) float64 { return row[valueList][column] })
		r.descent += float64(height - lowerRung(height))
		r.sizes = added(r.sizes, p.survey.excess(row, elapsed), 1)
	}
	return nil
}

// outflow returns the tokens that move the place outwards in unit time, given the throughputs.
func (l ladder) outflow(flows []Flow, throughput func(column int) float64) (tokens float64) {
	for _, f := range flows {
		tokens += float64(max(l.sign*f.Gain, 0)) * throughput(f.Column)
	}
	return tokens
}
