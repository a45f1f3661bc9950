package ruleset

// What settling needs to know of each rule.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
)

type settling struct {
	wakes []int32      // the immediate rules that a firing may enable
	cuts  []event.Term // of a timed rule: the range of each varying place that its cascade reads
	clock uint64       // of an immediate rule: names its clock
}

// widestWeights is the greatest ratio between weights that can meet. Ring times are
// float64, so after a slow clock's ring those of a fast one are coarse by about 2^-52
// of that ratio.
const widestWeights = 1e10

// Link prepares the settling of immediate rules, and widens the timed rules that have cuts.
func (table *Table) Link(recurrent flat.Layers) error {
	net := table.System.Net
	cascades, err := event.NewCascades(net)
	if err != nil {
		return err
	}
	table.settling = make([]settling, len(table.Rules))
	own := make([][]int32, len(net.Transitions)) // immediate rules
	for r := table.Timed; r < len(table.Rules); r++ {
		t := table.Rules[r].Transition
		table.settling[r].clock, own[t] = splitmix.Mix(uint64(t)<<32|uint64(len(own[t]))), append(own[t], int32(r))
	}
	table.makeRoom()
	ranges := tokenRanges(recurrent)
	for r := range table.Rules {
		rule, s := &table.Rules[r], &table.settling[r]
		if r > 0 && rule.Transition == table.Rules[r-1].Transition {
			s.wakes, s.cuts = table.settling[r-1].wakes, table.settling[r-1].cuts
			continue
		}
		for _, u := range cascades.Wakes[rule.Transition] {
			s.wakes = append(s.wakes, own[u]...)
		}
		if r >= table.Timed || s.wakes == nil {
			continue
		}
		cascade, err := cascades.From(cascades.Wakes[rule.Transition])
		if err == nil {
			s.cuts, err = table.cutsOf(cascade, ranges), table.checkWeights(cascade, own)
		}
		if err != nil {
			return err
		}
	}
	for r, s := range table.settling {
		if s.cuts != nil {
			table.Rules[r].Width *= cutEvery / (cutEvery - 1.0)
		}
	}
	return nil
}

// makeRoom raises the bounds for the rules that can be outranked. Engines take a rule
// that would lead beyond the bounds for disabled, and such a one must stay pending.
func (table *Table) makeRoom() {
	passed := slices.Clone(table.Bounds)
	for _, rule := range table.Rules[table.Timed:] {
		if int(rule.Priority) < len(table.System.Priorities) {
			for _, t := range rule.Terms {
				table.Bounds[t.Level] = max(table.Bounds[t.Level], passed[t.Level]+t.Delta)
			}
		}
	}
}

func tokenRanges(set flat.Layers) []event.Term {
	ranges := make([]event.Term, len(set))
	for level := range set {
		least, most := set[level].Range()
		ranges[level] = event.Term{Level: int32(level), Min: least, Max: most}
	}
	return ranges
}

// cutsOf lists them in the declared order of places.
func (table *Table) cutsOf(cascade []int32, ranges []event.Term) (cuts []event.Term) {
	var places []int
	for _, u := range cascade {
		t := &table.System.Net.Transitions[u]
		for _, a := range slices.Concat(t.Inputs, t.Inhibitors) {
			places = append(places, a.Place)
		}
		places = append(places, event.FormulaPlaces(t)...)
	}
	slices.Sort(places)
	for _, p := range slices.Compact(places) {
		if r := ranges[table.System.Level[p]]; r.Min < r.Max {
			cuts = append(cuts, r)
		}
	}
	return cuts
}

func (table *Table) checkWeights(cascade []int32, own [][]int32) error {
	weight := func(r *Rule) float64 { return max(r.Rate, r.Width) }
	extremes := map[int32][2]*Rule{} // by priority
	for _, u := range cascade {
		for _, r := range own[u] {
			rule := &table.Rules[r]
			x := extremes[rule.Priority]
			if x[0] == nil || weight(rule) < weight(x[0]) {
				x[0] = rule
			}
			if x[1] == nil || weight(rule) > weight(x[1]) {
				x[1] = rule
			}
			if extremes[rule.Priority] = x; weight(x[1]) > widestWeights*weight(x[0]) || weight(rule) < LeastRate {
				return &limit.Error{
					Cause: fmt.Sprintf("the weights %g of %q and %g of %q are too small, or more than %g times apart",
						weight(x[0]), table.System.Transition(&x[0].Event).Name, weight(x[1]), table.System.Transition(&x[1].Event).Name, widestWeights),
					Remedy: "bring them closer together, or give the transitions different priorities",
				}
			}
		}
	}
	return nil
}
