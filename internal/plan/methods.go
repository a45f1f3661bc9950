package plan

import (
	"context"
)

// method is one row of the table of methods: an engine or a command.
type method struct {
	name string

	// verdict says whether it takes a net, without doing its work.
	verdict func(*survey) Method

	// An engine has open. If it has suits too, auto may choose it.
	open  func(*Planner, context.Context, Wish) (Sampler, error)
	suits func(*Planner, context.Context, Wish) bool

	// A command has advice, which the refusals of others give if it takes the net.
	advice string
}

// The commands that answer for a net.
const (
	Estimate = "estimate"
	Solve    = "solve"
	Bounds   = "bounds"
)

// methods is the table. Check lists it in this order, and advice names the first command that
// applies. Auto reads it from the end, and takes the first engine that suits.
func methods() []method {
	always := func(*Planner, context.Context, Wish) bool { return true }
	general := func(p *Planner, _ context.Context, _ Wish) bool { return !p.Markov() }
	return []method{
		{name: MDD, verdict: (*survey).mdd, open: openCoupled(MDD), suits: always},
		{name: MxD, verdict: (*survey).anyClosedClass, open: openCoupled(MxD)},
		{name: BDD, verdict: (*survey).bdd, open: openCoupled(BDD)},
		{name: Explicit, verdict: (*survey).explicit, open: openCoupled(Explicit), suits: (*Planner).suitsExplicit},
		{name: Clocks, verdict: (*survey).byClocks, open: (*Planner).openClocks, suits: (*Planner).suitsClocks},
		{name: Solved, verdict: (*survey).bySolution, open: (*Planner).openSolved, suits: (*Planner).suitsSolved},
		{name: Envelope, verdict: (*survey).byEnvelope, open: (*Planner).openEnvelope, suits: (*Planner).suitsEnvelope},
		{name: Blocking, verdict: (*survey).blocking, open: openCoupled(Blocking), suits: (*Planner).suitsBlocking},
		{name: Product, verdict: (*survey).product, open: (*Planner).openProduct, suits: (*Planner).suitsProduct},
		{name: MaxPlus, verdict: (*survey).maxPlus, open: (*Planner).openMaxPlus, suits: general},
		{name: Estimate, verdict: (*survey).estimate, advice: "use `coalesce estimate`, which needs no list of the markings"},
		{name: Solve, verdict: (*survey).solve, advice: "use `coalesce solve`, which takes rates of any size"},
		{name: Bounds, verdict: (*survey).bounds, advice: "use `coalesce bounds`, which needs only the net's structure and mean times"},
	}
}

// EngineNames lists the engines that can be asked for, without Auto.
func EngineNames() (names []string) {
	for _, m := range methods() {
		if m.open != nil {
			names = append(names, m.name)
		}
	}
	return names
}
