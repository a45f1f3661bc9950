package pnml

import (
	"cmp"
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const makeMarkov = "make every transition EXPONENTIAL or IMMEDIATE"

var laws = map[string]petri.Law{"DETERMINISTIC": petri.Constant, "UNIFORM": petri.Uniform, "GAMMA": petri.Gamma, "LOGNORMAL": petri.Lognormal}

func (t *timed) notMarkov(detail, remedy string) error {
	return source.Fail(t.line, fmt.Sprintf("the net is not a Markov chain, since the time of %s is %s and not exponential; %s",
		source.Quote(t.Name), source.Quote(t.distribution), detail), remedy)
}

// delay reads a time that is not exponential.
func (s *stochastic) delay(t *timed, parameters string) (err error) {
	law, known := laws[t.distribution]
	switch {
	case !known:
		return t.notMarkov("that distribution is not supported", makeMarkov)
	case s.policy.value != enablingMemory:
		return t.notMarkov("such times are not supported under the policy "+source.Quote(s.policy.value), makeMarkov)
	}
	if t.parameters, err = numbers(parameters, t.line); err != nil {
		return err
	}
	p := t.parameters
	s.general = cmp.Or(s.general, t)
	switch {
	case law == petri.Uniform && len(p) == 2 && p[0] != 0: // ProM gives both ends, and pm4py the first and the width
		s.open = cmp.Or(s.open, t)
		if s.exponential != draft.Mean {
			p[1] += p[0]
		}
	case law == petri.Gamma && len(p) == 2: // ProM's shape and scale
		p[1] = 1 / p[1]
	case (law == petri.Gamma || law == petri.Lognormal) && len(p) == 3: // pm4py's shape, shift and scale
		switch {
		case p[1] != 0:
			return t.notMarkov("a shifted distribution is not supported", makeMarkov)
		case law == petri.Gamma:
			p = []float64{p[0], 1 / p[2]}
		default:
			p = []float64{math.Log(p[2]), p[0]}
		}
	}
	t.Delay = &petri.Delay{Law: law, Parameters: p}
	if t.Delay.Validate() != nil {
		return t.notMarkov("its parameters "+source.Quote(parameters)+" do not suit that distribution", "correct them, or "+makeMarkov)
	}
	return nil
}
