package format_test

import (
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// machines has two colours of machine, which fail with the given timing. Each colour has
// one repairer of rate 1.
func machines(count, timing string) string {
	return `<project><gspn name="shop"><nodes><color-class name="Kind" definition="{lathe, mill}"/><color-var name="k" domain="Kind"/>
		<place name="Up" domain="Kind" marking="` + count + `&lt;All>"/><place name="Down" domain="Kind"/>
		<transition name="fail" type="EXP" ` + timing + `/><transition name="repair" type="EXP" nservers="1"/></nodes><edges>
		<arc kind="INPUT" tail="Up" head="fail" mult="&lt;k>"/><arc kind="OUTPUT" tail="fail" head="Down" mult="&lt;k>"/>
		<arc kind="INPUT" tail="Down" head="repair" mult="&lt;k>"/><arc kind="OUTPUT" tail="repair" head="Up" mult="&lt;k>"/>
		</edges></gspn></project>`
}

// lossyQueue has room for two, and a source that claims three servers.
const lossyQueue = `<project><gspn name="queue"><nodes><place name="Jobs"/>
	<transition name="come" type="EXP" delay="0.25" nservers="3"/><transition name="leave" type="EXP" nservers="1"/>
	<transition name="overflow" type="IMM"/></nodes><edges>
	<arc kind="OUTPUT" tail="come" head="Jobs"/><arc kind="INPUT" tail="Jobs" head="leave"/>
	<arc kind="INPUT" tail="Jobs" head="overflow" mult="3"/><arc kind="OUTPUT" tail="overflow" head="Jobs" mult="2"/>
	</edges></gspn></project>`

// inhibitedQueue is a PIPE file whose queue stops its own arrivals, and is served twice as fast.
func inhibitedQueue(netAttributes, weight string) string {
	const one = "<inscription><value>Default,1</value></inscription>"
	return `<pnml><net` + netAttributes + `><token id="Default" enabled="true"/><place id="Jobs"/>
		<transition id="come"><timed><value>true</value></timed><rate><value>1</value></rate></transition>
		<transition id="leave"><timed><value>true</value></timed><rate><value>2</value></rate></transition>
		<arc id="in" source="come" target="Jobs">` + one + `</arc><arc id="out" source="Jobs" target="leave">` + one + `</arc>
		<arc id="stop" source="Jobs" target="come"><inscription><value>` + weight + `</value></inscription><type value="inhibitor"/></arc>
		</net></pnml>`
}

// Each mean is that of a birth-death chain, or the sum of two.
func TestSteadyStatesOfGreatSPNAndPIPEFiles(t *testing.T) {
	for name, c := range map[string]struct {
		text, place string
		mean        float64
	}{
		"a rate by colour, with infinite servers": {machines("3", `delay="If[k == lathe, 1.0, 2.0]"`), "Up", 15.0/16 + 39.0/79},
		"a sum after CN":                        {machines("1", `delay="2.0*CN[k]+1" nservers="1"`), "Up", 1.0/5 + 1.0/7},
		"a quotient after CN":                   {machines("1", `delay="3.0*CN[k]/2+1.0" nservers="1"`), "Up", 1.0/2 + 1.0/5},
		"a source with several servers":         {lossyQueue, "Jobs", 2.0 / 7},
		"PIPE 4, an inhibitor without a weight": {inhibitedQueue(` id="n"`, ""), "Jobs", 1.0 / 3},
		"PIPE 4, an inhibitor with a weight":    {inhibitedQueue(` id="n"`, "Default,4"), "Jobs", 1.0 / 3},
		"a beta of PIPE 5":                      {inhibitedQueue("", ""), "Jobs", 1.0 / 3},
	} {
		t.Run(name, func(t *testing.T) {
			net, err := format.Read("model", strings.NewReader(c.text), format.Options{})
			testnet.Must(t, err)
			tokens, _, err := testnet.Explore(net).Means(net)
			testnet.Must(t, err)
			mean := 0.0
			for i, p := range net.Places {
				if p.Name == c.place || p.Folded == c.place {
					mean += tokens[i]
				}
			}
			if !(math.Abs(mean-c.mean) < 1e-9) {
				t.Errorf("got a mean of %v in %s, want %v", mean, c.place, c.mean)
			}
		})
	}
}
