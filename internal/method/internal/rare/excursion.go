package rare

// Steered excursions.
//
// Each firing is chosen in proportion to its rate times the importance of where it leads. The base has
// none, so an excursion never returns there: it would add nothing more. A particle's stake is its
// likelihood ratio times its importance. Under the true importance the stake changes only as it is
// paid out in rewards. Where it grows the particle is split, and where it dwindles the particle plays
// Russian roulette. Neither changes the expected score, and all stakes stay near 1.

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
)

// ErrCut says that a replication was given up, since it seemed not to end.
var ErrCut = errors.New("the excursions towards a rare event do not end")

const (
	// A particle is split from splitStake on, into at most mostSplit. Below leastStake, it either ends or goes
	// on with twice that.
	splitStake, mostSplit, leastStake = 2, 1 << 10, 0.25

	// mostVisitWork ends the excursions from one marking, in looks at a transition.
	mostVisitWork = 1 << 30
)

// Follower follows excursions. It belongs to one goroutine.
type Follower struct {
	*Guide
	mover
	run *simulate.Run

	particles  []particle
	spare      [][]int
	importance []float64 // by move
}

// particle is an excursion, or one of the parts into which it was split.
type particle struct {
	marking    []int
	at         position
	importance float64
	stake      float64
}

// NewFollower returns one for the guide.
func (g *Guide) NewFollower() *Follower {
	return &Follower{Guide: g, mover: mover{cone: g.cone, view: g.sketch.view, usual: g.Usual}, run: g.cone.model.NewRun()}
}

// visit returns a score whose mean, over the stationary markings, is the target's mean excess.
func (f *Follower) visit(ctx context.Context, marking []int, random *rand.Rand) (score float64, err error) {
	const pollEvery = 1 << 8
	at := position{key: f.view.key(marking)}
	if i := f.sketch.index.find(at.key); i < 0 || int(i) >= f.sketch.base {
		return 0, nil // the time outside the base belongs to the excursions
	}
	if score, err = f.excess(marking); err != nil {
		return 0, err
	}
	f.particles = f.particles[:0]
	root := f.copyOf(marking)
	f.list(root, at)
	flow := f.weigh(f.sketch.usualImportance)
	f.branch(root, int(flow/f.unit+random.Float64()), 1, flow, random)
	for until := f.work + mostVisitWork; len(f.particles) > 0; {
		if f.firings%pollEvery == 0 && ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		if f.work > until {
			return score, ErrCut
		}
		reward, err := f.step(random)
		if err != nil {
			return 0, err
		}
		score += f.unit * reward
	}
	return score, nil
}

// step moves the last particle on, and returns the reward of its stay, with its weight.
func (f *Follower) step(random *rand.Rand) (float64, error) {
	p := f.particles[len(f.particles)-1]
	f.particles = f.particles[:len(f.particles)-1]
	f.list(p.marking, p.at)
	reward, err := f.stay(p.marking, p.at)
	if err != nil {
		return 0, err
	}
	weight, flow := p.stake/p.importance, f.weigh(p.importance)
	stake, count := weight*flow/f.total, 1
	switch {
	case stake >= splitStake:
		count = int(min(stake, mostSplit))
		stake /= float64(count)
	case stake >= leastStake:
	case random.Float64()*2*leastStake < stake:
		stake = 2 * leastStake
	default:
		count = 0
	}
	f.branch(p.marking, count, stake, flow, random)
	return weight * reward, nil
}

// weigh finds the importance of each move that was listed, and returns their sum by the rates. A cell
// that the sketch never opened is given some importance instead.
func (f *Follower) weigh(unknown float64) (flow float64) {
	s := f.sketch
	f.importance = f.importance[:0]
	for _, m := range f.moves {
		importance := unknown
		if i := s.index.find(m.to.key); i >= 0 && s.cells[i].looks > 0 {
			importance = s.cells[i].importance
		}
		f.importance = append(f.importance, importance)
		flow += m.rate * importance
	}
	return flow
}

// branch makes so many particles, each by one of the moves that were weighed. It takes the marking over.
func (f *Follower) branch(marking []int, count int, stake, flow float64, random *rand.Rand) {
	if count == 0 {
		f.spare = append(f.spare, marking)
	}
	for ; count > 0; count-- {
		chosen, left := 0, random.Float64()*flow
		for k, m := range f.moves {
			if f.importance[k] > 0 && left >= 0 {
				chosen = k
				left -= m.rate * f.importance[k]
			}
		}
		own := marking
		if count > 1 {
			own = f.copyOf(marking)
		}
		f.net.Transitions[f.moves[chosen].transition].Fire(own)
		f.particles = append(f.particles, particle{own, f.moves[chosen].to, f.importance[chosen], stake})
	}
}

func (f *Follower) copyOf(marking []int) []int {
	if len(f.spare) == 0 {
		return slices.Clone(marking)
	}
	own := f.spare[len(f.spare)-1]
	f.spare = f.spare[:len(f.spare)-1]
	copy(own, marking)
	return own
}
