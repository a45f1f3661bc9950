package saturation

import (
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// classify sets the status of a bounded net and its witnesses, and returns its one
// closed class, if it has one. Where neither the structure nor the sinks settle the matter,
// an ergodic net costs one backward saturation.
func (x *explorer) classify(a *reach.Facts, ahead *saturator, reachable mdd.Node) mdd.Node {
	f := x.forest
	if trapped := ahead.trapped(reachable); trapped != mdd.Empty {
		a.Status, a.Witness = reach.Timeless, x.transitions(x.pathTo(trapped))
		return mdd.Empty
	}
	if x.startsLive() && (structure.Undoable(x.system.Net) || x.sinksLeadHome(reachable, a.Reachable)) {
		a.Status = reach.Ergodic
		return reachable
	}
	if dead := ahead.firings.dead(reachable); dead != mdd.Empty {
		a.Status, a.Witness = reach.Deadlock, x.transitions(x.pathTo(dead))
		return mdd.Empty
	}
	behind := x.newSaturator(backward, everyEvent, x.capped(petri.MaxTokens))

	// escaping returns the reachable markings that never lead into a set.
	escaping := func(set mdd.Node) mdd.Node {
		return f.Apply(mdd.Difference, reachable, behind.closure(set, reachable))
	}
	_, first := ahead.settleMarking(x.system.Initial)
	home := f.Keep(f.Singleton(f.First(first)))
	alone := home == first
	class := reachable
	if noReturn := escaping(home); noReturn != mdd.Empty {
		class = f.Keep(x.closedClass(noReturn, ahead, behind))
		if elsewhere := escaping(class); elsewhere != mdd.Empty {
			other := f.Keep(x.closedClass(elsewhere, ahead, behind))
			a.Status = reach.Reducible
			a.Witness, a.OtherWitness = x.transitions(x.pathToClass(class, reachable)), x.transitions(x.pathToClass(other, reachable))
			return mdd.Empty
		}
	} else if !alone {
		class = f.Keep(ahead.closure(home, mdd.Full))
	}
	if a.Status = reach.Ergodic; class != reachable {
		a.Status = reach.Transient
	}
	return class
}

// startsLive reports whether something can fire in the initial marking. If every marking leads back
// there, then none is dead.
func (x *explorer) startsLive() bool {
	return slices.ContainsFunc(x.system.Events, func(e event.Event) bool { return e.Enabled(x.system.Initial) })
}

// closedClass returns a closed class inside a non-empty set that no firing
// leaves. A marking is in one when all that it reaches leads back to it. If not,
// the part that does not lead back is a smaller set of the same kind. A random
// walk before each try skips long chains of classes.
func (x *explorer) closedClass(trap mdd.Node, ahead, behind *saturator) mdd.Node {
	const longestWalk = 1 << 22
	f := x.forest
	random := rand.New(rand.NewPCG(1, 1))
	for steps := 64; ; steps = min(4*steps, longestWalk) {
		marking := f.First(trap)
		x.walk(random, marking, steps)
		_, settled := ahead.settleMarking(marking)
		marking = f.First(settled)
		reached := ahead.closure(f.Singleton(marking), mdd.Full)
		back := behind.closure(f.Singleton(marking), reached)
		if back == reached {
			return reached
		}
		trap = f.Apply(mdd.Difference, reached, back)
	}
}
