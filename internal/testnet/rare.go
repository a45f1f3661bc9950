package testnet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// RareKinds names the kinds of net that Rare makes, by the seed's remainder.
var RareKinds = []string{"several ways to fail", "queues in line", "a queue with breakdowns", "unlike units", "a pool", "a long ring"}

// Rare returns the text of a model whose measure "rare" is the probability of a rare event. The twin
// has the same probability, and is small enough to be solved. The last three kinds have far more
// markings than could be listed.
func Rare(seed uint64) (model, twin string) {
	g := &stiff{random: rand.New(rand.NewPCG(seed, 0x7a7e))}
	var small *stiff
	switch seed % uint64(len(RareKinds)) {
	case 0:
		g.waysToFail()
	case 1:
		g.queuesInLine()
	case 2:
		g.breakdowns()
	case 3:
		g.unlikeUnits()
	case 4:
		small = g.pool()
	default:
		g.longRing()
	}
	if small == nil {
		small = g
	}
	return g.text.String(), small.text.String()
}

// waysToFail has groups in series that share one crew. A group is lost by many frequent failures, by
// one that is not covered, or by a shock.
func (g *stiff) waysToFail() {
	var lost []string
	g.line("place Crew = 1")
	decades := 6 + 9*g.random.Float64()
	for i := range 2 + g.random.IntN(3) {
		units, repair := 2+g.random.IntN(4), g.power(-1, 0.5)
		failure := repair * math.Pow(10, -(decades+g.random.Float64())/float64(units)) / 2
		g.line("place Up%[1]d = %[2]d, Fault%[1]d, Waiting%[1]d, Mending%[1]d", i, units)
		g.line("transition fail%[1]d: Up%[1]d -> Fault%[1]d rate %[2]g servers inf", i, failure)
		g.line("transition cover%[1]d: Fault%[1]d -> Waiting%[1]d immediate weight 1", i)
		g.line("transition fetch%[1]d: Waiting%[1]d + Crew -> Mending%[1]d rate %[2]g", i, g.power(0.5, 2))
		g.line("transition mend%[1]d: Mending%[1]d -> Up%[1]d + Crew rate %[2]g", i, repair)
		lost = append(lost, fmt.Sprintf("Up%d == 0", i))
		switch g.random.IntN(3) {
		case 0:
			g.line("place Hung%d capacity 1", i)
			g.line("transition miss%[1]d: Fault%[1]d -> Waiting%[1]d + Hung%[1]d immediate weight %[2]g", i, g.power(-decades-1, -decades)/failure)
			g.line("transition restart%[1]d: Hung%[1]d -> 0 rate 2", i)
			lost = append(lost, fmt.Sprintf("Hung%d > 0", i))
		case 1:
			g.line("transition shock%[1]d: 2 Up%[1]d -> 2 Waiting%[1]d rate %[2]g", i, failure*failure/repair*g.power(0, 1.5))
		}
	}
	g.line("measure rare = %s", strings.Join(lost, " || "))
}

// queuesInLine overflows its last queue, any queue, or all together.
func (g *stiff) queuesInLine() {
	var queues, full []string
	count, load, decades := 1+g.random.IntN(3), 0.25+0.45*g.random.Float64(), 6+9*g.random.Float64()
	size, from := int(decades/-math.Log10(load)), "0"
	rate := 1.0
	for i := range count {
		queue := fmt.Sprint("Q", i)
		g.line("place %s capacity %d", queue, size)
		g.line("transition into%d: %s -> %s rate %g", i, from, queue, rate)
		from, rate = queue, g.power(0, 0.1)/load
		queues = append(queues, queue)
		full = append(full, fmt.Sprintf("%s == %d", queue, size))
	}
	g.line("transition leave: %s -> 0 rate %g", from, rate)
	events := []string{full[count-1], strings.Join(full, " || "), fmt.Sprintf("%s >= %d", strings.Join(queues, " + "), size)}
	g.line("measure rare = %s", events[g.random.IntN(3)])
}

