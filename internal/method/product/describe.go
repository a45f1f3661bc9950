package product

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// Description is a product form in words. Its names are fit for a terminal.
type Description struct {
	Summary string

	// Queues has a line for each queue, if the net is or reduces to a Jackson network.
	Queues []string

	// Factors multiply to the invariant measure. A place's name stands for its tokens.
	Factors []string
}

// listed is how many terms of a sum or a product a message has room for.
const listed = 12

func (f *Form) spell(bag structure.Vector) string {
	terms := make([]string, len(bag))
	for i, x := range bag {
		terms[i] = text.Term(x.Value, f.net.Places[x.Index].Name)
	}
	return text.Sum(terms, listed)
}

// Describe says what kind of law this is.
func (l *Law) Describe() Description {
	d := Description{Summary: "the net is weakly reversible and has deficiency 0"}
	network := "a closed Jackson network"
	if l.Open() {
		network = "an open Jackson network"
		if slices.ContainsFunc(l.blocks, func(b block) bool { return !b.free }) {
			network = "a Jackson network with open and closed parts"
		}
	}
	switch classes := structure.Classify(l.net); {
	case len(l.blocks) == 0:
		d.Summary = "no transition changes the marking"
	case classes.GeneralizedStateMachine:
		d.Summary, d.Queues = "the net is "+network+", with a queue for each place", l.describeQueues()
	case classes.FreeChoice:
		d.Summary = "the net is free choice and weakly reversible, so the places of each cluster move together, and it reduces to a state machine: " +
			network + " with a queue for each cluster, as long as the cluster's emptiest place"
		d.Queues = l.describeQueues()
	case l.echelon.Deficiency > 0:
		d.Summary = fmt.Sprintf("the net is weakly reversible and has deficiency %d, but its rates solve the non-linear traffic equations", l.echelon.Deficiency)
	}
	for p, place := range l.net.Places {
		name, s := text.Name(place.Name), l.services[p]
		factor := exp2(&l.logFactors[p], 1).String() + "^" + name
		switch {
		case l.blockOf[p] == none:
			continue
		case s.curve != nil:
			factor += fmt.Sprintf("/prod(rate of %s at j over that at 1, j=1..%s)", text.Name(l.net.Transitions[s.transition].Name), name)
		case s.servers == petri.Infinite:
			factor += "/" + name + "!"
		case s.servers > 1:
			factor += fmt.Sprintf("/prod(min(j,%d), j=1..%s)", s.servers, name)
		}
		d.Factors = append(d.Factors, factor)
	}
	return d
}

// describeQueues takes a net in which each complex but 0 is one block.
func (l *Law) describeQueues() (lines []string) {
	g := l.graph
	leaving := make([][]structure.Reaction, len(g.Complexes))
	for _, r := range g.Reactions {
		leaving[r.From] = append(leaving[r.From], r)
	}
	for c, bag := range g.Complexes {
		var total wide.Number
		var targets []int
		rates := map[int]wide.Number{}
		for _, r := range leaving[c] {
			if _, known := rates[r.To]; !known {
				targets = append(targets, r.To)
			}
			rates[r.To], total = rates[r.To].Plus(l.constants[r.Transition]), total.Plus(l.constants[r.Transition])
		}
		routes := make([]string, len(targets))
		for i, to := range targets {
			if routes[i] = "to " + l.spell(g.Complexes[to]); len(g.Complexes[to]) == 0 {
				routes[i] = "out"
			}
			if len(targets) > 1 {
				routes[i] += " with probability " + rates[to].Over(total).String()
			}
		}
		line := "arrivals: rate " + total.String()
		if len(bag) > 0 {
			line = l.spell(bag) + ": " + l.describeService(&l.blocks[l.blockOf[bag[0].Index]], total)
		}
		lines = append(lines, line+"; "+text.Abridged(routes, ", ", listed))
	}
	return lines
}

func (l *Law) describeService(b *block, rate wide.Number) string {
	servers, words := 1, "1 server of rate "
	for _, x := range b.unit {
		s := l.services[x.Index]
		if s.single() {
			continue
		}
		if base, _ := b.share(x.Index); s.curve != nil || servers > 1 || base > 0 {
			return "a rate that depends on its length"
		}
		if servers, words = s.servers, strconv.Itoa(s.servers)+" servers of rate "; servers == petri.Infinite {
			words = "infinitely many servers of rate "
		}
	}
	if words += rate.String(); b.free && servers != petri.Infinite {
		words += ", load " + l.load(b, exp2(l.logMonomial(b.unit), 1)).String()
	}
	return words
}

// undecided refuses a net in which a place grows that is in no queue. The measure surely has a
// finite sum if it has one over all the markings that the semiflows' bounds allow.
func (l *Law) undecided(ctx context.Context, growing int) error {
	question := "the measure has a finite sum, so there is a steady state, but the set of reachable markings is undecided, and with it the normalising constant"
	for p, s := range l.services {
		diverges := s.servers != petri.Infinite && exp2(&l.logFactors[p], 1).Float() >= float64(max(s.servers, 1))*(1-rateTolerance)
		if diverges && l.blockOf[p] != none && !l.inQueue(p) && l.bound(ctx, p) == petri.Infinite {
			question = "it is undecided which markings are reachable, and whether the measure has a finite sum over them, as a steady state needs"
		}
	}
	d := l.Describe()
	return &OpenError{Description: d, Reason: fmt.Sprintf("the net has the invariant measure %s, but place %q is unbounded and no simple queue: %s; give that place a capacity to solve or sample the net, and raise it until the results stop changing",
		text.Abridged(d.Factors, " × ", listed), l.net.Places[growing].Name, question)}
}
