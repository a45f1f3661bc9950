package estimate

// Probes find out what rare events would do to each quantity, without waiting for them.
//
// A probe forces a transition to fire in a stationary marking, and follows the net until it is
// back to everyday behaviour. The transition's rate says how often such an excursion happens, and
// the probe shows its size. A chain of probes forces each further transition during the excursion
// before, and so finds the second failure that comes before the first is repaired.
//
// Choices among immediate transitions are made more even, so that a rare branch is taken too.
//
// Probes only decide how long to run and what to trust. Nothing that they see enters an estimate.

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

const (
	// Each of these bounds the probing. The work counts steps, and columns for each probe.
	mostChains  = 256
	deepest     = 6       // probes in a chain
	probeSteps  = 1 << 18 // of one probe
	probingWork = 1 << 21

	// A net in which the first chains find nothing large gets no more work than this many trials.
	quietChains, quietTrials = 32, 16

	// measuredProbes is how many probes must have followed a transition to know its effects.
	measuredProbes = 4

	// negligibleMass is the share of time below which a chain goes no deeper.
	negligibleMass = 1e-18
)

type prober struct {
	*quantities
	survey *survey
	run    *simulate.Run
	random *rand.Rand
	norm   simulate.Norm
	work   int

	followed []int  // by transition: the probes in which it fired, and that came back
	lost     []bool // by transition: it fired in a probe that did not
	fastest  float64
}

// probe adds what the probes find to the outline. It takes a marking to which each rare
// transition leads, and returns the most steps in unit time that a long probe took, or 0.
func (e *Estimator) probe(ctx context.Context, q *quantities, s *survey, after map[int][]int, outline *Outline) (fastest float64, err error) {
	const probing = 0x70726f6265 // keeps these events apart from all others
	p := &prober{
		quantities: q, survey: s, run: e.model.NewRun(), random: rand.New(rand.NewPCG(splitmix.Mix(e.Seed^probing), probing)),
		norm:     s.norm,
		followed: make([]int, len(q.net.Transitions)), lost: make([]bool, len(q.net.Transitions)),
	}
	chains, found := 0, newFindings(s)
	for ; chains < mostChains && !p.enough(chains, found); chains++ {
		if err := p.chain(ctx, &s.ends[chains%trials], found); err != nil {
			return 0, err
		}
	}
	found.record(outline, chains)
	if err := p.climbLadders(ctx, outline); err != nil {
		return 0, err
	}
	p.work = 0
	for t := range q.net.Transitions {
		if after[t] != nil && !p.lost[t] && p.followed[t] < measuredProbes && p.work < probingWork {
			if err := p.probeUnreached(ctx, t, after[t], outline); err != nil {
				return 0, err
			}
		}
		if !p.lost[t] && p.followed[t] >= measuredProbes {
			outline.Quantities[q.throughputs+t].Unmeasured = false
		}
	}
	return p.fastest, nil
}

func (p *prober) enough(chains int, found *findings) bool {
	quiet := !found.notable && p.work > quietTrials*p.survey.Length.Steps
	return p.work > probingWork || quiet && (chains >= quietChains || p.work > probingWork/8)
}

// chain moves a stationary marking on a little, and probes from there.
func (p *prober) chain(ctx context.Context, stationary *[]int, found *findings) error {
	const strides = 64 // in the length of a trial
	if err := p.run.Start(ctx, *stationary, p.random); err != nil {
		return err
	}
	if err := p.run.Advance(ctx, p.survey.Length.Duration/strides, p.survey.Length.Steps); err != nil {
		return err
	}
	*stationary = slices.Clone(p.run.Marking())
	from, cause := *stationary, ""
	mass, window := 1.0, 0.0 // the share of time that from stands for, and how long it lasts
	for depth := 0; depth < deepest && mass > negligibleMass; depth++ {
		if err := p.run.Start(ctx, from, p.random); err != nil {
			return err
		}
		t, chance := p.choose(window)
		if t < 0 {
			return nil
		}
		cause = cmp.Or(cause, p.net.Transitions[t].Name)
		usual := p.run.Rate(t)
		odds, err := p.run.ForceEvenly(ctx, t)
		if err != nil {
			return err
		}
		usual *= odds
		rate := mass * usual / chance
		x, sizes, err := p.follow(ctx, t, from)
		if err != nil {
			return err
		}
		found.note(cause, rate, sizes, sizes)
		if x.Lost || usual*x.Duration > 1 {
			return nil // there is no way back, or such excursions are everyday behaviour
		}
		from, mass, window = x.Midway, min(rate*x.Duration, 1), x.Duration
	}
	return nil
}

// choose draws an enabled transition that may begin something unusual, and returns
// the chance of that choice, or -1 if there is none. It passes over those that would fire anyway
// within a time. Each order of magnitude of the rates gets its turn, and the slow ones most often.
func (p *prober) choose(within float64) (transition int, chance float64) {
	const slow = 16 // a rate that is so many times less than all together
	var candidates []int
	alike, total := map[int]float64{}, 0.0
	magnitude := func(t int) int { return math.Ilogb(p.run.Rate(t)) >> 2 }
	for t := range p.net.Transitions {
		total += p.run.Rate(t)
		if p.run.Rate(t) > 0 && p.run.Rate(t)*within < 1 && (p.run.Strays(t, &p.norm) || p.survey.rare(p.throughputs+t) || p.run.LeadsToChoice(t)) {
			candidates = append(candidates, t)
			alike[magnitude(t)]++
		}
	}
	transition = -1
	sum := 0.0
	for _, t := range candidates {
		weight := min(total/p.run.Rate(t), slow) / alike[magnitude(t)]
		sum += weight
		if p.random.Float64()*sum < weight {
			transition, chance = t, weight
		}
	}
	return transition, chance / sum
}

// follow follows the firing of a transition in a marking. It returns what the excursion added to
// the integral of each quantity.
func (p *prober) follow(ctx context.Context, transition int, from []int) (x simulate.Excursion, sizes Row, err error) {
	if x, err = p.run.Follow(ctx, from, &p.norm, probeSteps); err != nil {
		return x, nil, err
	}
	p.work += x.Steps + len(p.columns)/4
	elapsed, means := p.run.Time(), p.run.Means()
	if x.Lost {
		p.fastest = max(p.fastest, float64(x.Steps)/elapsed)
	}
	for t, throughput := range means.Throughput {
		const likely = 0.1 // expected firings
		switch {
		case t != transition && throughput*elapsed < likely:
		case x.Lost:
			p.lost[t] = true
		default:
			p.followed[t]++
		}
	}
	return x, p.survey.excess(p.row(means), elapsed), nil
}

// probeUnreached measures the effects of a transition to which no chain led, from a marking in
// which it has just fired. Nothing then says how often that happens.
func (p *prober) probeUnreached(ctx context.Context, t int, after []int, outline *Outline) error {
	usual := make([]int, len(after))
	for place, mean := range p.norm.Mean {
		usual[place] = int(math.Round(mean))
	}
	var sum Row
	followed := slices.Clone(p.followed) // these probes vouch for no other transition
	for range measuredProbes {
		if err := p.run.Start(ctx, after, p.random); err != nil {
			return err
		}
		x, sizes, err := p.follow(ctx, t, usual)
		if err != nil || x.Lost {
			p.followed = followed
			return err
		}
		sum = added(sum, sizes, 1.0/measuredProbes)
	}
	p.followed = followed
	p.followed[t] = measuredProbes
	for at, size := range p.survey.large(sum) {
		outline.add(at, Excursion{Cause: p.net.Transitions[t].Name, Size: size, Column: p.throughputs + t})
	}
	return nil
}
