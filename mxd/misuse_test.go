package mxd

import (
	"errors"
	"testing"

	"github.com/coalesce-spn/coalesce/mdd"
)

func TestMisuseIsAnError(t *testing.T) {
	sets := mdd.New(2, mdd.Config{})
	s := NewSpace(sets, []int32{3, 3}, mdd.Config{})
	positive := func(x int64) bool { return x > 0 }
	if s.Pairs().Try(t.Context(), func() { s.Restrict(s.Any(0), nil, s.Pairs().Where(s.Before(1), positive)) }) == nil {
		t.Error("a condition on a level that was not named passes")
	}
	if err := sets.Try(t.Context(), func() { s.PreImage(sets.Where(sets.Projection(1, 3), positive), s.Any(1)) }); !errors.Is(err, mdd.ErrInfinite) {
		t.Errorf("the pre-image of a set that is not finite: %v", err)
	}
	if count := sets.Count(s.PostImage(sets.Singleton([]int32{0, 0}), s.Any(1, 0))); count.Int64() != 16 {
		t.Errorf("levels in falling order give %v successors", count)
	}
}
