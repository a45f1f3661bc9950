package models

import (
	"strconv"

	"github.com/coalesce-spn/coalesce/petri"
)

// The order of the transitions fixes both their rates and the event stream.

func phil(b *builder, size []int) {
	n := size[0]
	for i := range n {
		left, idle := b.place("Fork", i, 1), b.place("Idle", i, 1)
		hungry, eat := b.place("Hungry", i, 0), b.place("Eat", i, 0)
		right := (left + 4) % (4 * n)
		b.transition("wake", i, arcs(idle), arcs(hungry))
		b.transition("take", i, arcs(hungry, left, right), arcs(eat))
		b.transition("drop", i, arcs(eat), arcs(idle, left, right))
	}
}

// iphil keeps the rates of phil, as weights where they take the forks.
func iphil(b *builder, size []int) {
	phil(b, size)
	for i := range size[0] {
		take := &b.net.Transitions[3*i+1]
		take.Immediate, take.Priority = true, 1
	}
}

func rphil(b *builder, size []int) {
	n := size[0]
	for i := range n {
		left, hasLeft, idle := b.place("Fork", i, 1), b.place("HasLeft", i, 0), b.place("Idle", i, 1)
		hungry, eat, hasRight := b.place("Hungry", i, 0), b.place("Eat", i, 0), b.place("HasRight", i, 0)
		right := (left + 6) % (6 * n)
		b.transition("wake", i, arcs(idle), weighted(2, hungry))
		b.transition("getL", i, arcs(hungry, left), arcs(hasLeft))
		b.transition("getR", i, arcs(hungry, right), arcs(hasRight))
		b.transition("putL", i, arcs(hasLeft), arcs(hungry, left))
		b.transition("putR", i, arcs(hasRight), arcs(hungry, right))
		b.transition("eat", i, arcs(hasLeft, hasRight), arcs(eat))
		b.transition("drop", i, arcs(eat), arcs(idle, left, right))
	}
}

func slot(b *builder, size []int) {
	n := size[0]
	for i := range n {
		var p [11]int // the node's places, by their published numbers
		for _, k := range []int{7, 8, 9, 1, 3, 2, 4, 5, 10, 6} {
			p[k] = b.place("p"+strconv.Itoa(k)+"_", i, 0)
		}
		b.net.Places[p[2]].Tokens, b.net.Places[p[6]].Tokens = 1, 1
		next := func(place int) int { return (place + 10) % (10 * n) }
		previous := func(place int) int { return (place + 10*n - 10) % (10 * n) }
		b.transition("give", i, arcs(p[1], p[4]), arcs(p[2], p[3]))
		b.transition("free", i, arcs(p[2], p[6]), arcs(p[5], next(p[8])))
		b.transition("ack", i, arcs(p[3]), arcs(previous(p[6])))
		b.transition("intAck", i, arcs(p[5]), arcs(p[4]))
		b.transition("other", i, arcs(p[7]), arcs(p[9]))
		b.transition("owner", i, arcs(p[7]), arcs(p[8]))
		b.transition("goOn", i, arcs(p[8]), arcs(p[1]))
		b.transition("write", i, arcs(p[8]), arcs(p[9]))
		b.transition("put", i, arcs(p[4], p[9]), arcs(p[3], p[10]))
		b.transition("used", i, arcs(p[6], p[10]), arcs(p[5], next(p[7])))
	}
}

func contention(b *builder, size []int) {
	n, tasks := size[0], size[1]
	resource := 3 * (n / 2)
	for i := range n {
		if i == n/2 {
			b.net.Places = append(b.net.Places, petri.Place{Name: "Resource", Tokens: 1})
		}
		think, wait, use := b.place("Think", i, tasks), b.place("Wait", i, 0), b.place("Use", i, 0)
		b.transition("ask", i, arcs(think), arcs(wait)).Servers = petri.Infinite
		b.transition("lock", i, arcs(wait, resource), arcs(use)).Servers = petri.Infinite
		b.transition("unlock", i, arcs(use), arcs(think, resource)).Servers = petri.Infinite
	}
}

func loop(b *builder, size []int) {
	n := size[0]
	for i := range n {
		b.place("P", i, 0)
		b.transition("T", i, arcs(i), arcs((i+1)%n))
	}
	b.net.Places[0].Tokens = size[1]
}

func bimodal(b *builder, size []int) {
	m := size[0]
	var low, high [2][]int
	for side, name := range []string{"L", "R"} {
		for i := range 3 {
			a, z := b.place(name+"a", i, m*(1-side)), b.place(name+"b", i, 0)
			b.transition(name+"up", i, arcs(a), arcs(z)).Rate = 1
			b.transition(name+"down", i, arcs(z), arcs(a)).Rate = 1
			low[side], high[side] = append(low[side], a), append(high[side], z)
		}
	}
	for side, name := range []string{"crossLR", "crossRL"} {
		b.net.Transitions = append(b.net.Transitions, petri.Transition{
			Name: name, Inputs: weighted(m, high[side]...), Outputs: weighted(m, low[1-side]...), Rate: 1,
		})
	}
}
