package measure

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/petri"
)

// Flows holds the means from which an exact method's waiting times follow. A place that is
// hardly ever marked has an ordinary waiting time, though its tokens and its inflow may both
// be too small for a float. So they stay wide numbers until they are divided.
type Flows struct {
	Tokens     []wide.Number // by place
	Assigned   []wide.Number // by place: the inflow from transitions with assignments
	Throughput []wide.Number // by transition
}

// NewFlows returns zeros.
func NewFlows(net *petri.Net) *Flows {
	places := len(net.Places)
	return &Flows{make([]wide.Number, places), make([]wide.Number, places), make([]wide.Number, len(net.Transitions))}
}

// SetFlows gives the means their tokens, inflows and throughputs. The flows must be tidy.
func (m *Means) SetFlows(net *petri.Net, f *Flows) {
	m.wideTokens, m.wideInflow = f.Tokens, append([]wide.Number{}, f.Assigned...)
	eachArcGain(net, func(transition, place int, gain float64) {
		m.wideInflow[place] = m.wideInflow[place].Plus(wide.Of(gain).Times(f.Throughput[transition]))
	})
	for p := range m.Tokens {
		m.Tokens[p], m.Inflow[p] = m.wideTokens[p].Float(), m.wideInflow[p].Float()
	}
	for t := range m.Throughput {
		m.Throughput[t] = f.Throughput[t].Float()
	}
}

// exactWaitingTime is Quantity.Of for means that were given flows. The divisor is 0 where no
// token arrives, or where the time is too long for a float.
func (m *Means) exactWaitingTime(places []int) (value, divisor float64) {
	var tokens, inflow wide.Number
	for _, p := range places {
		tokens, inflow = tokens.Plus(m.wideTokens[p]), inflow.Plus(m.wideInflow[p])
	}
	time := tokens.Over(inflow).Float()
	if inflow.Frac == 0 || math.IsInf(time, 0) {
		return 0, 0
	}
	return time, 1
}
