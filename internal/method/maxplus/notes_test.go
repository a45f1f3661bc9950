package maxplus

// Three nets whose laws are known as fractions, and the wrong methods that they expose.

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/update"
)

type known struct {
	name, model string
	markings    [][]int
	law         []float64 // up to a factor
	throughputs []float64
}

var (
	ring2 = known{"RING2", "place p = 1, q\ntransition t1: p -> q rate 1\ntransition t2: q -> p rate 2",
		[][]int{{1, 0}, {0, 1}}, []float64{2, 1}, []float64{2. / 3, 2. / 3}}
	ring3 = known{"RING3", "place a = 2, b, c\ntransition t1: a -> b rate 1\ntransition t2: b -> c rate 2\ntransition t3: c -> a rate 3",
		[][]int{{2, 0, 0}, {1, 1, 0}, {1, 0, 1}, {0, 2, 0}, {0, 1, 1}, {0, 0, 2}}, []float64{36, 18, 12, 9, 6, 4}, []float64{66. / 85, 66. / 85, 66. / 85}}
	fc5 = known{"FC5", `place a = 1, b, c, d, e
		transition t1: a -> b + c      rate 1
		transition t2: b -> d          rate 1/2
		transition t3: c -> e          rate 1/3
		transition t4: d + e -> a      rate 2   route 3
		transition t5: d + e -> b + c  rate 1/4 route 1`,
		[][]int{{1, 0, 0, 0, 0}, {0, 1, 1, 0, 0}, {0, 0, 1, 1, 0}, {0, 1, 0, 0, 1}, {0, 0, 0, 1, 1}}, []float64{30, 48, 72, 32, 55},
		[]float64{30. / 237, 40. / 237, 40. / 237, 30. / 237, 10. / 237}}
)

func prepare(t testing.TB, model string) *Model {
	t.Helper()
	m, err := New(t.Context(), testnet.Parse(t, model), Budget{})
	testnet.Must(t, err)
	return m
}

type method func(*Sampler, update.Stream) ([]int, error)

// fits is the one test that every method here faces, right or wrong.
func (k known) fits(t *testing.T, sample method) bool {
	s, counts, law := prepare(t, k.model).NewSampler(), make([]float64, len(k.law)), slices.Clone(k.law)
	for i := range uint64(25_000) {
		marking, err := sample(s, update.NewStream(1, i))
		testnet.Must(t, err)
		counts[slices.IndexFunc(k.markings, func(m []int) bool { return slices.Equal(m, marking) })]++
	}
	floats.Scale(1/floats.Sum(law), law)
	p := testnet.ChiSquare(counts, law)
	t.Logf("%s: counts %v, p-value %.2g", k.name, counts, p)
	return p > testnet.FalseAlarm
}

func TestMarkingsHaveTheKnownLaws(t *testing.T) {
	t.Parallel()
	for _, k := range []known{ring2, ring3, fc5} {
		if !k.fits(t, func(s *Sampler, stream update.Stream) ([]int, error) { return s.Marking(t.Context(), stream) }) {
			t.Errorf("%s is off", k.name)
		}
	}
}

// observe returns the marking u ticks after a state's greatest end, with the times drawn last.
func observe(t *testing.T, s *Sampler, key draw.Key, ends []int64, u int64) ([]int, error) {
	s.system.reset(key)
	s.system.resumeGraph(&s.parts[0], ends, s.states[0].times, u)
	return s.system.marking, s.system.catchUp(t.Context())
}

func TestThePrintedDelayProcedureIsRejected(t *testing.T) {
	t.Parallel()
	for _, k := range []known{ring2, ring3} {
		if k.fits(t, func(s *Sampler, stream update.Stream) ([]int, error) {
			testnet.Must(t, s.allocate())
			st, key := s.states[0], draw.Key(stream)
			ends, err := st.ends(t.Context(), profileKey(stream, 0))
			testnet.Must(t, err)
			st.source.Seek(key, keyParts+1)
			st.drawTimes(-1)
			return observe(t, s, key, ends, int64(rand.New(&st.source).ExpFloat64()*float64(s.clock)))
		}) {
			t.Errorf("%s passes with a delay d ~ Exp(1)", k.name)
		}
	}
}

