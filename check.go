package coalesce

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// Status says how a net behaves in the long run. More may be added.
type Status string

// A net has one steady state if it is Ergodic or Transient. An Unbounded one may have
// one too, as a stable queue does. That is decided only for nets in product form.
const (
	Ergodic   Status = "ergodic"   // every marking leads to every other
	Transient Status = "transient" // one closed class, and markings that are left for good
	Deadlock  Status = "deadlock"  // some reachable marking enables no transition
	Reducible Status = "reducible" // several closed classes
	Unbounded Status = "unbounded" // some place can hold any number of tokens
	Timeless  Status = "timeless"  // from some marking on, immediate transitions fire for ever
	Unknown   Status = "unknown"   // the net has delays, and which markings occur is not known
)

// Verdict is the result of [Check].
type Verdict struct {
	Status Status

	// States counts the reachable tangible markings, Vanishing the others, and Bounds
	// has the most tokens of each place in the tangible ones. All are nil if the markings
	// never end, or if a Deadlock was found in a net whose markings are dear to count.
	// A [Sampler] whose engine needs no reachability set leaves the counts nil.
	// With the status Unknown the counts are nil, and Bounds is nil or may be too high.
	States, Vanishing *big.Int
	Bounds            []int

	// Recurrent counts the markings that have positive probability in the steady
	// state. It is nil unless there is one steady state.
	Recurrent *big.Int

	// Witness is a firing sequence from the initial marking, by transition name.
	// It ends in a dead marking, in a closed class of a Reducible net, where time has
	// stopped, or with one round of Repeat. OtherWitness ends in another closed class.
	// A witness is nil if none is called for, or if the search for it reached its limit.
	Witness, OtherWitness []string

	// Repeat, for an Unbounded net, can follow Witness again and again. Each round
	// adds tokens to GrowingPlace.
	Repeat       []string
	GrowingPlace string

	// Structure is nil unless the verdict comes from [Check].
	Structure *Structure

	// explanation is what is known of the steady state of an Unbounded net in product form, or of
	// one whose status is Unknown.
	explanation string
}

// Check counts a net's markings, and decides whether it has one steady state and
// which methods apply. A net that has none is a verdict, not an error. So is a net
// with delays that no engine takes.
func Check(ctx context.Context, net *petri.Net, options Options) (*Verdict, error) {
	standIn := net != nil && net.StandInRates
	if standIn {
		net = &petri.Net{Name: net.Name, Places: net.Places, Transitions: net.Transitions}
	}
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	known, err := planner.Describe(ctx)
	if err != nil {
		return nil, err
	}
	survey, err := planner.Survey(ctx, standIn)
	if err != nil {
		return nil, err
	}
	v := verdictOf(known)
	v.explanation = cmp.Or(survey.Open, v.explanation)
	if v.Structure, err = newStructure(ctx, net, survey); err != nil {
		return nil, err
	}
	return v, nil
}

func verdictOf(known plan.Description) *Verdict {
	if known.Facts != nil {
		return newVerdict(known.Facts)
	}
	return &Verdict{Status: Status(known.Status), Bounds: known.Bounds, explanation: known.Explanation}
}

func newVerdict(a *reach.Facts) *Verdict {
	net := a.System.Net
	names := func(transitions []int) []string {
		return named(transitions, func(t int) string { return net.Transitions[t].Name })
	}
	v := &Verdict{Status: Status(a.Status), Witness: names(a.Witness), OtherWitness: names(a.OtherWitness)}
	if a.Status == reach.Unbounded {
		v.Repeat, v.GrowingPlace = names(a.Repeat), net.Places[a.Growing].Name
		v.Witness = append(v.Witness, v.Repeat...)
		return v
	}
	if a.States == nil {
		return v
	}
	v.States, v.Vanishing, v.Bounds = new(big.Int).Set(a.States), new(big.Int), make([]int, len(net.Places))
	if len(a.System.Priorities) > 0 {
		v.Vanishing.Sub(a.Visited.Count(), a.States)
	}
	if a.Reachable != nil {
		v.Bounds = a.System.Marking(a.Reachable.Bounds())
	}
	if a.RecurrentStates != nil {
		v.Recurrent = new(big.Int).Set(a.RecurrentStates)
	}
	return v
}

// Explanation gives the verdict in plain words, with a remedy where one is
// needed. It abridges long firing sequences.
func (v *Verdict) Explanation() string {
	switch v.Status {
	case Ergodic:
		return "every marking leads to every other, so there is one steady state"
	case Transient:
		return fmt.Sprintf("the steady state lies on %s of the %s markings; the others are left for good",
			text.Count(v.Recurrent), text.Count(v.States))
	case Deadlock:
		return fmt.Sprintf("no transition is enabled %s; add a transition that leads out of that marking", after(v.Witness))
	case Reducible:
		return fmt.Sprintf("the net stays for good in one set of markings %s, and in another %s; join the two, or start the net in one of them",
			after(v.Witness), after(v.OtherWitness))
	case Timeless:
		return fmt.Sprintf("time stops %s: from there on, immediate transitions fire for ever; make one of them timed, or give them a way out", after(v.Witness))
	case Unknown:
		return v.explanation
	case Unbounded:
		if v.explanation != "" {
			return v.explanation
		}
		return fmt.Sprintf("place %q can grow without limit: %s, the sequence %s can repeat for ever. "+
			"The net may still have a steady state, if tokens leave faster than they come, but only product forms are solved without a bound; "+
			"give the place a capacity or an inhibitor arc, and raise that until the results stop changing",
			v.GrowingPlace, after(v.Witness[:len(v.Witness)-len(v.Repeat)]), text.Sequence(v.Repeat))
	}
	return string(v.Status)
}

func after(witness []string) string {
	switch {
	case witness == nil:
		return "after a firing sequence that is too long to find"
	case len(witness) == 0:
		return "in the initial marking"
	}
	return "after firing " + text.Sequence(witness)
}
