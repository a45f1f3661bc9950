package bounds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// model is a net with what has been proved of it so far.
type model struct {
	Request
	general  bool // only the means of the times are known
	coloured bool

	transitions []*transition   // all but those shown to be dead
	effects     [][]effect      // by place
	consumers   [][]*transition // by place
	assigned    []bool          // by place: some firing changes it by an amount that varies

	// The tokens of each place, in all reachable markings and in the tangible ones.
	reachable, tangible []span

	semiflows []structure.Vector
	complete  bool // the semiflows say all that the state equation says
	traps     [][]int

	facts      Facts
	wellFormed bool // it is a live and bounded free-choice net
	notices    []string
}

type transition struct {
	*petri.Transition
	index int

	// All conditions hold where it is enabled. Unless it is opaque, the converse is true.
	conditions []condition
	opaque     bool
	first      *transition // of those that are enabled in the same markings
	gains      []effect

	servers float64
	degree  float64 // the enabling degree is at most this
	allowed float64 // what the semiflows allow it, not rounded
	reached float64 // the structural enabling bound, rounded up, is at least this

	// lawful says that it fires at its rate whenever it is enabled, given what law assumes.
	lawful bool
	law    lp.Tags
}

// effect is what a firing adds to a place.
type effect struct {
	span
	place int
	by    *transition
}

func (m *model) notice(format string, args ...any) {
	if message := fmt.Sprintf(format, args...); !slices.Contains(m.notices, message) {
		m.notices = append(m.notices, message)
	}
}

func newModel(r Request) *model {
	m := &model{Request: r, general: r.AnyDistribution, reachable: make([]span, len(r.Net.Places))}
	for p, place := range r.Net.Places {
		m.reachable[p], m.coloured = span{0, inf}, m.coloured || place.Folded != ""
	}
	for i := range r.Net.Transitions {
		t := &transition{Transition: &r.Net.Transitions[i], index: i, degree: inf, allowed: inf, reached: 1}
		if t.servers = float64(max(t.Servers, 1)); t.Servers == petri.Infinite || t.RateByDegree != nil || t.firstOrder() {
			t.servers = inf
		}
		if !t.Disabled {
			m.transitions, m.general = append(m.transitions, t), m.general || t.Delay != nil
		}
	}
	return m
}

// firstOrder reports mass action that comes to infinitely many servers.
func (t *transition) firstOrder() bool {
	return t.MassAction && !t.Immediate && len(t.Inputs) == 1 && t.Inputs[0].Weight == 1
}

// rate returns the rate of one server or the weight, or 0 if that varies.
func (t *transition) rate() float64 {
	switch {
	case t.RateByDegree != nil, t.MassAction && !t.firstOrder():
		return 0
	case t.Delay != nil && 1/t.Delay.Mean() == inf:
		return 0
	case t.Delay != nil:
		return 1 / t.Delay.Mean()
	case t.RateFormula != nil && t.RateFormula.Op == petri.Number:
		return max(t.RateFormula.Value, 0)
	case t.RateFormula != nil:
		return 0
	}
	return t.Rate
}

// busiest returns the most servers that can be at work.
func (t *transition) busiest() float64 { return min(t.servers, t.degree) }

// describe finds the conditions and effects of the transitions, in the light of the bounds
// on the places, and drops those that are never enabled.
func (m *model) describe() {
	all := boxOf(m.reachable)
	m.drop(func(t *transition) bool {
		t.conditions, t.opaque = nil, false
		if t.Guard != nil || t.RateFormula != nil {
			conditions, enough := all.conditions(event.Concession(t.Transition))
			t.conditions, t.opaque = conditions, !enough
		}
		for _, a := range t.Inputs {
			t.conditions = append(t.conditions, variable(a.Place).from(float64(a.Weight)))
		}
		for _, a := range t.Inhibitors {
			t.conditions = append(t.conditions, variable(a.Place).from(float64(a.Weight)).not())
		}
		t.conditions = strongest(t.conditions)
		enabled, possible := all.where(t.conditions...)
		if possible {
			t.opaque = t.opaque && !enabled.formula(event.Concession(t.Transition)).nonZero()
			t.findGains(enabled, all)
		}
		return !possible
	})
}

