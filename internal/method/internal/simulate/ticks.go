package simulate

// Uniformized runs, which are several times as fast where the rates lie close together.
//
// The marking after each tick of the clock has the law of the steady state, if the first one has.
// So the run draws no times and tracks no changes. It takes a fixed number of ticks, and averages
// over every so many of their markings.

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

var errBounds = errors.New("a run went beyond the bounds on its tokens or rates; this is a fault of the program, so please report it with the model")

// TickRun is one trajectory. It belongs to one goroutine.
type TickRun struct {
	*Uniformized
	random *rand.Rand
	words  []uint64
	picks  []int32
	time   float64

	marking    []int // up to date only where it was just unpacked
	immediates immediates

	// The sums of the observations. Those of the measures are taken from their first values, so that
	// a constant stays exact.
	sums         *measure.Means
	firstValues  []float64
	tokens       []int // by place
	enabled      []int // as in single
	observations int
}

// NewRun returns a run that must be started.
func (u *Uniformized) NewRun() *TickRun {
	places := len(u.Net.Places)
	return &TickRun{
		Uniformized: u, words: make([]uint64, len(u.guards)), picks: make([]int32, u.stride),
		marking: make([]int, places), immediates: newImmediates(u.Net),
		firstValues: make([]float64, len(u.Net.Measures)), tokens: make([]int, places), enabled: make([]int, len(u.single)),
	}
}

// Start begins at a tangible marking.
func (r *TickRun) Start(_ context.Context, marking []int, random *rand.Rand) error {
	r.random, r.time = random, 0
	r.forget()
	for p, tokens := range marking {
		if !r.set(r.words, int32(p), tokens) {
			return errBounds
		}
	}
	return nil
}

func (r *TickRun) forget() {
	r.sums, r.observations = r.NewMeans(), 0
	clear(r.tokens)
	clear(r.enabled)
}

// Time returns the model time since the start.
func (r *TickRun) Time() float64 { return r.time }

// Marking returns the present marking, which is good until the run goes on.
func (r *TickRun) Marking() []int {
	for p := range r.marking {
		r.marking[p] = r.get(r.words, int32(p))
	}
	return r.marking
}

// Advance takes the ticks that come, on average, until a finite time. It meets no burst of firings,
// so it needs no limit on them.
func (r *TickRun) Advance(ctx context.Context, until float64, _ int) error {
	strides := int(math.Ceil((until - r.time) * r.rate / float64(r.stride)))
	for i := range strides {
		if i%(pollEvery/32) == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := r.observe(); err != nil {
			return err
		}
		for picks := r.pick(); len(picks) > 0; {
			done, s := r.tick(picks)
			picks = picks[done:]
			if s == nil {
				continue
			}
			if err := r.complete(ctx, s); err != nil {
				return err
			}
		}
	}
	r.time = until
	return nil
}

// pick draws the steps of one stride. Its variates are those of SplitMix64.
func (r *TickRun) pick() []int32 {
	picks, cells, state := r.picks, r.cells, r.random.Uint64()
	for i := range picks {
		state += splitmix.Gamma
		index, rest := bits.Mul64(splitmix.Mix(state), uint64(len(cells)))
		c := &cells[index]
		picks[i] = c.steps[(c.threshold-1-rest>>1)>>63]
	}
	return picks
}

// tick takes the steps that were picked, or stops after one that has a sequel and returns it.
func (r *TickRun) tick(picks []int32) (done int, _ *step) {
	if r.small() {
		return r.tickInRegisters(picks)
	}
	words, guards, steps := r.words, r.guards[:len(r.words)], r.steps
	for i, picked := range picks {
		s := &steps[picked]
		fires := s.enabled(words, guards)
		words[s.words[0]] += s.parts[0].delta & fires
		words[s.words[1]] += s.parts[1].delta & fires
		if uint64(s.sequel)&fires != 0 {
			return i + 1, s
		}
	}
	return len(picks), nil
}