func TestKeepingTheProfileIsRejected(t *testing.T) {
	t.Parallel()
	if ring3.fits(t, func(s *Sampler, stream update.Stream) ([]int, error) {
		testnet.Must(t, s.allocate())
		st, past := s.states[0], profileKey(stream, 0)
		ends, err := st.ends(t.Context(), past)
		testnet.Must(t, err)
		for attempt := uint64(0); ; attempt++ {
			key := draw.Key(stream).Sub(keyParts).Sub(attempt)
			u, _ := st.drawStep(key)
			if accepted, _ := st.rises(t.Context(), past, u); accepted {
				_, _ = st.drawStep(key)
				return observe(t, s, key, ends, u)
			}
		}
	}) {
		t.Error("RING3 passes with one profile for all attempts")
	}
}

func TestTheMarkingOfTheHeapIsRejectedAndHasTheLawOfTheSteps(t *testing.T) {
	t.Parallel()
	printed := func(s *Sampler, stream update.Stream) ([]int, error) {
		testnet.Must(t, s.allocate())
		number, _, err := s.stackers[0].heap(t.Context(), draw.Key(stream), false)
		marking := make([]int, 5)
		for p := range s.stackers[0].tokens(number) {
			marking[p] = 1
		}
		return marking, err
	}
	steps := fc5
	steps.law = []float64{3, 2, 2, 2, 4}
	if fc5.fits(t, printed) || !steps.fits(t, printed) {
		t.Error("the heap's own marking must follow the step chain, and not time")
	}
}

// near checks the mean of independent values to 4.5 standard errors, and a slack.
func near(t *testing.T, what string, values []float64, want, slack float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(values, nil)
	if spread := 4.5*deviation/math.Sqrt(float64(len(values))) + slack; !(math.Abs(mean-want) <= spread+1e-9) {
		t.Errorf("%s is %.5g ± %.2g, want %.5g", what, mean, spread, want)
	}
}

func TestProfilesHaveTheKnownMeans(t *testing.T) {
	t.Parallel()
	// In RING2 the second end follows the first by one time of t2. FC5's figure is from a simulation.
	for _, c := range []struct {
		known
		spread, slack float64
	}{{ring2, 0.5, 0}, {fc5, 4.99, 0.01}} {
		var spreads []float64
		for profile, err := range prepare(t, c.model).Profiles(t.Context(), 1, 20_000, 1) {
			testnet.Must(t, err)
			spreads = append(spreads, slices.Max(profile))
		}
		near(t, c.name+"'s spread", spreads, c.spread, c.slack)
	}
}

func replicate(t *testing.T, m *Model, request *measure.Request, n uint64, duration float64) (all []*measure.Means) {
	run := m.NewRun(request)
	defer run.Close()
	for i := range n {
		testnet.Must(t, run.Start(t.Context(), update.NewStream(1, i), rand.New(rand.NewPCG(i, 2))))
		testnet.Must(t, run.Advance(t.Context(), duration, math.MaxInt))
		all = append(all, run.Means())
	}
	return all
}

func each[T any](all []T, part func(T) float64) (values []float64) {
	for _, x := range all {
		values = append(values, part(x))
	}
	return values
}

// A run shorter than one firing shows any fault in its start.
func TestEvenTheShortestRunsAreUnbiased(t *testing.T) {
	t.Parallel()
	for _, k := range []known{ring3, fc5} {
		m := prepare(t, k.model+"\nmeasure first = a > 0")
		runs := replicate(t, m, &measure.Request{Net: m.net, Distributions: [][]int{{1}}}, 10_000, 0.7)
		for i, want := range k.throughputs {
			near(t, k.name+" throughput", each(runs, func(m *measure.Means) float64 { return m.Throughput[i] }), want, 0)
			if law := m.laws[i]; law != nil {
				near(t, k.name+" utilisation", each(runs, func(m *measure.Means) float64 { return m.Utilisation[i] }), want*law.Mean(), 0)
			}
		}
		var tokens, first, empty float64
		for i, marking := range k.markings {
			share := k.law[i] / floats.Sum(k.law)
			tokens, first, empty = tokens+share*float64(marking[0]), first+share*float64(min(marking[0], 1)), empty+share*float64(1-min(marking[1], 1))
		}
		near(t, k.name+" tokens", each(runs, func(m *measure.Means) float64 { return m.Tokens[0] }), tokens, 0)
		near(t, k.name+" measure", each(runs, func(m *measure.Means) float64 { return m.Measures[0] }), first, 0)
		near(t, k.name+" distribution", each(runs, func(m *measure.Means) float64 { return m.Distributions[0][0] }), empty, 0)
	}
}
