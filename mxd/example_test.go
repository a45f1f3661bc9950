package mxd_test

import (
	"context"
	"fmt"

	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/mxd"
)

// Two counters from 0 to 9. The relation moves 3 from the first to the second.
func Example() {
	sets := mdd.New(2, mdd.Config{})
	defer sets.Close()
	space := mxd.NewSpace(sets, []int32{9, 9}, mdd.Config{})
	defer space.Close()

	var move mxd.Relation
	pairs := space.Pairs()
	err := pairs.Try(context.Background(), func() {
		adds := func(level int32, amount int64) mdd.Node {
			return pairs.Apply(mdd.Equal, space.After(level), pairs.Apply(mdd.Plus, space.Before(level), pairs.Constant(amount)))
		}
		move = space.Restrict(space.Any(0, 1), nil, pairs.Apply(mdd.Intersection, adds(0, -3), adds(1, 3)))
	})
	if err != nil {
		panic(err)
	}
	err = sets.Try(context.Background(), func() {
		for set := sets.Singleton([]int32{8, 0}); set != mdd.Empty; set = space.PostImage(set, move) {
			fmt.Println(sets.First(set))
		}
	})
	if err != nil {
		panic(err)
	}
	// Output:
	// [8 0]
	// [5 3]
	// [2 6]
}
