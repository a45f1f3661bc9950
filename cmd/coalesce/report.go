package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/report"
)

type reportFlags struct {
	model   modelFlags
	budget  budgetFlags
	output  outputFlags
	request report.Request
}

// reportCommand takes the whole command line, which the page repeats.
func reportCommand(c console, line []string) *cobra.Command {
	var f reportFlags
	command := &cobra.Command{
		Use:   "report MODEL",
		Short: "Write one offline HTML page with all that can be said of a model",
		Long: `Write one offline HTML page: a picture of the net, the verdict of check, estimates beside bounds
and exact values, token histograms, modes and coupling curves.

Each part has a budget of its own, and together they take two minutes at most. A longer --timeout
gives each part more.`,
		Example: `  coalesce report examples/workcell.spn -o report.html
  coalesce report examples/repair.spn --measure 'down=Broken > 0' --set Machines=1..20 -o sweep.html`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("replications") && f.request.Replications < 2 {
				return usagef("-n is %d; give 2 or more replications, or there is no interval", f.request.Replications)
			}
			f.request.Model, f.request.Command, f.request.Version = args[0], append([]string{"coalesce"}, line...), command.Root().Version
			return f.run(command.Context(), c)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output.path, "output", "o", "", "write the page to `FILE`")
	flags.StringArrayVar(&f.model.options.Measures, "measure", nil, "also report the mean of a formula, as `NAME=FORMULA` (repeatable)")
	flags.IntVarP(&f.request.Replications, "replications", "n", 0, "make `N` replications, however long they take (default: 100, if time allows)")
	flags.Uint64Var(&f.request.Seed, "seed", 1, "the seed `S` of the runs")
	f.budget.registerCoupling(flags)
	f.model.register(flags)
	f.budget.register(flags)
	flags.Lookup("set").Usage = "bind a parameter, as `NAME=VALUE`, or plot a sweep of it, as N=1..20 or mu=0.5,1,2 (repeatable)"
	flags.Lookup("max-steps").Usage = "give up on a coupling of more than `N` steps (default: as for estimate, and 2^26 for the coupling curves)"
	return command
}

func (f *reportFlags) run(ctx context.Context, c console) error {
	if f.output.path == "" && isTerminal(c.out) {
		return usagef("a report is an HTML page; name its file, as in -o report.html")
	}
	if err := f.output.check(f.request.Model, f.model.ratesFile); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	notices := &noticeLog{console: c}
	f.model.options.Notice = notices.add
	f.request.Options, f.request.Timeout = f.budget.options, time.Duration(f.budget.timeout)
	f.offerPoints(c)
	if isTerminal(c.err) {
		f.request.Starting = func(part string) { c.say("working on the " + part) }
	}
	r, stopped := report.Gather(ctx, f.request)
	if r == nil {
		return stopped
	}
	if r.Notices = notices.all(); stopped != nil {
		stopped = fmt.Errorf("the report is incomplete: %w", stopped)
	}
	for _, message := range r.Shortfalls() {
		c.notice(message)
	}
	return f.output.write(c, func(w io.Writer, _ output.Format) error { return cmp.Or(r.Write(w), stopped) })
}

// offerPoints lets the report read the model at each point of the sweep.
func (f *reportFlags) offerPoints(c console) {
	points := slices.Collect(f.model.set.points())
	f.request.Parameters = f.model.set.swept()
	for _, bound := range points {
		var values []float64
		for _, name := range f.request.Parameters {
			values = append(values, bound[name])
		}
		f.request.Points = append(f.request.Points, values)
	}
	var read bytes.Buffer // of standard input
	f.request.Load = func(ctx context.Context, point int) (report.Subject, error) {
		again := c
		again.in = io.MultiReader(bytes.NewReader(read.Bytes()), io.TeeReader(c.in, &read))
		net, err := f.model.loadAt(ctx, f.request.Model, points[point], again)
		if heap := heapIn(err); heap != nil {
			return report.Subject{Heap: heap}, nil
		}
		return report.Subject{Net: net}, err
	}
}

// noticeLog gives each notice once, and keeps the first for the page. A reader that was left
// behind may still add to it.
type noticeLog struct {
	console console
	mutex   sync.Mutex
	given   []string
}

func (l *noticeLog) add(message string) {
	l.mutex.Lock()
	fresh := !slices.Contains(l.given, message)
	if fresh {
		l.given = append(l.given, message)
	}
	l.mutex.Unlock()
	if fresh {
		l.console.notice(message)
	}
}

func (l *noticeLog) all() []string {
	const most = 20
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if len(l.given) > most {
		return append(l.given[:most:most], fmt.Sprintf("and %d more notices, on standard error", len(l.given)-most))
	}
	return slices.Clone(l.given)
}
