package mdd_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// The eight queens. Variable i is the column of the queen in row i.
func Example() {
	const n = 8
	f := mdd.New(n, mdd.Config{})
	defer f.Close()
	err := f.Try(context.Background(), func() {
		boards := f.Box(slices.Repeat([]int32{n - 1}, n))
		for i := range int32(n) {
			for j := range i {
				apart := f.Apply(mdd.Minus, f.Projection(i, n-1), f.Projection(j, n-1))
				rows := int64(i - j)
				safe := f.Where(apart, func(columns int64) bool { return columns != 0 && columns != rows && columns != -rows })
				boards = f.Apply(mdd.Intersection, boards, safe)
			}
		}
		fmt.Println(f.Count(boards), "solutions, from", f.First(boards))
	})
	if err != nil {
		panic(err)
	}
	// Output: 92 solutions, from [0 4 7 5 2 6 1 3]
}

// A fault ends the operations, and Try returns it.
func ExampleForest_Try() {
	f := mdd.New(2, mdd.Config{})
	defer f.Close()
	fmt.Println(f.Try(context.Background(), func() { f.Count(mdd.Full) }))
	// Output: the set is not finite; intersect it with a Box first
}
