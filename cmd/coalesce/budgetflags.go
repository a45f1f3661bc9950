package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// budgetFlags limit a run.
type budgetFlags struct {
	timeout timeout
	options coalesce.Options
}

// registerProcess adds the flags that every command needs if it can run long.
func (b *budgetFlags) registerProcess(flags *pflag.FlagSet) {
	flags.Var(&b.timeout, "timeout", "stop after this long, such as 90s or 2h")
	flags.Var((*byteSize)(&b.options.Memory), "memory", "stop before the process takes more, such as 500MB (default: 3/4 of the machine's or the cgroup's)")
}

func (b *budgetFlags) register(flags *pflag.FlagSet) {
	b.registerProcess(flags)
	flags.IntVar(&b.options.MaxTokens, "max-tokens", 0, "give up on a place that grows beyond `N` tokens (default 100000)")
}

func (b *budgetFlags) registerCoupling(flags *pflag.FlagSet) {
	flags.StringVar(&b.options.Engine, "engine", "auto", "the engine's `NAME`: auto, coupling, mdd, mxd, bdd, explicit, blocking, envelope, clocks, solved, product or maxplus")
	flags.IntVar(&b.options.Workers, "workers", 0, "draw `W` samples at once; never changes the result (default: all cores)")
	flags.Uint64Var(&b.options.MaxSteps, "max-steps", 0, "give up on a sample that needs more than `N` steps (default 2^33; for maxplus 2^20 or 2^24)")
}

// within returns the context that ends when the time or the memory runs out. The command has a
// moment more to write what it has; see [supervise].
func (b *budgetFlags) within(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	release := func() {}
	if d := time.Duration(b.timeout); d > 0 {
		ctx, release = context.WithTimeoutCause(ctx, d, timedOut(d))
	}
	if ctx.Value(ownerKey{}) != nil {
		go func() {
			if err := limit.Watch(ctx, b.memory()); err != nil {
				cancel(err)
			}
		}()
	}
	if s, ok := ctx.Value(supervisorKey{}).(*supervisor); ok {
		s.follow(ctx)
	}
	return ctx, func() { release(); cancel(nil) }
}

// newSampler leaves a set-up that does not return behind, so that the command can still write.
func (b *budgetFlags) newSampler(ctx context.Context, net *petri.Net) (*coalesce.Sampler, error) {
	return limit.Await(ctx, func() (*coalesce.Sampler, error) { return coalesce.NewSampler(ctx, net, b.options) })
}

func (b *budgetFlags) memory() limit.Allowance {
	if b.options.Memory == 0 {
		return limit.Default()
	}
	return limit.Allowance{Bytes: b.options.Memory}
}

// timedOut is the cause of a context that --timeout ended.
type timedOut time.Duration

func (t timedOut) Error() string { return t.Unwrap().Error() }

func (t timedOut) Unwrap() error {
	return &limit.Error{Cause: fmt.Sprintf("the timeout of %v was reached", time.Duration(t)), Remedy: "raise --timeout"}
}

// timeout is the flag --timeout.
type timeout time.Duration

func (t *timeout) String() string { return "" }
func (t *timeout) Type() string   { return "D" }

func (t *timeout) Set(argument string) error {
	d, err := time.ParseDuration(argument)
	if err != nil || d <= 0 {
		return errors.New("give a positive time with its unit, such as 90s or 2h")
	}
	*t = timeout(d)
	return nil
}

// byteSize is the flag --memory.
type byteSize int64

func (b *byteSize) String() string { return "" }
func (b *byteSize) Type() string   { return "SIZE" }

func (b *byteSize) Set(argument string) error {
	n, err := humanize.ParseBytes(argument)
	if err != nil || n == 0 || n > math.MaxInt64 {
		return errors.New("give a positive size, such as 500MB or 8GiB")
	}
	*b = byteSize(n)
	return nil
}
