// Package product solves and samples nets whose steady state is a product over places
// (Kelly, 1979; Mairesse and Nguyen, 2010).
//
// Let each rate be a constant times g(m) g(m-1) ... g(m-w+1) for every input arc of weight
// w from a place with m tokens, where g belongs to the place. If positive numbers u, one a
// place, balance the flow through every complex, then the product of
// u^m / (g(1) ... g(m)) over the places is an invariant measure. Such u exist only for a
// weakly reversible net, and then for all rates if its deficiency is 0.
//
// In a weakly reversible net every firing can be undone, so the reachable markings are one
// class. The law splits into queues, which can hold any number of tokens whatever the rest
// does, and a bounded rest, which is summed over its reachability diagram.
package product

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Name is that of the engine.
const Name = "product"

func refusef(format string, args ...any) error {
	return &engine.Refusal{Engine: Name, Reason: fmt.Sprintf(format, args...)}
}

// OpenError refuses an unbounded net that has a product form, or a measure of one. No other
// method takes such a net, so show this error in place of theirs. It unwraps to an
// *engine.Refusal.
type OpenError struct {
	Reason      string
	Description Description // empty for a measure
}

func (e *OpenError) Error() string { return e.Reason }

func (e *OpenError) Unwrap() error { return &engine.Refusal{Engine: Name, Reason: e.Reason} }

// Form is a net whose arcs and kinds of rate allow a product form.
type Form struct {
	net     *petri.Net
	graph   *structure.ReactionGraph
	echelon *structure.Echelon
	blocks  []block
	blockOf []int // by place; none for a place in no complex

	constants []wide.Number // by transition
	services  []service     // by place
	curves    []curve       // to be held against the services
	bounds    []int         // by place, from the semiflows; nil until they are needed
}

// NewForm looks at the structure of a valid net, and not at its markings. Its error is an
// *engine.Refusal or the context's.
func NewForm(ctx context.Context, net *petri.Net) (*Form, error) {
	if err := checkTransitions(net); err != nil {
		return nil, err
	}
	f := &Form{net: net, graph: structure.NewReactionGraph(net)}
	if r, found := f.graph.OneWay(); found {
		return nil, refusef("the net is not weakly reversible: transition %q turns %s into %s, and no chain of transitions turns just that back",
			net.Transitions[r.Transition].Name, f.spell(f.graph.Complexes[r.From]), f.spell(f.graph.Complexes[r.To]))
	}
	f.findBlocks()
	err := f.findServices(ctx)
	if err == nil {
		f.echelon, err = f.graph.Echelon(ctx)
	}
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case errors.Is(err, structure.ErrDense):
		return nil, refusef("%v", err)
	case err != nil:
		return nil, err
	}
	f.findFreeBlocks()
	return f, nil
}

// ForAllRates reports whether the product form holds whatever the sizes of the rates.
func (f *Form) ForAllRates() bool { return f.echelon.Deficiency == 0 && len(f.curves) == 0 }

// Open reports whether the net has queues without a bound.
func (f *Form) Open() bool {
	return slices.ContainsFunc(f.blocks, func(b block) bool { return b.free })
}

// Law is a steady state in product form. Goroutines may share it.
type Law struct {
	*Form
	memory *limit.Memory

	logFactors []big.Rat     // by place, the binary logarithm of u
	monomials  []wide.Number // by complex, its product of u, up to a factor for each component

	diagram  *diagram // of the places in no queue
	queues   []*queue
	variable []int // by place: its level, or the number of levels + its queue

	// marginal says that the diagram is right only for one place at a time. See Network.
	marginal bool
}

// Analyser explores a net: the one given to [New], or the bounded part of an open one.
type Analyser func(ctx context.Context, net *petri.Net) (*reach.Facts, error)

// New finds the law of a valid net. It refuses with an *OpenError or an *engine.Refusal,
// and calls analyse only once the traffic equations are solved. The law's tables stay
// charged to the memory.
func New(ctx context.Context, net *petri.Net, analyse Analyser, memory *limit.Memory) (*Law, error) {
	form, err := NewForm(ctx, net)
	if err != nil {
		return nil, err
	}
	l := &Law{Form: form, memory: memory, diagram: &diagram{total: wide.One}, variable: make([]int, len(net.Places))}
	if err := l.findFactors(ctx); err != nil {
		return nil, err
	}
	tables := newLedger(ctx, memory, "weighing the markings")
	if err := l.normalise(ctx, analyse, tables); err != nil {
		tables.Close()
		return nil, err
	}
	return l, nil
}

func (l *Law) normalise(ctx context.Context, analyse Analyser, tables *ledger) error {
	rest, places := l.withoutQueues()
	var a *reach.Facts
	most := slices.Repeat([]int{structure.NoBound}, len(l.net.Places))
	if len(places) > 0 {
		var err error
		if a, err = analyse(ctx, rest); err != nil {
			return err
		}
		phase.Begin(ctx, phase.ProductForm)
		for level, tokens := range a.Reachable.Bounds() {
			p := places[a.System.Place[level]]
			most[p], l.variable[p] = int(tokens), level
		}
	}
	if err := l.checkCurves(most, tables); err != nil {
		return err
	}
	for i := range l.blocks {
		if b := &l.blocks[i]; b.free {
			q, err := l.newQueue(b, tables)
			if err != nil {
				return err
			}
			for _, x := range b.unit {
				l.variable[x.Index] = len(places) + len(l.queues)
			}
			l.queues = append(l.queues, q)
		}
	}
	switch {
	case a == nil:
		return nil
	case a.Status == reach.Unbounded:
		return l.undecided(ctx, places[a.Growing])
	}
	for _, p := range a.System.Place {
		l.diagram.levels = append(l.diagram.levels, level{place: places[p]})
	}
	return l.weigh(a.Reachable, tables)
}

// Draw returns a marking from the law, by place. It uses the first steps of the stream: at
// most two for each place.
func (l *Law) Draw(stream update.Stream) []int {
	marking := make([]int, len(l.net.Places))
	l.diagram.draw(stream, marking)
	for i, q := range l.queues {
		step := uint64(len(l.diagram.levels) + 2*i)
		n := q.draw(stream.Uniform(step), stream.Uniform(step+1))
		for j, x := range q.unit {
			marking[x.Index] = q.base[j] + n*int(x.Value)
		}
	}
	return marking
}

// Order returns the places in the order in which Draw gives them their tokens.
func (l *Law) Order() []int {
	order := []int{}
	for i := range l.diagram.levels {
		order = append(order, l.diagram.levels[i].place)
	}
	for _, q := range l.queues {
		for _, x := range q.unit {
			order = append(order, x.Index)
		}
	}
	return order
}

// LogWeight returns the natural logarithm of the invariant measure at a reachable marking.
func (l *Law) LogWeight(marking []int) (sum float64) {
	for p, tokens := range marking {
		sum += l.logWeight(p, tokens)
	}
	return sum
}

// LogConstant returns the natural logarithm of the normalising constant: the sum of the
// invariant measure over the reachable markings. The measure is that of [Law.Describe].
func (l *Law) LogConstant() float64 {
	sum := logOf(l.diagram.total)
	for _, v := range l.diagram.levels {
		sum += l.logWeight(v.place, int(v.values[0]))
	}
	for _, q := range l.queues {
		sum += q.logConstant
	}
	return sum
}
