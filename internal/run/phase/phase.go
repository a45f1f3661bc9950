// Package phase records where a run's time goes. The clock travels in the context, so
// the steps that mark a phase need no parameter for it, and pay nothing if there is none.
package phase

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// Phase is a part of a run, named as the user reads it.
type Phase string

// The phases. docs/limits.md says what each does.
const (
	Reading      Phase = "reading"
	Semiflows    Phase = "semiflows"
	Ordering     Phase = "ordering"
	Saturation   Phase = "saturation"
	SteadyState  Phase = "steady-state check"
	Structure    Phase = "structure"
	ProductForm  Phase = "product form"
	Rules        Phase = "rules"
	Engine       Phase = "engine set-up"
	Sampling     Phase = "sampling"
	Pilots       Phase = "pilots"
	Replications Phase = "replications"
	Modes        Phase = "modes"
	Tracing      Phase = "tracing"
	Solving      Phase = "solving"
	Bounding     Phase = "bounding"
	Benchmark    Phase = "benchmark"
	Merging      Phase = "merging"
	Writing      Phase = "writing"
)

// Clock times the phases of one run. Goroutines may share it.
type Clock struct {
	now func() time.Time

	mutex   sync.Mutex
	order   []Phase // by first beginning
	spent   map[Phase]time.Duration
	running Phase
	since   time.Time
	stopped bool
}

type clockKey struct{}

// WithClock returns a context whose phases are timed by now.
func WithClock(ctx context.Context, now func() time.Time) (context.Context, *Clock) {
	c := &Clock{now: now, spent: map[Phase]time.Duration{}}
	return context.WithValue(ctx, clockKey{}, c), c
}

// Unwatched returns a context whose phases no clock hears of.
func Unwatched(ctx context.Context) context.Context { return context.WithValue(ctx, clockKey{}, nil) }

// Begin ends the running phase and begins another. It does nothing once ctx has ended, so the
// phase that was cut short stays the running one.
func Begin(ctx context.Context, p Phase) {
	c, ok := ctx.Value(clockKey{}).(*Clock)
	if !ok || ctx.Err() != nil {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.stopped {
		return
	}
	if c.charge(); !slices.Contains(c.order, p) {
		c.order = append(c.order, p)
	}
	c.running = p
}

func (c *Clock) charge() {
	now := c.now()
	if c.running != "" && !c.stopped {
		c.spent[c.running] += now.Sub(c.since)
	}
	c.since = now
}

// Stop stops the clock for good, and returns the phase that was running, if any had begun.
func (c *Clock) Stop() Phase {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.charge()
	c.stopped = true
	return c.running
}

// brief is a time that rounds to 0.0 s.
const brief = 50 * time.Millisecond

// String lists the phases with their seconds. It leaves out brief ones that have ended.
func (c *Clock) String() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.charge()
	var parts []string
	for _, p := range c.order {
		if c.spent[p] >= brief || p == c.running {
			parts = append(parts, fmt.Sprintf("%s %.1f s", p, c.spent[p].Seconds()))
		}
	}
	return strings.Join(parts, ", ")
}
