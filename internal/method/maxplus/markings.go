package maxplus

// The markings of a safe free-choice net.

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxMarkings is the most that a connected free-choice net may have.
const maxMarkings = 1_000_000

// flaw says why a free-choice net is not live and safe.
type flaw string

func (f flaw) Error() string { return string(f) }

// markings lists what a net can reach if its transitions may fire in any order.
type markings struct {
	sets        []string // of the marked places, a bit each
	transitions int
	next        []int32 // by marking and then by transition, or -1
	recurrent   []int32
}

func (r *markings) marked(marking int32, place int) bool {
	return r.sets[marking][place/8]>>(place%8)&1 == 1
}

func (r *markings) moves(marking int32) []int32 {
	return r.next[int(marking)*r.transitions:][:r.transitions]
}

func listMarkings(ctx context.Context, net *petri.Net, most int, hold func(bytes int64) error) (*markings, error) {
	const overhead = 100 // bytes for each marking, in the map and the lists
	unsafe := func(p int) error {
		return flaw(fmt.Sprintf("place %q can hold two tokens, so it is not a safe free-choice net either", net.Places[p].Name))
	}
	set := make([]byte, (len(net.Places)+7)/8)
	for p, place := range net.Places {
		if place.Tokens > 1 {
			return nil, unsafe(p)
		}
		set[p/8] |= byte(place.Tokens) << (p % 8)
	}
	r := &markings{sets: []string{string(set)}, transitions: len(net.Transitions)}
	numbers := map[string]int32{r.sets[0]: 0}
	for from := int32(0); int(from) < len(r.sets); from++ {
		if len(r.sets) > most {
			return nil, &limit.Error{
				Cause:  fmt.Sprintf("the free-choice net has over %d markings, and the (max,plus) method must list them all", most),
				Remedy: "join transitions that follow one another, or use fewer parallel branches",
			}
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err := hold(int64(len(r.sets)) * int64(overhead+len(set)+5*r.transitions)); err != nil {
			return nil, err
		}
		for i := range net.Transitions {
			t := &net.Transitions[i]
			if slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return !r.marked(from, a.Place) }) {
				r.next = append(r.next, -1)
				continue
			}
			copy(set, r.sets[from])
			for _, a := range t.Inputs {
				set[a.Place/8] &^= 1 << (a.Place % 8)
			}
			for _, a := range t.Outputs {
				if set[a.Place/8]>>(a.Place%8)&1 == 1 {
					return nil, unsafe(a.Place)
				}
				set[a.Place/8] |= 1 << (a.Place % 8)
			}
			to, known := numbers[string(set)]
			if !known {
				to, r.sets = int32(len(r.sets)), append(r.sets, string(set))
				numbers[r.sets[to]] = to
			}
			r.next = append(r.next, to)
		}
	}
	r.recurrent = r.closedClass()
	return r, r.checkLive(net)
}

// closedClass returns the first strong component that Tarjan's search completes.
func (r *markings) closedClass() []int32 {
	type frame struct{ marking, move, low int32 }
	found, position := []int32{0}, make([]int32, len(r.sets)) // from 1
	position[0] = 1
	for path := []frame{{0, 0, 1}}; ; {
		f := &path[len(path)-1]
		if int(f.move) == r.transitions {
			if f.low == position[f.marking] {
				return found[f.low-1:]
			}
			path = path[:len(path)-1]
			path[len(path)-1].low = min(path[len(path)-1].low, f.low)
			continue
		}
		to := r.moves(f.marking)[f.move]
		switch f.move++; {
		case to < 0:
		case position[to] > 0:
			f.low = min(f.low, position[to])
		default:
			found = append(found, to)
			position[to] = int32(len(found))
			path = append(path, frame{to, 0, position[to]})
		}
	}
}

// checkLive needs only one closed class. If every transition fires there, a bounded
// free-choice net is live from the start and has home markings, so there is no other.
func (r *markings) checkLive(net *petri.Net) error {
	fires := make([]bool, r.transitions)
	for _, marking := range r.recurrent {
		for t, to := range r.moves(marking) {
			fires[t] = fires[t] || to >= 0
		}
	}
	if !slices.Contains(fires, true) {
		return flaw("it can come to a stop, so it is not a live free-choice net either")
	}
	if t := slices.Index(fires, false); t >= 0 {
		return flaw(fmt.Sprintf("transition %q can stop firing for good, so it is not a live free-choice net either", net.Transitions[t].Name))
	}
	return nil
}
