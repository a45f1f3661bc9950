// Warmup estimates a mean the ordinary way: one long simulation, less a warm-up, with a
// confidence interval from batch means. docs/estimate.md shows how that fails on a net with
// two modes.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	warmUp    = 100_000 // time units
	batches   = 30
	batchTime = 20_000
)

// simulate runs a net of timed transitions on from a marking, and returns the mean tokens of
// its first place.
func simulate(net *petri.Net, marking []int, duration float64, random *rand.Rand) float64 {
	rates, area := make([]float64, len(net.Transitions)), 0.0
	for left := duration; ; {
		for i := range rates {
			rates[i] = net.Transitions[i].RateIn(marking)
		}
		stay := min(random.ExpFloat64()/floats.Sum(rates), left)
		if area, left = area+stay*float64(marking[0]), left-stay; left == 0 {
			return area / duration
		}
		net.Transitions[int(distuv.NewCategorical(rates, random).Rand())].Fire(marking)
	}
}

func main() {
	net, err := coalesce.Load("bimodal:100", coalesce.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	marking, random := net.InitialMarking(), rand.New(rand.NewPCG(1, 1))
	simulate(net, marking, warmUp, random)
	means := make([]float64, batches)
	for i := range means {
		means[i] = simulate(net, marking, batchTime, random)
	}
	mean, deviation := stat.MeanStdDev(means, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: batches - 1}.Quantile(0.975) * deviation / math.Sqrt(batches)
	fmt.Printf("%s  %.1f  [%.1f, %.1f]\n", net.Places[0].Name, mean, mean-half, mean+half)
}
