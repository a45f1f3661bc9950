package coalesce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
)

const numerical = "numerical"

// SolveOptions say what to solve for, and how. The zero value is valid.
type SolveOptions struct {
	// Method is "product", "numerical", or one of the numerical methods: "direct" or
	// "iterative". The default, "auto", is product form where it holds.
	Method string

	// Distributions names the places whose law is wanted.
	Distributions []string

	// Vector keeps the probability of each marking, for [Solution.Vector]. It needs a numerical
	// method, so "auto" then takes one.
	Vector bool
}

// Solution is the result of [Solve].
type Solution struct {
	Results

	// Method is "product", "direct" or "iterative".
	Method string

	// States counts the markings of the steady state. It is nil for an open net.
	States *big.Int

	// Residual, for a numerical method, is the sum over the markings of the difference
	// between inflow and outflow, as a share of all flow.
	Residual   float64
	Iterations int

	// Description says why a product form holds, and then has a line for each queue of its
	// Jackson network. LogConstant is the natural logarithm of its normalising constant.
	Description []string
	LogConstant float64

	solved *exact.Solution // only if its vector is wanted
}

// Vector yields each tangible marking of the steady state with its probability, if
// [SolveOptions.Vector] asked for that, and otherwise nothing. A marking has the tokens of each
// place, and is good until the next one comes.
func (s *Solution) Vector() iter.Seq2[[]int, float64] {
	if s.solved == nil {
		return func(func([]int, float64) bool) {}
	}
	return s.solved.Vector()
}

// Solve finds the steady-state averages exactly: by product form at any size, or else
// numerically, for as many markings as the memory budget holds. An iteration that does not
// converge, like a net that is too large, is an [ErrLimit]. Of the options, only the workers and
// the budgets apply.
func Solve(ctx context.Context, net *petri.Net, o SolveOptions, options Options) (*Solution, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	request, err := plan.NewRequest(net, o.Distributions)
	if err != nil {
		return nil, err
	}
	s := &Solution{}
	var means *measure.Means
	how := exact.Options{Memory: planner.Budget.Memory, Workers: options.workers()}
	switch method := cmp.Or(o.Method, plan.Auto); {
	case method == plan.Product && o.Vector:
		return nil, fault.Invalid(errors.New("the product form lists no markings, so it gives no vector; choose the method auto or numerical"))
	case method == numerical, method == plan.Auto && o.Vector:
		means, err = s.numerically(ctx, planner, request, how)
	case method == plan.Auto, method == plan.Product:
		means, err = s.byProduct(ctx, planner, request)
		if method == plan.Auto && plan.LeavesOthers(err) {
			means, err = s.numerically(ctx, planner, request, how)
		}
	case method == exact.Direct, method == exact.Iterative:
		how.Method = method
		means, err = s.numerically(ctx, planner, request, how)
	default:
		return nil, fault.Invalid(fmt.Errorf("there is no method %q of solving; choose auto, product, numerical, direct or iterative", method))
	}
	if err != nil {
		return nil, explained(planner.Advise(ctx, err, plan.Solve, plan.Wish{}))
	}
	if !o.Vector {
		s.solved = nil
	}
	s.Results = exactResults(net, means, o.Distributions)
	return s, nil
}

func (s *Solution) byProduct(ctx context.Context, planner *plan.Planner, request *measure.Request) (*measure.Means, error) {
	if means, err := s.byConvolution(ctx, planner, request); !errors.Is(err, product.ErrNeedsDiagram) {
		return means, err
	}
	law, err := planner.Product(ctx)
	if err != nil {
		return nil, err
	}
	d := law.Describe()
	solved := Solution{Method: plan.Product, Description: append([]string{d.Summary}, d.Queues...), LogConstant: law.LogConstant()}
	if !law.Open() {
		a, err := planner.Recurrent(ctx)
		if err == nil {
			solved.States, err = new(big.Int).Set(a.RecurrentStates), plan.CheckDistributions(request, a.System.Marking(a.Recurrent.Bounds()))
		}
		if err != nil {
			return nil, err
		}
	}
	means, err := law.Means(ctx, request)
	if err == nil {
		*s = solved
	}
	return means, err
}

func (s *Solution) byConvolution(ctx context.Context, planner *plan.Planner, request *measure.Request) (*measure.Means, error) {
	phase.Begin(ctx, phase.ProductForm)
	network, err := product.NewNetwork(ctx, planner.Net, planner.Budget.Memory)
	if err != nil {
		return nil, err
	}
	defer network.Close()
	if err := plan.CheckDistributions(request, slices.Repeat([]int{network.Tokens}, len(planner.Net.Places))); err != nil {
		return nil, err
	}
	means, err := network.Means(ctx, request)
	if err == nil {
		d := network.Describe()
		*s = Solution{Method: plan.Product, States: network.States(), Description: append([]string{d.Summary}, d.Queues...), LogConstant: network.LogConstant()}
	}
	return means, err
}

func (s *Solution) numerically(ctx context.Context, planner *plan.Planner, request *measure.Request, how exact.Options) (*measure.Means, error) {
	a, err := planner.Recurrent(ctx)
	if err == nil {
		err = plan.CheckDistributions(request, a.System.Marking(a.Recurrent.Bounds()))
	}
	if err != nil {
		return nil, err
	}
	// Workers on a small chain mostly wait for each other, and for long if the machine is busy.
	const markingsPerWorker = 50_000
	if most := new(big.Int).Quo(a.RecurrentStates, big.NewInt(markingsPerWorker)); most.IsInt64() {
		how.Workers = min(how.Workers, int(most.Int64()))
	}
	phase.Begin(ctx, phase.Solving)
	solution, err := exact.Solve(ctx, a, request, how)
	if err != nil {
		return nil, err
	}
	s.Method, s.States, s.Residual, s.Iterations = solution.Method, new(big.Int).Set(a.RecurrentStates), solution.Residual, solution.Iterations
	s.solved = solution
	return solution.Means, nil
}
