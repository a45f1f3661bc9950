package saturation_test

import (
	"context"
	"fmt"

	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/models"
	"github.com/coalesce-spn/coalesce/saturation"
)

// The markings of a hundred dining philosophers.
func Example() {
	net, err := models.New("phil:100", models.DefaultRateSeed)
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	analysis, err := saturation.Analyse(ctx, net, saturation.Options{})
	if err != nil {
		panic(err)
	}
	f := mdd.New(len(net.Places), mdd.Config{})
	defer f.Close()
	if err := f.Try(ctx, func() { fmt.Println(analysis.Status(), f.Count(analysis.Reachable(f))) }); err != nil {
		panic(err)
	}
	// Output: ergodic 44553021241595203874223731443559911575781376
}
