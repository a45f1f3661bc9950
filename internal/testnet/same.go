package testnet

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

// SameChain checks that two nets have the same places and transitions, by name and
// in order, and that the same firings are possible in each marking, with the same
// rates or delays and the same results. Of a large or unbounded net it compares the
// markings nearest the initial one.
func SameChain(t testing.TB, got, want *petri.Net) {
	t.Helper()
	if err := CompareChains(got, want); err != nil {
		t.Errorf("%s: %v", want.Name, err)
	}
}

// CompareChains returns the first difference that [SameChain] would report, or nil.
func CompareChains(got, want *petri.Net) error {
	const compared = 5000 // markings
	if !slices.EqualFunc(got.Places, want.Places, func(a, b petri.Place) bool { return a.Name == b.Name && a.Tokens == b.Tokens }) {
		return fmt.Errorf("got places %v, want %v", got.Places, want.Places)
	}
	if !slices.EqualFunc(got.Transitions, want.Transitions, func(a, b petri.Transition) bool { return a.Name == b.Name }) {
		return errors.New("the transitions differ in number, names or order")
	}
	got, want = withRates(got), withRates(want)
	c := &Chain{index: map[string]int{}}
	c.number(want.InitialMarking())
	for m := 0; m < len(c.Markings) && m < compared; m++ {
		marking := c.Markings[m]
		fireable := Fireable(want, marking)
		if other := Fireable(got, marking); !slices.Equal(other, fireable) {
			return fmt.Errorf("at %v transitions %v can fire, want %v", marking, other, fireable)
		}
		for _, i := range fireable {
			a, b := &got.Transitions[i], &want.Transitions[i]
			if err := compareTiming(a, b, marking); err != nil {
				return fmt.Errorf("at %v %s %w", marking, b.Name, err)
			}
			reached, next := slices.Clone(marking), slices.Clone(marking)
			a.Fire(reached)
			b.Fire(next)
			if !slices.Equal(reached, next) {
				return fmt.Errorf("from %v %s leads to %v, want %v", marking, b.Name, reached, next)
			}
			c.number(next)
		}
	}
	return nil
}

// withRates gives each delay a rate, which shows where it is enabled and how many of
// its servers are busy.
func withRates(net *petri.Net) *petri.Net {
	rated := &petri.Net{Places: net.Places, Transitions: slices.Clone(net.Transitions)}
	for i, t := range rated.Transitions {
		if t.Delay != nil {
			rated.Transitions[i].Rate = 1
		}
	}
	return rated
}

func compareTiming(got, want *petri.Transition, marking []int) error {
	const rounding = 1e-12 // relative; a format may multiply in another order
	x, y := got.RateIn(marking), want.RateIn(marking)
	switch {
	case got.Immediate != want.Immediate:
		return errors.New("is immediate in only one of the nets")
	case !reflect.DeepEqual(got.Delay, want.Delay):
		return fmt.Errorf("has delay %v, want %v", got.Delay, want.Delay)
	case got.Route != want.Route:
		return fmt.Errorf("has routing weight %v, want %v", got.Route, want.Route)
	case math.IsNaN(x) != math.IsNaN(y), math.Abs(x-y) > rounding*math.Abs(y):
		return fmt.Errorf("has rate %v, want %v", x, y)
	}
	return nil
}
