package saturation

// Some verdicts need no diagram of the reachable markings. They come without counts, so each is
// sought only once the diagrams have proved dear.

import (
	"errors"

	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
)

// errDoomed ends a saturation once the lookout has a verdict.
var errDoomed = errors.New("the net has no steady state on finitely many markings")

// shortCuts are the searches, by the work on one saturation that calls for them. An unbounded net
// has no counts to lose, so it comes first.
var shortCuts = []struct {
	after  int64
	search func(*explorer) *reach.Facts
}{
	{1 << 20, (*explorer).seekPump},
	{1 << 23, (*explorer).seekDeadlock},
}

// searchWork is about what one search may take.
const searchWork = 1 << 23

// lookout makes each search once, for one net under any orders.
type lookout struct {
	searched int          // of the short cuts
	verdict  *reach.Facts // with only a status and witnesses
}

// doomed reports whether there is a verdict, for a saturation that takes that much work. The
// searches count their work apart, so they use up no allowance of the explorer's.
func (l *lookout) doomed(x *explorer, work int64) (_ bool, err error) {
	for err == nil && l.verdict == nil && l.searched < len(shortCuts) && work >= shortCuts[l.searched].after {
		searcher := newExplorer(x.ctx, x.system, x.options)
		err = searcher.forest.Try(x.ctx, func() { l.verdict = shortCuts[l.searched].search(searcher) })
		searcher.forest.Close()
		l.searched++
	}
	return l.verdict != nil, err
}

// watch returns a function for a saturation to call as it goes, which unwinds if the net is doomed.
func (l *lookout) watch(x *explorer) func() {
	return func() {
		doomed, err := l.doomed(x, x.forest.Work())
		if err != nil {
			mdd.Abort(err)
		}
		if doomed {
			mdd.Abort(errDoomed)
		}
	}
}

func (x *explorer) seekPump() *reach.Facts {
	if proof := x.stubbornPump(searchWork / 8); proof != nil {
		return x.verdictOf(proof)
	}
	return nil
}

// seekDeadlock leaves alone a net that might be unbounded or timeless as well, since those verdicts
// take precedence.
func (x *explorer) seekDeadlock() *reach.Facts {
	if !x.surelyBounded() || !x.surelyTimed() {
		return nil
	}
	witness := x.stubbornDeadlock(searchWork)
	if witness == nil {
		return nil
	}
	x.checkRatesAlong(witness)
	return &reach.Facts{Status: reach.Deadlock, Witness: x.transitions(witness)}
}
