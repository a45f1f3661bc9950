package coalesce

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	maxWorkers   = 4096
	maxSurvivors = 10_000
)

// Options tune an analysis. None of them changes the law of a sample. The zero value
// gives the defaults.
type Options struct {
	// Engine is "mdd", "mxd", "bdd", "explicit" or "blocking", which couple markings
	// and all draw the same samples from a seed; "coupling" is the fastest of those.
	// Each of the rest draws samples of its own: "envelope" for thousands of tokens,
	// "clocks" for stiff nets and shared resources, "solved" from the numerical solution,
	// "product" from a product form, and "maxplus" for times of any law. The default,
	// "auto", is the fastest that applies.
	Engine string

	// Verify draws everything again with an independent engine. A difference ends
	// the run with an [ErrDisagreement]. It needs an engine that couples markings.
	Verify bool

	// Workers is the number of samples drawn at once, or of cores that a solution uses. It never
	// changes a result. The default is all cores.
	Workers int

	// Memory is the budget for diagrams and lists, in bytes. The default is three quarters
	// of the machine's memory, or of the cgroup's limit if that is lower.
	Memory int64

	// MaxTokens is where to give up on a place that keeps growing, when no proof
	// is found that it is unbounded. The default is 100,000, or more if the net's
	// own numbers are higher.
	MaxTokens int

	// MaxSteps is how far into the past a sample may look. The default is 2^33, and for
	// "maxplus" 2^20 on an event graph and 2^24 elsewhere.
	MaxSteps uint64

	// Survivors, if positive, prepares a Sampler for [Sampler.Candidates]: coupling
	// then stops at that many markings.
	Survivors int

	// Cache, if not nil, lets calls share the analysis of a net's markings.
	Cache *Cache
}

// Cache keeps the analysis of a net's markings from one call to the next, which is most of the
// set-up. It serves any net that differs only in its rates and measures, and never changes a
// result. Make one with new(Cache). Goroutines may share it.
type Cache plan.Cache

func (o Options) validate() error {
	switch engines := plan.EngineNames(); {
	case o.engine() != plan.Auto && o.engine() != plan.Coupling && !slices.Contains(engines, o.Engine):
		return fmt.Errorf("there is no engine %q; choose auto, coupling or one of %s", o.Engine, strings.Join(engines, ", "))
	case o.Workers < 0 || o.Workers > maxWorkers:
		return fmt.Errorf("the number of workers is %d; give 1 to %d", o.Workers, maxWorkers)
	case o.Survivors < 0 || o.Survivors > maxSurvivors:
		return fmt.Errorf("the number of survivors is %d; give 1 to %d", o.Survivors, maxSurvivors)
	case o.Memory < 0:
		return fmt.Errorf("the memory budget is %d bytes; give a positive size", o.Memory)
	case o.MaxTokens < 0 || o.MaxTokens > petri.MaxTokens:
		return fmt.Errorf("the limit on tokens is %d; give 1 to %d", o.MaxTokens, petri.MaxTokens)
	}
	return nil
}

func (o Options) workers() int { return cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) }

func (o Options) budget() plan.Budget {
	return plan.Budget{Memory: limit.NewMemory(cmp.Or(o.Memory, limit.DefaultMemory())), MaxTokens: o.MaxTokens, MaxSteps: o.MaxSteps}
}

func (o Options) wish() plan.Wish { return plan.Wish{Verify: o.Verify, Survivors: o.Survivors} }

func (o Options) engine() string { return cmp.Or(o.Engine, plan.Auto) }

func newPlanner(net *petri.Net, o Options) (*plan.Planner, error) {
	if err := cmp.Or(o.validate(), structure.CheckTimed(net)); err != nil {
		return nil, fault.Invalid(err)
	}
	return &plan.Planner{Net: net, Budget: o.budget(), Cache: (*plan.Cache)(o.Cache)}, nil
}
