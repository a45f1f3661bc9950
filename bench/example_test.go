package bench_test

import (
	"context"
	"fmt"

	"github.com/coalesce-spn/coalesce/bench"
)

// One row of the paper's Table VI. The result also has the times, which differ from run to run.
func Example() {
	rows, err := bench.Select([]string{"phil:10"})
	if err != nil {
		panic(err)
	}
	result, err := bench.Run(context.Background(), rows[0], bench.Settings{Samples: 2})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.States, "markings; the paper has", result.Paper.States)
	fmt.Println("the baseline draws the same:", result.Baseline.Digest == result.Digest)
	// Output:
	// 23168 markings; the paper has 23200
	// the baseline draws the same: true
}
