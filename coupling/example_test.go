package coupling_test

import (
	"context"
	"fmt"
	"math/big"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/models"
	"github.com/coalesce-spn/coalesce/mxd"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// Three exact samples of a ring of three servers with four tokens.
func Example() {
	net, err := models.New("loop:3,4", models.DefaultRateSeed)
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	analysis, err := saturation.Analyse(ctx, net, saturation.Options{})
	if err != nil {
		panic(err)
	}
	rules, err := update.New(ctx, analysis, mdd.Config{})
	if err != nil {
		panic(err)
	}
	coupler, err := coupling.New(ctx, rules, coupling.MDD, coupling.Options{})
	if err != nil {
		panic(err)
	}
	for outcome, err := range coupler.Samples(ctx, 1, 3, 1) {
		if err != nil {
			panic(err)
		}
		fmt.Println(outcome.Markings[0])
	}
	// Output:
	// [2 0 2]
	// [3 0 1]
	// [4 0 0]
}

// The same samples, by the algorithm of Balsamo, Marin and Stojic (2015) written out: build the
// reachable set, of which only the recurrent markings matter, encode each ψ, and apply POST_IMAGE
// from ever further back until one marking is left. The order is given so that a marking by
// level reads like one by place.
func Example_paper() {
	net, err := models.New("loop:3,4", models.DefaultRateSeed)
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	analysis, err := saturation.Analyse(ctx, net, saturation.Options{Order: []int{0, 1, 2}})
	if err != nil {
		panic(err)
	}
	rules, err := update.New(ctx, analysis, mdd.Config{})
	if err != nil {
		panic(err)
	}
	sets := mdd.New(len(net.Places), mdd.Config{})
	defer sets.Close()
	space := mxd.NewSpace(sets, rules.Bounds(), mdd.Config{})
	defer space.Close()
	psi, _, err := rules.Relations(ctx, space)
	if err != nil {
		panic(err)
	}
	err = sets.Try(ctx, func() {
		all := analysis.Recurrent(sets)
		for sample := range uint64(3) {
			stream, left := update.NewStream(1, sample), all
			for horizon := uint64(1); sets.Count(left).Cmp(big.NewInt(1)) > 0; horizon *= 2 {
				left = all
				for back := horizon; back > 0; back-- {
					left = space.PostImage(left, psi[rules.Choose(stream, back-1)])
				}
			}
			fmt.Println(sets.First(left))
		}
	})
	if err != nil {
		panic(err)
	}
	// Output:
	// [2 0 2]
	// [3 0 1]
	// [4 0 0]
}
