// Package simulate runs a net forward in time, and averages over the run.
//
// It is Gillespie's direct method on the net's own firing rule. A firing makes it look
// again only at what reads the places that changed, and every average is brought up to
// date only when its value changes. So a firing costs the same in a net of any size,
// but for the depth of the tree of rates. A long run among few markings is faster still (graph.go),
// and so is one whose rates lie close together (ticks.go).
package simulate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Model is a request, indexed for simulation. Goroutines may share it.
type Model struct {
	*measure.Request
	changed [][]int32 // by transition: the places

	// By place, what reads it. Timed transitions, measures and distributions are numbered
	// in that order, as readers.
	urgent, readers [][]int32

	gates []gate // by transition
}

// NewModel takes a valid net with no Delay.
func NewModel(request *measure.Request) *Model {
	net := request.Net
	m := &Model{request, make([][]int32, len(net.Transitions)), make([][]int32, len(net.Places)), make([][]int32, len(net.Places)), nil}
	note := func(lists [][]int32, reader int, places []int) {
		slices.Sort(places)
		for _, p := range slices.Compact(places) {
			lists[p] = append(lists[p], int32(reader))
		}
	}
	declared := event.New(net, nil)
	for i := range net.Transitions {
		t := &net.Transitions[i]
		m.gates = append(m.gates, newGate(declared, i))
		reads, changed := declared.Touches(i)
		for _, p := range changed {
			m.changed[i] = append(m.changed[i], int32(p))
		}
		if t.Immediate {
			note(m.urgent, i, reads)
		} else {
			note(m.readers, i, reads)
		}
	}
	for i, formula := range net.Measures {
		note(m.readers, len(net.Transitions)+i, slices.Collect(formula.Formula.Places()))
	}
	for i, places := range request.Distributions {
		note(m.readers, len(net.Transitions)+len(net.Measures)+i, slices.Clone(places))
	}
	return m
}

// Changed returns the places that a transition may change.
func (m *Model) Changed(transition int32) []int32 { return m.changed[transition] }

// Woken lists, by transition, the immediate ones that read a place which it may change.
func (m *Model) Woken() [][]int32 {
	woken := make([][]int32, len(m.changed))
	for t, changed := range m.changed {
		for _, p := range changed {
			woken[t] = append(woken[t], m.urgent[p]...)
		}
		slices.Sort(woken[t])
		woken[t] = slices.Compact(woken[t])
	}
	return woken
}

// Run is one trajectory. It belongs to one goroutine.
type Run struct {
	*Model
	random  *rand.Rand
	marking []int
	now     measure.Instant

	least, most []int // by place: the tokens in the tangible markings since the start

	rates      rateTree
	immediates immediates
	odds       float64 // 0 except during ForceEvenly

	// Since the last tangible marking:
	stale, staleReaders marked

	averages
}

// NewRun returns a run that must be started.
func (m *Model) NewRun() *Run {
	net := m.Net
	return &Run{
		Model: m, rates: newRateTree(len(net.Transitions)), immediates: newImmediates(net),
		stale: newMarked(len(net.Places)), staleReaders: newMarked(len(net.Transitions) + len(net.Measures) + len(m.Distributions)),
	}
}

// Start begins at a marking of a net whose immediate firings come to an end.
func (r *Run) Start(ctx context.Context, marking []int, random *rand.Rand) error {
	r.random, r.now = random, measure.Instant{}
	r.least, r.most = append(r.least[:0], marking...), append(r.most[:0], marking...)
	r.reset(r.Request)
	return r.load(ctx, marking)
}

// load puts the run into a marking, and looks at everything afresh.
func (r *Run) load(ctx context.Context, marking []int) error {
	r.marking = append(r.marking[:0], marking...)
	for p := range marking {
		r.stale.add(int32(p))
	}
	for reader := range r.staleReaders.in {
		if reader >= len(r.Net.Transitions) || !r.Net.Transitions[reader].Immediate {
			r.staleReaders.add(int32(reader))
		} else {
			r.immediates.update(int32(reader), r.marking)
		}
	}
	return r.settle(ctx)
}

// Marking returns the present marking, which is good until the run goes on.
func (r *Run) Marking() []int { return r.marking }

// Time returns the model time since the start.
func (r *Run) Time() float64 { return r.now.Time() }

// Range returns the least and the most tokens that each place has held, which are good until the
// run goes on.
func (r *Run) Range() (least, most []int) { return r.least, r.most }

// Rate returns the present rate of a transition, which is 0 for an immediate one.
func (r *Run) Rate(transition int) float64 { return r.rates.at(int32(transition)) }

// pollEvery is the firings between two looks at the context.
const pollEvery = 1 << 10

// Advance goes on until a time, or for so many timed firings if those come first.
func (r *Run) Advance(ctx context.Context, until float64, firings int) error {
	if err := r.advance(ctx, until, min(firings, graphAfter)); err != nil || firings <= graphAfter || r.Time() >= until {
		return err
	}
	left, err := r.advanceOnGraph(ctx, until, firings-graphAfter)
	if err != nil {
		return err
	}
	return r.advance(ctx, until, left)
}

