package saturation

import (
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// classify sets the status of a bounded net, with its closed class or its
// witnesses. The usual case, an ergodic net, costs one backward saturation.
func (x *explorer) classify(a *Analysis, reachable mdd.Node) {
	f := x.forest
	if dead := newImager(f, x.system.Events).dead(reachable); dead != mdd.Empty {
		a.Status, a.Witness = Deadlock, x.transitions(x.pathTo(dead))
		return
	}
	forward := x.capped(petri.MaxTokens)
	backward := newSaturator(f, reversed(x.system.Events), forward.caps)

	// escaping returns the reachable markings that never lead into a set.
	escaping := func(set mdd.Node) mdd.Node {
		return f.Apply(mdd.Difference, reachable, backward.closure(set, reachable))
	}
	noReturn := escaping(f.Singleton(x.system.Initial))
	if noReturn == mdd.Empty {
		a.Status, a.Recurrent = Ergodic, a.Reachable
		return
	}
	class := f.Keep(x.closedClass(noReturn, forward, backward))
	elsewhere := escaping(class)
	if elsewhere == mdd.Empty {
		a.Status, a.Recurrent = Transient, f.Flatten(class)
		return
	}
	other := f.Keep(x.closedClass(elsewhere, forward, backward))
	a.Status, a.Witness, a.OtherWitness = Reducible, x.transitions(x.pathTo(class)), x.transitions(x.pathTo(other))
}

// closedClass returns a closed class inside a non-empty set that no firing
// leaves. A marking is in one when all that it reaches leads back to it. If not,
// the part that does not lead back is a smaller set of the same kind. A random
// walk before each try skips long chains of classes.
func (x *explorer) closedClass(trap mdd.Node, forward, backward *saturator) mdd.Node {
	const longestWalk = 1 << 22
	f := x.forest
	random := rand.New(rand.NewPCG(1, 1))
	for steps := 64; ; steps = min(4*steps, longestWalk) {
		marking := f.First(trap)
		x.walk(random, marking, steps)
		ahead := forward.closure(f.Singleton(marking), mdd.Full)
		back := backward.closure(f.Singleton(marking), ahead)
		if back == ahead {
			return ahead
		}
		trap = f.Apply(mdd.Difference, ahead, back)
	}
}

func reversed(events []event.Event) []event.Event {
	back := make([]event.Event, len(events))
	for i := range events {
		back[i] = events[i].Reversed()
	}
	return back
}