// strongest sorts conditions, and keeps one for each sum.
func strongest(conditions []condition) []condition {
	slices.SortFunc(conditions, func(a, b condition) int {
		return cmp.Or(slices.CompareFunc(a.terms, b.terms, func(s, t lp.Term) int {
			return cmp.Or(s.Variable-t.Variable, cmp.Compare(s.Factor, t.Factor))
		}), cmp.Compare(b.least, a.least))
	})
	return slices.CompactFunc(conditions, func(a, b condition) bool { return slices.Equal(a.terms, b.terms) })
}

func (t *transition) findGains(before, after box) {
	assigned := map[int]bool{}
	t.gains = nil
	for _, a := range t.Assignments {
		gain := before.formula(a.Tokens).meet(after(a.Place)).plus(before(a.Place).times(point(-1)))
		if f, ok := linear(event.Gain(a), true); ok {
			gain = gain.meet(before.sum(f.terms).plus(point(f.constant)))
		}
		if gain = (span{math.Ceil(gain.low), math.Floor(gain.high)}); !(gain.low <= gain.high) {
			gain = span{-inf, inf}
		}
		if assigned[a.Place] = true; gain != (span{}) {
			t.gains = append(t.gains, effect{gain, a.Place, t})
		}
	}
	for _, e := range structure.Bag(t.Outputs).Minus(structure.Bag(t.Inputs)) {
		if !assigned[e.Index] {
			t.gains = append(t.gains, effect{point(float64(e.Value)), e.Index, t})
		}
	}
}

// drop removes dead transitions, and indexes the others.
func (m *model) drop(dead func(*transition) bool) {
	m.transitions = slices.DeleteFunc(m.transitions, dead)
	m.effects, m.assigned = make([][]effect, len(m.reachable)), make([]bool, len(m.reachable))
	m.consumers = make([][]*transition, len(m.reachable))
	firsts := map[string]*transition{}
	for _, t := range m.transitions {
		for _, a := range t.Inputs {
			m.consumers[a.Place] = append(m.consumers[a.Place], t)
		}
		for _, e := range t.gains {
			m.effects[e.place], m.assigned[e.place] = append(m.effects[e.place], e), m.assigned[e.place] || !e.single()
		}
		var key []byte
		for _, c := range t.conditions {
			for _, term := range c.terms {
				key = appendNumber(appendNumber(key, float64(term.Variable)), term.Factor)
			}
			key = appendNumber(append(key, '>'), c.least)
		}
		if t.opaque {
			key = appendFormula(key, event.Concession(t.Transition))
		}
		if t.first = firsts[string(key)]; t.first == nil {
			t.first, firsts[string(key)] = t, t
		}
	}
}

func appendNumber(key []byte, x float64) []byte {
	return append(strconv.AppendFloat(key, x, 'b', -1, 64), ' ')
}

func appendFormula(key []byte, f *petri.Formula) []byte {
	key = appendNumber(appendNumber(append(key, '(', byte(f.Op)), f.Value), float64(f.Place))
	for _, arg := range f.Args {
		key = appendFormula(key, arg)
	}
	return append(key, ')')
}

// peers returns, by index, the first transition that has as many servers at work in every
// marking or, for an immediate one, that competes with it whenever either may fire.
func (m *model) peers() []*transition {
	type kind struct {
		first     *transition
		immediate bool
		priority  int
		servers   float64
		inputs    string
	}
	peers, firsts := make([]*transition, len(m.Net.Transitions)), map[kind]*transition{}
	for _, t := range m.transitions {
		k := kind{t.first, t.Immediate, t.Priority, t.busiest(), ""}
		if k.servers > 1 {
			k.inputs = structure.Bag(t.Inputs).Key()
		}
		if t.rate() == 0 || !t.lawful {
			peers[t.index] = t
		} else if peers[t.index] = firsts[k]; firsts[k] == nil {
			peers[t.index], firsts[k] = t, t
		}
	}
	return peers
}
