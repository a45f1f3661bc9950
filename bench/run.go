package bench

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/update"
)

const seed = 1

// Settings apply to every row.
type Settings struct {
	Peer    string // the path of a peer, or empty for the mxd engine
	Alone   bool   // run no baseline
	Draws   int    // of rates, for the iterations
	Samples int    // in place of each row's own, unless negative

	// Memory is the budget of each run in bytes, or 0 for none. MaxTokens is as in coalesce.Options.
	Memory    int64
	MaxTokens int

	// BaselineUpTo leaves the baseline out where the paper's machine took longer
	// than that many seconds for a sample. Zero is no limit.
	BaselineUpTo float64
}

// budget returns a fresh one.
func (s *Settings) budget() plan.Budget {
	b := plan.Budget{MaxTokens: s.MaxTokens}
	if s.Memory > 0 {
		b.Memory = limit.NewMemory(s.Memory)
	}
	return b
}

// Result is a row's measurements. All times are on one thread.
type Result struct {
	Name        string `json:"name"`
	Places      int    `json:"places"`
	Transitions int    `json:"transitions"`
	Bound       int    `json:"bound"`
	States      string `json:"states"`
	Samples     int    `json:"samples"`
	Timing

	// FloorSeconds is a bare simulation of one trajectory for each sample, over the
	// steps that its trajectories took to meet.
	FloorSeconds float64 `json:"floor_seconds"`

	// Iterations is the mean of the least power of two that couples.
	Iterations float64 `json:"iterations,omitempty"`

	Paper    *Paper  `json:"paper,omitempty"`
	Baseline *Timing `json:"baseline,omitempty"`
	Skipped  string  `json:"baseline_skipped,omitempty"` // the reason
	Ratio    float64 `json:"ratio,omitempty"`            // of the sampling times
}

// MeanRatio returns the geometric mean of the ratios, and their number.
func MeanRatio(results []Result) (mean float64, count int) {
	var ratios []float64
	for _, r := range results {
		if r.Ratio > 0 {
			ratios = append(ratios, r.Ratio)
		}
	}
	if len(ratios) == 0 {
		return 0, 0
	}
	return stat.GeometricMean(ratios, nil), len(ratios)
}

// Run measures one row. It fails if the baseline draws other markings.
func Run(ctx context.Context, row Row, settings Settings) (Result, error) {
	if settings.Samples >= 0 {
		row.Samples = settings.Samples
	}
	r := Result{Name: row.Name, Samples: row.Samples, Paper: row.Paper}
	var planner *plan.Planner
	var p *plan.Plan
	var err error
	if r.SetupSeconds, err = timed(func() (err error) {
		planner, p, err = row.prepare(ctx, settings)
		return err
	}); err != nil {
		return r, err
	}
	phase.Begin(ctx, phase.Benchmark)
	net := planner.Net
	r.Places, r.Transitions, r.Bound, r.States = len(net.Places), len(net.Transitions), slices.Max(p.Bounds()), p.Analysis.States.String()
	if r.SaturationSeconds, err = timed(func() error { return plan.AnalysisOf(p.Analysis).Saturate(ctx, planner.Budget.Forest()) }); err != nil {
		return r, err
	}
	if r.SamplingSeconds, err = timed(func() (err error) {
		r.Digest, err = row.draw(ctx, p)
		return err
	}); err != nil {
		return r, err
	}
	if r.FloorSeconds, err = row.floor(ctx, p); err != nil {
		return r, err
	}
	if err := r.compare(ctx, row, settings, planner, p); err != nil {
		return r, err
	}
	if row.Paper != nil && settings.Draws > 0 {
		r.Iterations, err = row.iterations(ctx, planner.Cache, settings)
	}
	return r, err
}

// timed returns the median time of up to five runs, fewer if they are long. Each
// run starts from nothing.
func timed(run func() error) (seconds float64, err error) {
	const runs, enough = 5, 0.3
	var times []float64
	for total := 0.0; len(times) < runs && total < enough && err == nil; total += times[len(times)-1] {
		runtime.GC()
		start := time.Now()
		err = run()
		times = append(times, time.Since(start).Seconds())
	}
	slices.Sort(times)
	return times[len(times)/2], err
}

func (r *Row) prepare(ctx context.Context, settings Settings) (*plan.Planner, *plan.Plan, error) {
	phase.Begin(ctx, phase.Reading)
	net, err := r.load(0)
	if err != nil {
		return nil, nil, err
	}
	planner := &plan.Planner{Net: net, Budget: settings.budget(), Cache: new(plan.Cache)}
	p, err := planner.Engine(ctx, plan.MDD)
	return planner, p, err
}

