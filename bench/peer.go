package bench

// A peer is an outside program, run as PEER SAMPLES SEED SURVIVORS. On standard
// input it gets the numbers of places and transitions; the tokens and bound of
// each place, top level first; and for each transition its rate, its servers (0
// for infinitely many), and its input and output arcs, each list as a count and
// then pairs of level and weight. It prints one JSON object.

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
)

// Timing is what one side took on a row. A peer prints these keys.
type Timing struct {
	SaturationSeconds float64 `json:"saturation_seconds"`
	SetupSeconds      float64 `json:"setup_seconds"`
	SamplingSeconds   float64 `json:"sampling_seconds"` // for all samples

	// Digest covers each sample's tokens by level. Of several survivors it takes
	// the least.
	Digest string `json:"digest"`
}

// flatNet writes a net for a peer, or says what the protocol lacks.
func flatNet(p *plan.Plan) (flat []byte, lacking string) {
	system, bounds := p.Table.System, p.Bounds()
	if p.Analysis.Status != reach.Ergodic {
		return nil, "transient markings"
	}
	flat = fmt.Appendf(nil, "%d %d\n", len(system.Place), len(system.Events))
	for l, place := range system.Place {
		flat = fmt.Appendf(flat, "%d %d\n", system.Initial[l], bounds[place])
	}
	rules := 0
	for i := range system.Events {
		t := system.Transition(&system.Events[i])
		if len(t.Inhibitors) > 0 || t.Immediate || !event.ByServers(t) {
			return nil, "inhibitor arcs, immediate transitions and formulas"
		}
		servers := max(t.Servers, 1)
		rules += min(servers, t.Degree(bounds))
		flat = fmt.Appendf(flat, "%s %d", strconv.FormatFloat(t.Rate, 'g', -1, 64), servers%petri.Infinite)
		for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs} {
			flat = fmt.Appendf(flat, " %d", len(arcs))
			for _, a := range arcs {
				flat = fmt.Appendf(flat, " %d %d", system.Level[a.Place], a.Weight)
			}
		}
		flat = append(flat, '\n')
	}
	if rules != len(p.Table.Rules) {
		return nil, "enabling degrees below what the bounds allow"
	}
	return flat, ""
}

func runPeer(ctx context.Context, path string, flat []byte, samples, survivors int) (*Timing, error) {
	command := exec.CommandContext(ctx, path, strconv.Itoa(samples), strconv.Itoa(seed), strconv.Itoa(survivors))
	var complaint strings.Builder
	command.Stdin, command.Stderr, command.WaitDelay = bytes.NewReader(flat), &complaint, 200*time.Millisecond
	printed, err := command.Output()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("the peer %s failed: %w: %.300s", path, err, complaint.String())
	}
	// A count beyond 1e308 comes as a bare inf, which is not JSON.
	printed = bytes.Replace(printed, []byte(": inf"), []byte(": null"), 1)
	var t Timing
	if err := json.Unmarshal(printed, &t); err != nil || t.Digest == "" {
		return nil, fmt.Errorf("the peer %s printed %.100q; it must print one JSON object with its digest and times", path, printed)
	}
	return &t, nil
}
