package product

// A formula is summed by carrying weights through the diagram, and then through the queues that
// it reads, together with what is left of the formula.

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// What is left out of a sum over queues is at most sumTolerance times the mean of the
	// term's absolute value, or else at most sumFloor.
	sumTolerance = 1e-12
	sumFloor     = 1e-100

	mostTerms = 1 << 24 // of one sum over queues
)

var errNoTailBound = errors.New("there is no proof that it has a value at every length of the queues, and grows no faster than a polynomial")

func tooManyTerms(most int) error {
	return &limit.Error{
		Cause:  fmt.Sprintf("a sum over the lengths of the queues has more than %d terms", most),
		Remedy: "ask about fewer queues at once, lower their loads", Elsewhere: true,
	}
}

// inVariables rewrites a formula of places as one of levels and lengths of queues.
func (s *summer) inVariables(f *petri.Formula) *petri.Formula {
	return f.Replace(func(p int) *petri.Formula {
		variable := petri.TokensOf(s.variable[p])
		if !s.inQueue(p) {
			return variable
		}
		base, unit := s.queue(s.variable[p]).share(p)
		return petri.Add.Of(petri.NumberOf(float64(base)), petri.Mul.Of(petri.NumberOf(float64(unit)), variable))
	})
}

func (s *summer) queue(variable int) *queue { return s.queues[variable-len(s.diagram.levels)] }

// sum leaves out lengths of so small a chance that, by the inequality of Cauchy and Schwarz,
// they add less than the tolerance.
func (s *summer) sum(f *petri.Formula) (wide.Signed, error) {
	ranges, queued := map[int]enclosure{}, []int(nil)
	for variable := range f.Places() {
		if variable >= len(s.diagram.levels) {
			ranges[variable], queued = enclosure{0, math.Inf(1), 1, 1}, append(queued, variable)
		} else {
			values := s.diagram.levels[variable].values
			ranges[variable] = between(float64(values[0]), float64(values[len(values)-1]))
		}
	}
	if slices.Sort(queued); len(queued) == 0 {
		return s.sumWithin(f, nil, 0)
	}
	queued = slices.Compact(queued)
	scale, degree, proven := growth(f, ranges, slices.Sorted(maps.Keys(ranges)))
	if !proven {
		const likely = 1e-6 // enough to tell most undefined measures from those that only lack a proof
		if mean, err := s.sumWithin(f, queued, likely); err != nil {
			return mean, err
		}
		return wide.Signed{}, errNoTailBound
	}
	var norms float64
	for _, variable := range queued {
		norms += s.queue(variable).norm(2 * degree)
	}
	rootMeanSquare := scale * math.Pow(norms, degree)
	for allowed := sumTolerance / 1000; ; {
		chance := math.Pow(min(allowed/rootMeanSquare, sumTolerance), 2) / float64(2*len(queued))
		if !(chance > negligible*petri.MaxTokens) {
			return wide.Signed{}, errNoTailBound
		}
		mean, err := s.sumWithin(f, queued, chance)
		enough := max(sumTolerance*mean.Size().Float(), sumFloor)
		if err != nil || allowed <= enough {
			return mean, err
		}
		allowed = enough / 2
	}
}

// sumWithin returns the mean of a formula over the windows of the queues.
func (s *summer) sumWithin(f *petri.Formula, queued []int, chance float64) (mean wide.Signed, err error) {
	values, masses, err := s.outcomes(f, queued, chance)
	for i, value := range values {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return mean, errUndefined
		}
		mean = mean.Plus(wide.SignedOf(value).Scaled(masses[i]))
	}
	return mean, err
}

type visit struct {
	state residual.State
	node  mdd.Node
}

const visitBytes = 64

// frontier adds up masses by visit, in a fixed order.
type frontier struct {
	index  map[visit]int
	visits []visit
	masses []wide.Number
}

func newFrontier() *frontier { return &frontier{index: map[visit]int{}} }

// add returns the memory that it took.
func (f *frontier) add(v visit, mass wide.Number) (bytes int) {
	if i, known := f.index[v]; known {
		f.masses[i] = f.masses[i].Plus(mass)
		return 0
	}
	f.index[v], f.visits, f.masses = len(f.visits), append(f.visits, v), append(f.masses, mass)
	return visitBytes
}

// outcomes returns the values that a formula of the variables takes, and their chances.
func (s *summer) outcomes(f *petri.Formula, queued []int, chance float64) (values []float64, masses []wide.Number, err error) {
	if s.marginal && len(slices.Compact(slices.Sorted(f.Places()))) > 1 {
		return nil, nil, ErrNeedsDiagram
	}
	memory := newLedger(s.ctx, s.memory, "summing a measure")
	defer memory.Close()
	m := residual.New(func(bytes int) { memory.bytes += int64(bytes) })
	here, err := s.diagram.read(m, m.Compile(f, func(variable int) int32 { return int32(variable) }), memory)
	if err != nil {
		return nil, nil, err
	}
	terms := 0
	for _, variable := range queued {
		q, next := s.queue(variable), newFrontier()
		least, most := q.window(chance)
		for i, v := range here.visits {
			if int(m.Level(v.state)) != variable {
				next.add(v, here.masses[i])
				continue
			}
			if terms += most - least + 1; terms > mostTerms || most > petri.MaxTokens {
				return nil, nil, tooManyTerms(mostTerms)
			}
			for n := least; n <= most; n++ {
				after := visit{state: m.Next(v.state, int32(variable), int32(n))}
				if err := memory.step(next.add(after, here.masses[i].Times(wide.Of(q.chance(n))))); err != nil {
					return nil, nil, err
				}
			}
		}
		here = next
	}
	for _, v := range here.visits {
		values = append(values, m.Value(v.state))
	}
	return values, here.masses, nil
}

// read returns the chance of each state that is left once the diagram's levels are known. It
// visits only those from the first that the formula reads to the last.
func (d *diagram) read(m *residual.Machine, start residual.State, memory *ledger) (*frontier, error) {
	done, here, depth := newFrontier(), newFrontier(), int32(len(d.levels))
	if m.Level(start) >= depth {
		done.add(visit{state: start}, wide.One)
		return done, nil
	}
	for n, mass := range d.levels[m.Level(start)].above {
		memory.bytes += int64(here.add(visit{start, mdd.Node(n)}, mass))
	}
	for at := m.Level(start); len(here.visits) > 0; at++ {
		v, next := &d.levels[at], newFrontier()
		for i, from := range here.visits {
			for e := v.First[from.node]; e < v.First[from.node+1]; e++ {
				into, to := next, visit{m.Next(from.state, at, v.Edges[e].Value), v.Edges[e].Child}
				mass := here.masses[i].Times(v.weights[v.slot[e]])
				if m.Level(to.state) >= depth {
					into, mass, to.node = done, mass.Times(v.onward[to.node]), 0
				}
				if err := memory.step(into.add(to, mass)); err != nil {
					return nil, err
				}
			}
		}
		memory.bytes -= int64(visitBytes * len(here.visits))
		here = next
	}
	return done, nil
}
