package main

// What estimate and solve share: measures, sweeps and their output.

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

type answerFlags struct {
	analysisFlags
	distributions []string
	ofHeap        func(context.Context, *heaps.Heap) (*output.Answer, error) // may be nil
}

func (f *answerFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.model.options.Measures, "measure", nil, "also give the mean of a formula, as `NAME=FORMULA` (repeatable)")
	flags.StringArrayVar(&f.distributions, "distribution", nil, "also give the law of the tokens in `PLACE` (repeatable)")
	f.analysisFlags.register(flags)
	flags.Lookup("set").Usage = "bind a parameter, as `NAME=VALUE`, or sweep it, as N=1..20 or mu=0.5,1,2 (repeatable)"
}

// method answers for one net. If it is cut short, it may return a part beside the error.
// Outside a sweep, it may write its result itself, and return none.
type method func(ctx context.Context, net *petri.Net, c console) (*output.Answer, error)

func (f *answerFlags) answer(ctx context.Context, model string, c console, find method) error {
	if f.model.set.size() > 1 {
		return f.sweep(ctx, model, c, find)
	}
	write := func(answer *output.Answer, stopped error) error {
		if answer == nil {
			return stopped
		}
		return f.output.write(c, func(w io.Writer, format output.Format) error {
			return cmp.Or(output.WriteAnswer(w, format, answer), stopped)
		})
	}
	if f.ofHeap != nil {
		f.onHeap = func(ctx context.Context, heap *heaps.Heap) error { return write(f.ofHeap(ctx, heap)) }
	}
	return f.withModel(ctx, model, c, func(ctx context.Context, net *petri.Net) error { return write(find(ctx, net, c)) })
}

// sweep goes on past a point that has no answer, and fails at the end.
func (f *answerFlags) sweep(ctx context.Context, model string, c console, find method) error {
	if err := f.output.check(model, f.model.ratesFile); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	f.budget.options.Cache = new(coalesce.Cache) // for the points that differ only in their rates
	sweep := &output.Sweep{Model: model, Parameters: f.model.set.swept()}
	quiet := console{out: c.out, err: &onceWriter{c.err, map[string]bool{}}}
	var input bytes.Buffer // what has been read of standard input
	var firstFailure error
	answered := false
	for bound := range f.model.set.points() {
		quiet.in = io.MultiReader(bytes.NewReader(input.Bytes()), io.TeeReader(c.in, &input))
		var point output.Point
		for _, name := range sweep.Parameters {
			point.Values = append(point.Values, bound[name])
		}
		net, err := f.model.loadAt(ctx, model, bound, quiet)
		if err == nil {
			point.Answer, err = find(ctx, net, quiet)
		} else if heap := heapIn(err); heap != nil && f.ofHeap != nil {
			point.Answer, err = f.ofHeap(ctx, heap)
		}
		if err != nil {
			point.Failure, firstFailure = err.Error(), cmp.Or(firstFailure, fmt.Errorf("with %s: %w", describePoint(sweep.Parameters, point.Values), err))
		}
		if sweep.Points, answered = append(sweep.Points, point), answered || point.Answer != nil; ctx.Err() != nil {
			firstFailure = fmt.Errorf("incomplete at point %d of %d: %w", len(sweep.Points), f.model.set.size(), context.Cause(ctx))
			break
		}
	}
	if sweep.Complete = firstFailure == nil; !answered {
		return firstFailure
	}
	err := f.output.write(c, func(w io.Writer, format output.Format) error {
		return cmp.Or(output.WriteSweep(w, format, sweep), context.Cause(ctx))
	})
	if err != nil && ctx.Err() == nil {
		return err
	}
	return cmp.Or(firstFailure, err)
}

func describePoint(names []string, values []float64) (point string) {
	for i, name := range names {
		if i > 0 {
			point += ", "
		}
		point += fmt.Sprintf("%s=%v", text.Name(name), values[i])
	}
	return point
}

// onceWriter drops what it has written before, so that a sweep gives each notice once.
type onceWriter struct {
	w       io.Writer
	written map[string]bool
}

func (o *onceWriter) Write(message []byte) (int, error) {
	if o.written[string(message)] {
		return len(message), nil
	}
	o.written[string(message)] = true
	return o.w.Write(message)
}