func (r *TickRun) tickInRegisters(picks []int32) (done int, _ *step) {
	a, b, guardsA, guardsB, steps := r.words[0], r.words[1], r.guards[0], r.guards[1], r.steps
	for i, picked := range picks {
		s := &steps[picked]
		fires := ifZero(s.parts[0].wrong(a, guardsA) | s.parts[1].wrong(b, guardsB))
		a += s.parts[0].delta & fires
		b += s.parts[1].delta & fires
		if uint64(s.sequel)&fires != 0 {
			r.words[0], r.words[1] = a, b
			return i + 1, s
		}
	}
	r.words[0], r.words[1] = a, b
	return len(picks), nil
}

// unpack brings the places of a transition up to date in r.marking.
func (r *TickRun) unpack(transition int32) {
	for _, p := range r.places[transition] {
		r.marking[p] = r.get(r.words, p)
	}
}

// complete does the sequel of a step.
func (r *TickRun) complete(ctx context.Context, s *step) error {
	t := s.transition
	if s.sequel == everything {
		const rounding = 1e-9
		r.unpack(t)
		share := r.Net.Transitions[t].RateIn(r.marking) / r.greatest[t]
		if !(share <= 1+rounding) {
			return errBounds
		}
		if r.random.Float64() >= share {
			return nil
		}
		if err := r.fire(t); err != nil {
			return err
		}
	}
	for fired := 1; ; fired++ {
		for _, u := range r.woke[t] {
			r.unpack(u)
			r.immediates.update(u, r.marking)
		}
		if len(r.immediates.enabled) == 0 {
			return nil
		}
		if fired%pollEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		t = r.immediates.choose(r.random)
		r.sums.Throughput[t]++
		r.unpack(t)
		if err := r.fire(t); err != nil {
			return err
		}
	}
}

// fire takes a transition that is unpacked.
func (r *TickRun) fire(transition int32) error {
	t := &r.Net.Transitions[transition]
	t.Fire(r.marking)
	for _, p := range r.changed[transition] {
		if len(t.Assignments) > 0 {
			r.sums.Inflow[p] += float64(max(r.marking[p]-r.get(r.words, p), 0))
		}
		if !r.set(r.words, p, r.marking[p]) {
			return errBounds
		}
	}
	return nil
}

func (r *TickRun) observe() error {
	for w, word := range r.words {
		if word&r.guards[w] != 0 {
			return errBounds
		}
	}
	for p, tokens := range r.Marking() {
		r.tokens[p] += tokens
	}
	for i := range r.single {
		r.enabled[i] += int(r.single[i].enabled(r.words, r.guards) & 1)
	}
	for _, t := range r.general {
		rate, busy := activity(&r.Net.Transitions[t], r.marking)
		r.sums.Throughput[t] += rate
		r.sums.Utilisation[t] += busy
	}
	for i := range r.firstValues {
		value, err := r.measure(i, r.marking)
		if err != nil {
			return err
		}
		if r.observations == 0 {
			r.firstValues[i] = value
		}
		r.sums.Measures[i] += value - r.firstValues[i]
	}
	for i := range r.Distributions {
		r.sums.AddMass(i, r.count(i, r.marking), 1)
	}
	r.observations++
	return nil
}

// Means returns the averages since the start or the last call, after which some time must have passed.
func (r *TickRun) Means() *measure.Means {
	m, n := r.sums, float64(r.observations)
	elapsed := n * float64(r.stride) / r.rate
	for p := range m.Tokens {
		m.Tokens[p] = float64(r.tokens[p]) / n
		m.Inflow[p] /= elapsed
	}
	for t := range m.Throughput {
		if r.Net.Transitions[t].Immediate {
			m.Throughput[t] /= elapsed
		} else {
			m.Throughput[t] /= n
			m.Utilisation[t] /= n
		}
	}
	for i, s := range r.single {
		m.Utilisation[s.transition] = float64(r.enabled[i]) / n
		m.Throughput[s.transition] = m.Utilisation[s.transition] * r.Net.Transitions[s.transition].Rate
	}
	m.AddArcInflows(r.Net)
	for i, first := range r.firstValues {
		m.Measures[i] = first + m.Measures[i]/n
	}
	for _, counts := range m.Distributions {
		for count := range counts {
			counts[count] /= n
		}
	}
	r.forget()
	return m
}
