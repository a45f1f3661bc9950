package estimate

import (
	"math"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// GrowthDesign is the design for a heap's growth rate, in runs of so many pieces. To a summary
// the rate is like the tokens of a place without a bound, and each time of a piece like an
// excursion that raises the heap by so much.
func GrowthDesign(heap *heaps.Heap, pieces int, o Options) Design {
	rate := Column{Kind: measure.Tokens, Name: "growth rate", High: math.Inf(1)}
	weights := 0.0
	for _, p := range heap.Pieces {
		weights += p.Weight
	}
	var links Links
	for _, p := range heap.Pieces {
		times := []*petri.Delay{p.Delay}
		for _, c := range p.Cells {
			times = append(times, c.After, c.For)
		}
		for _, time := range times {
			if time == nil {
				continue
			}
			// One size stands for the law. It has the law's second and third moments.
			second, third := relativeMoment(time, 2), relativeMoment(time, 3)
			size, share := time.Mean()*third/second, time.Mean()*second*second/third*(p.Weight/weights)
			if share > 0 && !math.IsInf(size, 0) {
				links.Excursions = append(links.Excursions, Excursion{Cause: p.Name, Size: size, Share: share})
			}
		}
	}
	return Design{Columns: []Column{rate}, Outline: &Outline{Quantities: []Links{links}}, Length: Length{Steps: pieces}, Confidence: o.Level()}
}
