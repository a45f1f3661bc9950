package maxplus

// From a net to its connected parts, with nothing left in them but ordinary arcs.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// skeleton returns the net's places, and a copy of its transitions in which those that
// never fire are Disabled. A transition that is inhibited by a buffer which it alone
// fills takes from a further place, of the room that is left there.
func skeleton(net *petri.Net) (*petri.Net, error) {
	bare := &petri.Net{Places: slices.Clone(net.Places), Transitions: slices.Clone(net.Transitions)}
	producers, consumers := make([][]int, len(net.Places)), make([][]int, len(net.Places))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Disabled {
			continue
		}
		if !event.ByServers(t) {
			return nil, fmt.Errorf("transition %q depends on the marking by a guard, an assignment, a rate formula or mass action", t.Name)
		}
		for _, a := range slices.Concat(t.Inputs, t.Outputs) {
			if a.Weight != 1 {
				return nil, fmt.Errorf("the arc between %q and %q has weight %d", t.Name, net.Places[a.Place].Name, a.Weight)
			}
		}
		for _, a := range t.Inputs {
			consumers[a.Place] = append(consumers[a.Place], i)
		}
		for _, a := range t.Outputs {
			producers[a.Place] = append(producers[a.Place], i)
		}
		bare.Transitions[i].Inputs, bare.Transitions[i].Outputs = slices.Clone(t.Inputs), slices.Clone(t.Outputs)
	}
	for i := range bare.Transitions {
		t := &bare.Transitions[i]
		if t.Disabled {
			continue
		}
		for _, a := range t.Inhibitors {
			buffer, takers := net.Places[a.Place], consumers[a.Place]
			if !slices.Equal(producers[a.Place], []int{i}) || len(takers) != 1 || takers[0] == i || buffer.Tokens > a.Weight || t.Servers > 1 {
				return nil, fmt.Errorf("place %q inhibits transition %q, and is not just a buffer of limited capacity from one server to one transition", buffer.Name, t.Name)
			}
			room := petri.Arc{Place: len(bare.Places), Weight: 1}
			bare.Places = append(bare.Places, petri.Place{Name: "room in " + buffer.Name, Tokens: a.Weight - buffer.Tokens})
			taker := &bare.Transitions[takers[0]]
			t.Inputs, taker.Outputs = append(t.Inputs, room), append(taker.Outputs, room)
		}
		t.Inhibitors = nil
	}
	return bare, nil
}

// outline is a connected part of a skeleton, as a net of its own without timing.
type outline struct {
	*petri.Net
	places, transitions []int // their indices in the skeleton, rising
}

// split leaves out disabled transitions, and places without arcs.
func split(bare *petri.Net) []outline {
	linked := structure.NewPartition(len(bare.Places) + len(bare.Transitions))
	for i := range bare.Transitions {
		if t := &bare.Transitions[i]; !t.Disabled {
			for _, a := range slices.Concat(t.Inputs, t.Outputs) {
				linked.Join(len(bare.Places)+i, a.Place)
			}
		}
	}
	var parts []outline
	partOf, local := map[int]int{}, make([]int, len(bare.Places))
	for i := range bare.Transitions {
		if bare.Transitions[i].Disabled {
			continue
		}
		group := linked.First(len(bare.Places) + i)
		if _, known := partOf[group]; !known {
			partOf[group], parts = len(parts), append(parts, outline{Net: &petri.Net{}})
		}
		parts[partOf[group]].transitions = append(parts[partOf[group]].transitions, i)
	}
	for p, place := range bare.Places {
		if i, used := partOf[linked.First(p)]; used {
			part := &parts[i]
			local[p], part.places, part.Places = len(part.places), append(part.places, p), append(part.Places, place)
		}
	}
	renumber := func(arcs []petri.Arc) (own []petri.Arc) {
		for _, a := range arcs {
			own = append(own, petri.Arc{Place: local[a.Place], Weight: 1})
		}
		return own
	}
	for _, part := range parts {
		for _, i := range part.transitions {
			t := &bare.Transitions[i]
			part.Transitions = append(part.Transitions, petri.Transition{Name: t.Name, Inputs: renumber(t.Inputs), Outputs: renumber(t.Outputs)})
		}
	}
	return parts
}
