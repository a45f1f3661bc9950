package estimate

import (
	"math"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// GrowthDesign is the design for a heap's growth rate, in runs of so many pieces. To a summary
// the rate is like the tokens of a place without a bound, and each piece like an excursion that
// raises the heap by the piece's mean height.
func GrowthDesign(heap *heaps.Heap, pieces int, o Options) Design {
	rate := Column{Kind: measure.Tokens, Name: "growth rate", High: math.Inf(1)}
	weights := 0.0
	for _, p := range heap.Pieces {
		weights += p.Weight
	}
	var links Links
	for _, p := range heap.Pieces {
		height := 0.0
		for _, c := range p.Cells {
			height = max(height, mean(c.After)+mean(c.For)+mean(p.Delay))
		}
		if share := height * (p.Weight / weights); share > 0 && !math.IsInf(height, 0) {
			links.Excursions = append(links.Excursions, Excursion{Cause: p.Name, Size: height, Share: share})
		}
	}
	return Design{Columns: []Column{rate}, Outline: &Outline{Quantities: []Links{links}}, Length: Length{Steps: pieces}, Confidence: o.Level()}
}

func mean(time *petri.Delay) float64 {
	if time == nil {
		return 0
	}
	return time.Mean()
}
