package petri

import (
	"math"
	"strings"
	"testing"
)

func ring() *Net {
	return &Net{
		Places: []Place{{Name: "a", Tokens: 7}, {Name: "b"}},
		Transitions: []Transition{
			{Name: "t", Inputs: []Arc{{0, 2}}, Outputs: []Arc{{1, 1}}, Inhibitors: []Arc{{1, 3}}, Rate: 1.5, Servers: 2},
			{Name: "u", Inputs: []Arc{{1, 1}}, Outputs: []Arc{{0, 2}}, Rate: 1},
		},
	}
}

func TestValidateNamesEachFault(t *testing.T) {
	if err := ring().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Net, *Transition){
		"no places":            func(n *Net, _ *Transition) { n.Places = nil },
		"has no name":          func(n *Net, _ *Transition) { n.Places[1].Name = "" },
		`transitions are name`: func(_ *Net, t *Transition) { t.Name = "u" },
		"-1 tokens":            func(n *Net, _ *Transition) { n.Places[0].Tokens = -1 },
		"place index 2":        func(_ *Net, t *Transition) { t.Outputs[0].Place = 2 },
		"weight 0":             func(_ *Net, t *Transition) { t.Inhibitors[0].Weight = 0 },
		"two arcs":             func(_ *Net, t *Transition) { t.Inputs = append(t.Inputs, Arc{0, 1}) },
		"rate 0":               func(_ *Net, t *Transition) { t.Rate = 0 },
		"rate NaN":             func(_ *Net, t *Transition) { t.Rate = math.NaN() },
		"-2 servers":           func(_ *Net, t *Transition) { t.Servers = -2 },
		"rate is infinite":     func(_ *Net, t *Transition) { t.Inputs, t.Servers = nil, Infinite },
	} {
		n := ring()
		spoil(n, &n.Transitions[0])
		if err := n.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDegreeAndRate(t *testing.T) {
	tr := &ring().Transitions[0]
	for _, c := range []struct {
		marking []int
		degree  int
		rate    float64
	}{{[]int{7, 0}, 3, 3}, {[]int{3, 2}, 1, 1.5}, {[]int{1, 0}, 0, 0}, {[]int{7, 3}, 0, 0}} {
		if d := tr.Degree(c.marking); d != c.degree || tr.RateAt(d) != c.rate {
			t.Errorf("%v: degree %d and rate %v, want %d and %v", c.marking, d, tr.RateAt(d), c.degree, c.rate)
		}
	}
}
