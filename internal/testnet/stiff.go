package testnet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// Stiff returns the text of a dependability model: groups of units that fail in several ways, and
// up to two queues whose servers need them. Each failure is from 10^-least to 10^-most times as
// frequent as its repair.
func Stiff(seed uint64, least, most float64) string {
	g := &stiff{random: rand.New(rand.NewPCG(seed, 0x5717f)), least: least, most: most}
	var needs []string // conditions for service
	for group := range 1 + g.random.IntN(2) {
		needs = append(needs, g.group(group))
	}
	works := strings.Join(needs, []string{" && ", " || "}[g.random.IntN(2)])
	g.line("measure outage = !(%s)", works)
	g.queues(works)
	return g.text.String()
}

type stiff struct {
	random      *rand.Rand
	least, most float64
	text        strings.Builder
}

func (g *stiff) line(format string, args ...any) { fmt.Fprintf(&g.text, format+"\n", args...) }

// power returns 10 to a power that is uniform between two others.
func (g *stiff) power(from, to float64) float64 {
	return math.Pow(10, from+(to-from)*g.random.Float64())
}

// group writes some units with their failure modes, and returns when enough of them work.
func (g *stiff) group(group int) string {
	up, units := fmt.Sprint("Up", group), 1+g.random.IntN(3-group)
	g.line("place %s = %d", up, units)
	for mode := range 1 + g.random.IntN(3-group) {
		name, repair := fmt.Sprint(group, "_", mode), g.power(-2.5, 0)
		down, failure := "Down"+name, repair*g.power(-g.most, -g.least)
		g.line("place %s", down)
		g.line("transition mend%s: %s -> %s rate %g", name, down, up, repair)
		kind := g.random.IntN(5)
		if kind > 2 {
			g.line("transition fail%s: %s -> %s rate %g servers inf", name, up, down, failure)
			continue
		}
		g.line("place Fault%s", name)
		g.line("transition fail%[1]s: %[2]s -> Fault%[1]s rate %[3]g servers inf", name, up, failure)
		switch kind {
		case 0: // a fast step stands in for an instant one
			g.line("transition detect%[1]s: Fault%[1]s -> %[2]s rate %[3]g", name, down, g.power(1, 2))
		case 1: // most faults are covered at once
			g.line("transition cover%[1]s: Fault%[1]s -> %[2]s immediate weight %[3]g", name, up, g.power(0, 2))
			g.line("transition miss%[1]s: Fault%[1]s -> %[2]s immediate weight 1", name, down)
		case 2: // most faults pass soon, and a few grow worse
			g.line("transition pass%[1]s: Fault%[1]s -> %[2]s rate %[3]g", name, up, 20*repair)
			g.line("transition worsen%[1]s: Fault%[1]s -> %[2]s rate %[3]g", name, down, 20*repair*g.power(-3, -1))
		}
	}
	return fmt.Sprintf("%s >= %d", up, 1+g.random.IntN(units))
}

func (g *stiff) queues(works string) {
	queues := g.random.IntN(3)
	if queues == 0 {
		g.line("measure cost = (Up0 == 0) * %g + Down0_0", g.power(1, 4))
		return
	}
	service, capacity := g.power(-0.5, 0.5), 10+g.random.IntN(100/queues/queues)
	g.line("place Queue capacity %d", capacity)
	g.line("transition arrive: 0 -> Queue rate %g", service*(0.2+0.6*g.random.Float64()))
	g.line("measure long = Queue > %d", capacity/2)
	if queues == 1 {
		g.line("transition serve: Queue -> 0 rate %g when %s", service, works)
		return
	}
	g.line("place Next capacity 4")
	g.line("transition forward: Queue -> Next rate %g", 1.5*service)
	g.line("transition serve: Next -> 0 rate %g * if(%s, 1, %g)", 1.5*service, works, g.power(-2, -0.5))
}