// advance is Advance by the net's firing rule alone.
func (r *Run) advance(ctx context.Context, until float64, firings int) error {
	for fired := range firings {
		if fired%pollEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		total := r.rates.total()
		sojourn := r.random.ExpFloat64() / total
		if r.now.Time()+sojourn >= until {
			r.now = measure.At(until) // the clock has no memory, so this firing can be dropped
			return nil
		}
		r.now = r.now.After(sojourn)
		if err := r.fire(r.rates.find(r.random.Float64() * total)); err != nil {
			return err
		}
		if err := r.settle(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) fire(transition int32) error {
	t, changed := &r.Net.Transitions[transition], r.changed[transition]
	if len(t.Assignments) == 0 {
		t.Fire(r.marking)
	} else {
		r.before = r.before[:0]
		for _, p := range changed {
			r.before = append(r.before, r.marking[p])
		}
		t.Fire(r.marking)
		for i, p := range changed {
			r.assigned[p] += float64(max(r.marking[p]-r.before[i], 0))
		}
	}
	for _, p := range changed {
		r.stale.add(p)
		if r.marking[p] > petri.MaxTokens {
			return r.overflow(p)
		}
		for _, u := range r.urgent[p] {
			r.immediates.update(u, r.marking)
		}
	}
	return nil
}

func (r *Run) overflow(place int32) error {
	return &limit.Error{
		Cause:  fmt.Sprintf("place %q has come to hold more than %d tokens", r.Net.Places[place].Name, petri.MaxTokens),
		Remedy: "use smaller numbers",
	}
}

// settle fires immediate transitions until none is enabled, and takes in the marking.
func (r *Run) settle(ctx context.Context) error {
	for fired := 1; len(r.immediates.enabled) > 0; fired++ {
		if fired%pollEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		var u int32
		if r.odds > 0 {
			u = r.chooseEvenly()
		} else {
			u = r.immediates.choose(r.random)
		}
		r.firings[u]++
		if err := r.fire(u); err != nil {
			return err
		}
	}
	for _, p := range r.stale.take() {
		tokens := r.marking[p]
		r.tokens[p].Set(float64(tokens), r.now)
		r.least[p], r.most[p] = min(r.least[p], tokens), max(r.most[p], tokens)
		for _, reader := range r.readers[p] {
			r.staleReaders.add(reader)
		}
	}
	net := r.Net
	for _, reader := range r.staleReaders.take() {
		switch i := int(reader) - len(net.Transitions); {
		case i < 0:
			r.updateRate(reader)
		case i < len(net.Measures):
			value, err := r.measure(i, r.marking)
			if err != nil {
				return err
			}
			r.measures[i].Set(value, r.now)
		default:
			r.updateCount(i - len(net.Measures))
		}
	}
	return nil
}

func (m *Model) measure(i int, marking []int) (float64, error) {
	value := m.Net.Measures[i].Formula.At(marking)
	if math.IsNaN(value) {
		return 0, &measure.Undefined{Measure: m.Net.Measures[i].Name}
	}
	return value, nil
}

// activity returns a timed transition's rate in a marking, and the share of its servers that are busy.
func activity(t *petri.Transition, marking []int) (rate, busy float64) {
	degree := t.Degree(marking)
	rate = t.RateAt(degree)
	if degree > 0 && (t.RateFormula != nil || t.MassAction) {
		if rate = t.RateIn(marking); rate == 0 {
			degree = 0
		}
	}
	return rate, measure.Busy(t, degree, marking)
}

func (r *Run) updateRate(transition int32) {
	var rate, busy float64
	if g := &r.gates[transition]; g.rate > 0 {
		busy = float64(g.open(r.marking))
		rate = busy * g.rate
	} else {
		rate, busy = activity(&r.Net.Transitions[transition], r.marking)
	}
	r.busy[transition].Set(busy, r.now)
	r.rate[transition].Set(rate, r.now)
	if rate != r.rates.at(transition) {
		r.rates.set(transition, rate)
	}
}

// count returns the tokens that a distribution is of.
func (m *Model) count(distribution int, marking []int) (count int) {
	for _, p := range m.Distributions[distribution] {
		count += marking[p]
	}
	return count
}

func (r *Run) updateCount(distribution int) {
	count := r.count(distribution, r.marking)
	if c := &r.counts[distribution]; float64(count) != c.Value {
		r.means.AddMass(distribution, int(c.Value), r.now.Since(c.Since))
		c.Value, c.Since = float64(count), r.now
	}
}

// marked is a set of small numbers.
type marked struct {
	list []int32
	in   []bool
}

func newMarked(size int) marked { return marked{in: make([]bool, size)} }

func (m *marked) add(i int32) {
	if !m.in[i] {
		m.in[i], m.list = true, append(m.list, i)
	}
}

// take empties the set. What it returns is good until the next add.
func (m *marked) take() []int32 {
	list := m.list
	for _, i := range list {
		m.in[i] = false
	}
	m.list = list[:0]
	return list
}
