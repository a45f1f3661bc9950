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
	"github.com/coalesce-spn/coalesce/internal/limit"
)

// budgetFlags limit a run.
type budgetFlags struct {
	timeout timeout
	options coalesce.Options
}

func (b *budgetFlags) register(flags *pflag.FlagSet) {
	flags.Var(&b.timeout, "timeout", "stop after this long, such as 90s or 2h")
	flags.Var((*byteSize)(&b.options.Memory), "memory", "the budget for diagrams, such as 500MB (default 4GiB)")
	flags.IntVar(&b.options.MaxTokens, "max-tokens", 0, "give up on a place that grows beyond `N` tokens (default 100000)")
}

func (b *budgetFlags) registerCoupling(flags *pflag.FlagSet) {
	flags.StringVar(&b.options.Engine, "engine", "auto", "the engine's `NAME`: auto, mdd, mxd, bdd, explicit, blocking, product or maxplus")
	flags.IntVar(&b.options.Workers, "workers", 0, "draw `W` samples at once; never changes the result (default: all cores)")
	flags.Uint64Var(&b.options.MaxSteps, "max-steps", 0, "give up on a sample that needs more than `N` steps (default 2^33; for maxplus 2^20 or 2^24)")
}

// within returns the context that ends at the timeout.
func (b *budgetFlags) within(ctx context.Context) (context.Context, context.CancelFunc) {
	if b.timeout == 0 {
		return context.WithCancel(ctx)
	}
	d := time.Duration(b.timeout)
	return context.WithTimeoutCause(ctx, d, &limit.Error{Cause: fmt.Sprintf("the timeout of %v was reached", d), Remedy: "raise --timeout"})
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
