package phase

import (
	"context"
	"testing"
	"time"
)

func TestTimeGoesToThePhaseThatRan(t *testing.T) {
	var now time.Time
	ctx, clock := WithClock(t.Context(), func() time.Time { return now })
	ctx, cancel := context.WithCancel(ctx)
	spend := func(p Phase, milliseconds time.Duration) {
		Begin(ctx, p)
		now = now.Add(milliseconds * time.Millisecond)
	}
	spend(Reading, 3)
	spend(ProductForm, 200)
	spend(Saturation, 4000)
	spend(ProductForm, 100)
	spend(Sampling, 10)
	cancel()
	spend(Writing, 10)
	running := clock.Stop()
	now = now.Add(time.Hour)
	if want := "product form 0.3 s, saturation 4.0 s, sampling 0.0 s"; running != Sampling || clock.String() != want {
		t.Errorf("in %s after %q, want sampling after %q", running, clock, want)
	}
}
