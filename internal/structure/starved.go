package structure

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Starved reports, by place, whether no token can ever get there, and by transition, whether it
// never fires for that reason or because it is disabled.
func Starved(net *petri.Net) (places, transitions []bool) {
	places, transitions = slices.Repeat([]bool{true}, len(net.Places)), slices.Repeat([]bool{true}, len(net.Transitions))
	takers, lacking := make([][]int, len(net.Places)), make([]int, len(net.Transitions))
	var marked []int // the places whose takers have yet to hear of it
	mark := func(place int) {
		if places[place] {
			places[place] = false
			marked = append(marked, place)
		}
	}
	fire := func(i int) {
		t := &net.Transitions[i]
		if lacking[i] > 0 || t.Disabled {
			return
		}
		transitions[i] = false
		for _, a := range t.Outputs {
			mark(a.Place)
		}
		for _, a := range t.Assignments {
			mark(a.Place)
		}
	}
	for p := range net.Places {
		if net.Places[p].Tokens > 0 {
			mark(p)
		}
	}
	for i := range net.Transitions {
		for _, a := range net.Transitions[i].Inputs {
			takers[a.Place] = append(takers[a.Place], i)
			lacking[i]++
		}
		fire(i)
	}
	for len(marked) > 0 {
		place := marked[len(marked)-1]
		marked = marked[:len(marked)-1]
		for _, i := range takers[place] {
			lacking[i]--
			fire(i)
		}
	}
	return places, transitions
}
