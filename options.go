package coalesce

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	defaultMemory = 4 << 30
	maxWorkers    = 4096
)

// Options tune an analysis. None of them changes a sample. The zero value gives
// the defaults.
type Options struct {
	// Engine is "mdd", or "auto", the default.
	Engine string

	// Workers is the number of samples drawn at once. The default is all cores.
	Workers int

	// Memory is the budget for diagrams, in bytes. The default is 4 GiB.
	Memory int64

	// MaxTokens is where to give up on a place that keeps growing, when no proof
	// is found that it is unbounded. The default is 100,000, or more if the net's
	// own numbers are higher.
	MaxTokens int

	// MaxSteps is how far into the past a sample may look. The default is 2^33.
	MaxSteps uint64
}

func (o Options) validate() error {
	switch {
	case o.Engine != "" && o.Engine != "auto" && o.Engine != "mdd":
		return fmt.Errorf("there is no engine %q; choose auto or mdd", o.Engine)
	case o.Workers < 0 || o.Workers > maxWorkers:
		return fmt.Errorf("the number of workers is %d; give 1 to %d", o.Workers, maxWorkers)
	case o.Memory < 0:
		return fmt.Errorf("the memory budget is %d bytes; give a positive size", o.Memory)
	case o.MaxTokens < 0 || o.MaxTokens > petri.MaxTokens:
		return fmt.Errorf("the limit on tokens is %d; give 1 to %d", o.MaxTokens, petri.MaxTokens)
	}
	return nil
}

func (o Options) workers() int { return cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) }

func (o Options) budget() plan.Budget {
	return plan.Budget{
		Forest:    mdd.Config{Memory: limit.NewMemory(cmp.Or(o.Memory, defaultMemory))},
		MaxTokens: o.MaxTokens,
		MaxSteps:  o.MaxSteps,
	}
}
