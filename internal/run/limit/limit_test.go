package limit

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestAnUnsparingBudgetHidesItsSizeButKeepsToIt(t *testing.T) {
	memory := NewMemory(1000)
	plain, unsparing := memory.Open("listing"), memory.Unsparing().Open("trying")
	if err := unsparing.Hold(600); err != nil || plain.Room() != 400 || plain.Spare() != 150 || unsparing.Spare() != endless {
		t.Errorf("%v, with room for %d, and %d and %d to spare", err, plain.Room(), plain.Spare(), unsparing.Spare())
	}
	if err := unsparing.Hold(1001); !OutOfMemory(err) || plain.Room() != 400 {
		t.Errorf("beyond the budget: %v, with room for %d", err, plain.Room())
	}
}

func TestTheDefaultFollowsTheLowestCeiling(t *testing.T) {
	failing := func(err error) ceiling { return ceiling{func() (uint64, error) { return 0, err }, 1, "failing"} }
	machine, none, broken := ceiling{memlimit.Limit(8000), 0.75, "machine"}, failing(memlimit.ErrNoLimit), failing(errors.New("unreadable"))
	for want, ceilings := range map[Allowance][]ceiling{
		{6000, "machine"}:              {broken, machine, none, {memlimit.Limit(1<<64 - 1), 0.75, "cgroup"}},
		{750, "cgroup"}:                {machine, {memlimit.Limit(1000), 0.75, "cgroup"}},
		{1, "addresses"}:               {{memlimit.Limit(0), 0.3, "addresses"}, machine},
		{unknownMemory, "the default"}: {none, broken},
	} {
		if got := lowest(ceilings); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestTheWatchdogForgivesOnlyGarbage(t *testing.T) {
	small := usage{held: 500, live: 400, resident: 500}
	for name, c := range map[string]struct {
		before, after usage // a collection
		outgrown      bool
	}{
		"within":           {small, small, false},
		"garbage":          {usage{850, 400, 850}, small, false},
		"untouched":        {usage{2000, 400, 600}, small, false},
		"live":             {usage{850, 400, 850}, usage{850, 820, 850}, true},
		"crowded":          {usage{780, 750, 780}, usage{780, 750, 780}, true},
		"growing too fast": {usage{950, 400, 950}, small, true},
	} {
		// One tick, and then the end, unless a collection began: then the look after it is the last.
		ticks, done, collected := make(chan time.Time, 1), make(chan struct{}), false
		ticks <- time.Time{}
		w := watchdog{most: 800, collect: func() { collected = true }, read: func() usage {
			if collected {
				close(done)
				return c.after
			}
			if c.before == small {
				close(done)
			}
			return c.before
		}}
		if got := w.outgrown(done, ticks); got != c.outgrown {
			t.Errorf("%s: outgrown is %t", name, got)
		}
	}
}

func TestOnlyOverdueWorkIsLeftBehind(t *testing.T) {
	stop, overdue := errors.New("stop"), make(chan struct{})
	close(overdue)
	ended, cancel := context.WithCancelCause(t.Context())
	cancel(stop)
	slow := func() (int, error) { time.Sleep(time.Millisecond); return 7, nil }
	for _, ctx := range []context.Context{ended, WithOverdue(t.Context(), overdue)} {
		if n, err := Await(ctx, slow); n != 7 || err != nil {
			t.Errorf("got %d, %v, want the result", n, err)
		}
	}
	stuck := func() (int, error) { <-t.Context().Done(); return 7, nil }
	if n, err := Await(WithOverdue(ended, overdue), stuck); n != 0 || !errors.Is(err, stop) {
		t.Errorf("got %d, %v, want the cause", n, err)
	}
}

func TestAPanicKeepsItsPlace(t *testing.T) {
	_, err := Await(t.Context(), func() (int, error) { panic("broken") })
	if p, ok := errors.AsType[*Panic](err); !ok || p.Value != "broken" || !strings.Contains(string(p.Stack), "limit_test.go") {
		t.Errorf("got %v", err)
	}
}
