package bounds

import "github.com/coalesce-spn/coalesce/internal/method/internal/lp"

// The reasons for a constraint. The chapter's labels are in brackets.
const (
	stateEquation lp.Tags = 1 << iota // (c1)
	semiflow                          // what (c1) comes to in a conservative net
	flowBalance                       // (c2)
	routing                           // (c3)
	little                            // (c4)
	servers
	markingBound
	enablingBound
	enabling // (c5) to (c7), and their like for other conditions and rates
	trap
	implicitPlace
	siphon
	sequential // Theorem 17.15
	eventGraph // Theorem 17.18
	freeChoice // Theorem 17.19
	embedded
	reduction
	moments // (c9) to (c11)

	exponential
	assumedLive
	assumedStable
	assumedResume

	// basic has all that Theorem 17.2 rests on.
	basic   = stateEquation | semiflow | flowBalance | routing | little | servers
	assumed = assumedLive | assumedStable | assumedResume
	refined = (exponential - 1) &^ basic
)

// What a result may assume.
const (
	Exponential = "exponential" // the times are exponential, as the net says
	Live        = "live"        // every transition that is not shown to be dead keeps firing
	Stable      = "stable"      // there is a steady state, with finite variances
	Resume      = "resume"      // a service that is interrupted goes on later from where it was
)

func assumptions(tags lp.Tags) (names []string) {
	for i, name := range []string{Exponential, Live, Stable, Resume} {
		if tags&(exponential<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// result names the most special of the results that a proof uses.
func result(tags lp.Tags, throughputHigh bool) string {
	for _, r := range []struct {
		tag  lp.Tags
		name string
	}{
		{moments, "second moments"},
		{reduction, "reduction"},
		{embedded, "embedded network"},
		{freeChoice, "free-choice cycle"},
		{eventGraph, "event-graph cycle"},
		{sequential, "sequential cycle"},
		{siphon, "siphon"},
		{implicitPlace, "implicit place"},
		{trap, "trap"},
	} {
		if tags&r.tag != 0 {
			return r.name
		}
	}
	switch results := tags & (basic | refined); {
	case results == 0:
		return "not negative"
	case results == markingBound:
		return "marking bound"
	case results == enablingBound:
		return "enabling bound"
	case throughputHigh && results&refined == 0 && results&(stateEquation|semiflow|servers) != 0:
		return "bottleneck"
	}
	return "linear program"
}
