// Package measure says what is asked of a steady state. Every method answers with the
// same means, whether it solves for them or averages over a run.
package measure

import (
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/petri"
)

// Request is what to measure.
type Request struct {
	Net *petri.Net // with its Measures

	// Distributions lists sums of places whose law is wanted.
	Distributions [][]int
}

// Means holds averages over time, and so over tangible markings.
type Means struct {
	Tokens []float64 // by place

	// Inflow is, by place, the tokens that arrive in unit time. A firing counts with its
	// net gain there, if that is positive.
	Inflow []float64

	// Throughput is, by transition, the firings in unit time.
	Throughput []float64

	// Utilisation is, by transition, the mean of Busy. It is 0 for an immediate one.
	Utilisation []float64

	Measures []float64 // as in the net

	// Distributions has, as in the request, the probability of each count of tokens from
	// 0 on. Those that it lacks at the end are 0 or, in an open net, negligible.
	Distributions [][]float64

	wideTokens, wideInflow []wide.Number // nil unless SetFlows has made the means
}

// NewMeans returns zeros, and empty distributions.
func (r *Request) NewMeans() *Means {
	places, transitions := len(r.Net.Places), len(r.Net.Transitions)
	return &Means{
		Tokens: make([]float64, places), Inflow: make([]float64, places),
		Throughput: make([]float64, transitions), Utilisation: make([]float64, transitions),
		Measures: make([]float64, len(r.Net.Measures)), Distributions: make([][]float64, len(r.Distributions)),
	}
}

// AddMass adds to the probability of a count in one of the distributions.
func (m *Means) AddMass(distribution, count int, mass float64) {
	d := &m.Distributions[distribution]
	if count >= len(*d) {
		*d = append(*d, make([]float64, count+1-len(*d))...)
	}
	(*d)[count] += mass
}

// AddArcInflows adds the inflow that follows from the throughputs of the transitions
// with no assignment. That of the others depends on the marking.
func (m *Means) AddArcInflows(net *petri.Net) {
	eachArcGain(net, func(transition, place int, gain float64) { m.Inflow[place] += gain * m.Throughput[transition] })
}

// eachArcGain visits the output arcs of the transitions with no assignment. The gain is 0
// where a firing takes as much as it gives, or more.
func eachArcGain(net *petri.Net, visit func(transition, place int, gain float64)) {
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if len(t.Assignments) > 0 {
			continue
		}
		for _, out := range t.Outputs {
			gain := out.Weight
			if j := slices.IndexFunc(t.Inputs, func(in petri.Arc) bool { return in.Place == out.Place }); j >= 0 {
				gain -= t.Inputs[j].Weight
			}
			visit(i, out.Place, float64(max(gain, 0)))
		}
	}
}

// Undefined reports a measure that has no finite value in a marking of the steady state.
type Undefined struct{ Measure string }

func (e *Undefined) Error() string {
	return "the measure " + strconv.Quote(e.Measure) + " has no finite value in a marking that occurs; guard a division or a logarithm with if(condition, value, 0)"
}

// Is makes the error a fault.ErrInvalid.
func (e *Undefined) Is(kind error) bool { return kind == fault.ErrInvalid }
