package parallel

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

func TestASlowTaskIsWaitedForAndNeverSkipped(t *testing.T) {
	failure := errors.New("failure")
	var finished, open atomic.Int32
	othersDone := make(chan struct{})
	var got []int
	for result, err := range InOrder(t.Context(), 1000, 3, func() (Task[[]int], func()) {
		open.Add(1)
		return func(_ context.Context, i int) ([]int, error) {
			switch {
			case i == 0:
				<-othersDone
			case i == 200:
				return nil, failure
			case finished.Add(1) == 20:
				close(othersDone)
			}
			return []int{i}, nil
		}, func() { open.Add(-1) }
	}) {
		if err != nil && !errors.Is(err, failure) {
			t.Fatal(err)
		}
		got = append(got, result...)
	}
	if len(got) != 200 || got[199] != 199 || !slices.IsSorted(got) || open.Load() != 0 {
		t.Errorf("got %v, with %d workers still running", got, open.Load())
	}
}
