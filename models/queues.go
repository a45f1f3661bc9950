package models

import "github.com/coalesce-spn/coalesce/petri"

// Fork-join networks. Each is a live, bounded event graph with single servers.

func forkJoin(b *builder, size []int) {
	jobs := b.named("Jobs", size[1])
	var queues, done []int
	for i := range size[0] {
		queues, done = append(queues, b.place("Queue", i, 0)), append(done, b.place("Done", i, 0))
		b.transition("serve", i, arcs(queues[i]), arcs(done[i]))
	}
	b.transition("", 0, arcs(jobs), arcs(queues...)).Name = "fork"
	b.transition("", 0, arcs(done...), arcs(jobs)).Name = "join"
}

// tandem blocks before service: a server starts only once there is room after it.
func tandem(b *builder, size []int) {
	var inputs, outputs []petri.Arc
	for i := range size[0] - 1 {
		buffer, room := b.place("Buffer", i, 0), b.place("Room", i, size[1])
		b.transition("serve", i, append(inputs, arcs(room)...), append(outputs, arcs(buffer)...))
		inputs, outputs = arcs(buffer), arcs(room)
	}
	b.transition("serve", size[0]-1, inputs, outputs)
}

func kanban(b *builder, size []int) {
	var inputs, outputs []petri.Arc
	for i := range size[0] {
		cards, work, done := b.place("Cards", i, size[1]), b.place("Work", i, 0), b.place("Done", i, 0)
		b.transition("move", i, append(inputs, arcs(cards)...), append(outputs, arcs(work)...))
		b.transition("serve", i, arcs(work), arcs(done))
		inputs, outputs = arcs(done), arcs(cards)
	}
	b.transition("move", size[0], inputs, outputs)
}