// draw takes the row's samples with one worker.
func (r *Row) draw(ctx context.Context, p *plan.Plan) (digest string, err error) {
	outcomes := p.Samples(ctx, seed, r.Samples, 1)
	if r.Survivors > 1 {
		outcomes = p.Survivors(ctx, seed, r.Samples, 1, r.Survivors)
	}
	var sum splitmix.Digest
	for outcome, err := range outcomes {
		if err != nil {
			return "", err
		}
		byLevel := make([][]int, len(outcome.Markings))
		for i, marking := range outcome.Markings {
			for _, place := range p.Table.System.Place {
				byLevel[i] = append(byLevel[i], marking[place])
			}
		}
		sum.Add(slices.MinFunc(byLevel, slices.Compare))
	}
	return sum.String(), nil
}

// floor times a bare simulation for each sample, over the steps that the exact set
// takes to come down to one marking. A relaxed set would take more, and flatter us.
func (r *Row) floor(ctx context.Context, p *plan.Plan) (seconds float64, err error) {
	if r.Survivors > 1 || p.Table.Settles() {
		return 0, nil
	}
	var steps []uint64
	for outcome, err := range p.Unrelaxed(ctx, seed, r.Samples, runtime.GOMAXPROCS(0)) {
		if err != nil {
			return 0, err
		}
		steps = append(steps, outcome.Steps)
	}
	program := trajectory.Compile(p.Table, p.Table.Bounds)
	return timed(func() error { return simulate(ctx, p.Table, program, steps) })
}

func simulate(ctx context.Context, table *ruleset.Table, program *trajectory.Program, steps []uint64) error {
	var batch [256]int32
	marking := make([]uint64, program.Words())
	program.Pack(marking, table.System.Initial)
	for i, left := range steps {
		for stream := update.NewStream(seed, uint64(i)); left > 0 && ctx.Err() == nil; {
			rules := batch[:min(left, uint64(len(batch)))]
			table.Fill(rules, uint64(stream), left-1)
			program.Run(marking, rules)
			left -= uint64(len(rules))
		}
	}
	return context.Cause(ctx)
}

// compare runs the baseline, once.
func (r *Result) compare(ctx context.Context, row Row, settings Settings, planner *plan.Planner, p *plan.Plan) (err error) {
	flat, lacking := flatNet(p)
	switch {
	case settings.Alone:
		return nil
	case settings.BaselineUpTo > 0 && row.Paper != nil && row.Paper.CouplingSeconds > settings.BaselineUpTo:
		r.Skipped = "slow"
		return nil
	case settings.Peer == "":
		r.Baseline, err = row.byMatrixDiagrams(ctx, planner)
	case lacking != "":
		r.Skipped = "a peer knows no " + lacking
		return nil
	default:
		r.Baseline, err = runPeer(ctx, settings.Peer, flat, row.Samples, row.Survivors)
	}
	if err != nil {
		return err
	}
	if r.Baseline.Digest != r.Digest {
		return fmt.Errorf("%w: the baseline's digest is %.20q, and ours %q", engine.ErrDisagreement, r.Baseline.Digest, r.Digest)
	}
	if ratio := r.Baseline.SamplingSeconds / r.SamplingSeconds; row.Samples > 0 && !math.IsInf(ratio, 0) {
		r.Ratio = ratio
	}
	return nil
}

// byMatrixDiagrams times the mxd engine. Its set-up is the same as mdd's, so only
// its sampling is timed, which includes building the ψ.
func (r *Row) byMatrixDiagrams(ctx context.Context, planner *plan.Planner) (*Timing, error) {
	p, err := planner.Engine(ctx, plan.MxD)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Benchmark)
	start := time.Now()
	digest, err := r.draw(ctx, p)
	return &Timing{SamplingSeconds: time.Since(start).Seconds(), Digest: digest}, err
}

// iterations is the paper's measure. Draw d has the rates of seed d+1, and the
// events of seed d+1 too. It is not timed, so it uses all cores.
func (r *Row) iterations(ctx context.Context, cache *plan.Cache, settings Settings) (float64, error) {
	one := func(ctx context.Context, draw int) (horizon uint64, err error) {
		net, err := r.load(uint64(draw))
		if err != nil {
			return 0, err
		}
		p, err := (&plan.Planner{Net: net, Budget: settings.budget(), Cache: cache}).Engine(ctx, plan.MDD)
		if err != nil {
			return 0, err
		}
		phase.Begin(ctx, phase.Benchmark)
		for outcome, failure := range p.Survivors(ctx, seed+uint64(draw), 1, 1, r.Survivors) {
			horizon, err = outcome.Horizon, failure
		}
		return horizon, err
	}
	sum := 0.0
	for horizon, err := range parallel.InOrder(ctx, settings.Draws, runtime.GOMAXPROCS(0), func() (parallel.Task[uint64], func()) { return one, func() {} }) {
		if err != nil {
			return 0, err
		}
		sum += float64(horizon)
	}
	return sum / float64(settings.Draws), nil
}