// breakdowns overflows by a run of bad luck, or while its servers are down.
func (g *stiff) breakdowns() {
	servers, size := 1+g.random.IntN(3), 15+g.random.IntN(40)
	g.line("place Queue capacity %d, Up = %d, Down, Calm = 1, Rush", size, servers)
	g.line("transition arrive: 0 -> Queue rate if(Rush > 0, %g, 1)", g.power(0, 0.4))
	g.line("transition serve: Queue -> 0 rate %g * min(Up, Queue)", g.power(0.3, 0.6)/float64(servers))
	g.line("transition fail: Up -> Down rate %g servers inf", g.power(-10/float64(servers), -4/float64(servers)))
	g.line("transition mend: Down -> Up rate %g", g.power(-1.3, 0))
	g.line("transition begin: Calm -> Rush rate %g", g.power(-3, -1))
	g.line("transition end: Rush -> Calm rate %g", g.power(-1, 0))
	g.line("measure rare = Queue == %d", size)
}

// unlikeUnits fail on their own, each at its own rate.
func (g *stiff) unlikeUnits() {
	units := 30 + g.random.IntN(30)
	g.line("for i in 1..%d { place Up[i] = 1, Down[i] }", units)
	for i := 1; i <= units; i++ {
		g.line("transition fail[%[1]d]: Up[%[1]d] -> Down[%[1]d] rate %[2]g", i, g.power(-3.5, -2.5))
		g.line("transition mend[%[1]d]: Down[%[1]d] -> Up[%[1]d] rate %[2]g", i, g.power(-0.5, 0.5))
	}
	g.line("measure rare = Down[all] >= %d", 4+g.random.IntN(5))
}

// pool has its nodes written one by one. The twin that it returns counts them.
func (g *stiff) pool() *stiff {
	nodes, crews, lost := 20+g.random.IntN(20), 1+g.random.IntN(3), 5+g.random.IntN(6)
	failure, repair, boot := g.power(-3.5, -2.5), g.power(-0.5, 0), g.power(0, 1.5)
	twin := &stiff{}
	for _, form := range []struct {
		*stiff
		index, all, open, end string
		each                  int
	}{{g, "[i]", "[all]", fmt.Sprintf("for i in 1..%d {", nodes), "}", 1}, {twin, "", "", "", "", nodes}} {
		form.line("place Crew = %d\n%s", crews, form.open)
		form.line("place Up%[1]s = %[2]d, Failed%[1]s, Mending%[1]s, Booting%[1]s", form.index, form.each)
		servers, waiting := " servers inf", " * Failed"
		if form.each == 1 {
			servers, waiting = "", ""
		}
		form.line("transition fail%[1]s: Up%[1]s -> Failed%[1]s rate %[2]g%[3]s", form.index, failure, servers)
		form.line("transition take%[1]s: Failed%[1]s + Crew -> Mending%[1]s rate 30%[2]s", form.index, waiting)
		form.line("transition mend%[1]s: Mending%[1]s -> Booting%[1]s + Crew rate %[2]g%[3]s", form.index, repair, servers)
		form.line("transition boot%[1]s: Booting%[1]s -> Up%[1]s rate %[2]g%[3]s", form.index, boot, servers)
		form.line("%s\nmeasure rare = Up%s <= %d", form.end, form.all, nodes-lost)
	}
	return twin
}

// longRing is a closed line of stations with one bottleneck, in which a long queue forms elsewhere.
func (g *stiff) longRing() {
	stations, tokens := 8+g.random.IntN(8), 60
	g.line("place S0 = %d", tokens)
	for i := 1; i < stations; i++ {
		g.line("place S%d", i)
	}
	for i := range stations {
		rate := 1.0
		if i > 0 {
			rate = g.power(0.2, 0.6)
		}
		g.line("transition t%[1]d: S%[1]d -> S%[2]d rate %[3]g", i, (i+1)%stations, rate)
	}
	g.line("measure rare = S%d >= %d", 1+g.random.IntN(stations-1), 20+g.random.IntN(20))
}
