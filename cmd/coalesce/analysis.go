package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/petri"
)

// analysisFlags are those of every command that works on one model.
type analysisFlags struct {
	model  modelFlags
	budget budgetFlags
	output outputFlags
	trace  traceFlag // left unset by commands that do not couple

	// onHeap, if not nil, takes a model that is a heap of pieces.
	onHeap func(context.Context, *heaps.Heap) error

	// onUnread, if not nil, takes a failure to read the model.
	onUnread func(error) error
}

func (f *analysisFlags) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	f.model.register(flags)
	f.budget.register(flags)
	f.output.register(flags)
}

func (f *analysisFlags) registerCoupling(flags *pflag.FlagSet) {
	f.trace.register(flags)
	f.budget.registerCoupling(flags)
	f.register(flags)
}

// withModel checks the files to be written, loads the model, and analyses it
// within the budgets.
func (f *analysisFlags) withModel(ctx context.Context, model string, c console, analyse func(context.Context, *petri.Net) error) error {
	if err := f.output.check(model, f.model.ratesFile); err != nil {
		return err
	}
	if err := f.trace.check(f.output.path, model, f.model.ratesFile); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	net, err := f.model.load(ctx, model, c)
	if heap := heapIn(err); heap != nil && f.onHeap != nil {
		return f.onHeap(ctx, heap)
	}
	if err != nil && f.onUnread != nil {
		return f.onUnread(err)
	}
	if err != nil {
		return err
	}
	return analyse(ctx, net)
}
