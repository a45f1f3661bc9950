package main

// What sample and estimate share: --resume, --shard, and files that can be taken up again.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/resume"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

type runFlags struct {
	seed   uint64
	resume bool
	shard  shardFlag
}

func (r *runFlags) register(flags *pflag.FlagSet, what string) {
	flags.Uint64Var(&r.seed, "seed", 1, "the seed `S` of the "+what)
	flags.BoolVar(&r.resume, "resume", false, "go on from what the same command left in the file of -o")
	flags.Var(&r.shard, "shard", "do part `K/N` of the "+what+", with K from 0, for merge; \"slurm\" takes K and N from the job array")
}

// check refuses an output that cannot be resumed or merged, and makes that of a shard JSON.
func (r *runFlags) check(out *outputFlags) error {
	if r.resume && !out.toFile() {
		return usagef("--resume goes on from the file of the results; repeat the command with its -o FILE")
	}
	if err := r.shard.resolve(); err != nil || r.shard.part == nil {
		return err
	}
	if format := out.format(); format == output.CSV || out.chosen == output.Table {
		return usagef("a shard is always JSON, so that it cannot pass for the whole result; ask for %s when you run `coalesce merge`", format)
	}
	out.chosen = output.JSON
	return nil
}

// keepEngine makes auto go on with the engine that began a saved run. Another release, which may
// choose otherwise, would draw other samples.
func (r *runFlags) keepEngine(ctx context.Context, out *outputFlags, net *petri.Net, options *coalesce.Options) {
	if !r.resume || options.Engine != plan.Auto {
		return
	}
	family := resume.Family(ctx, out.path, out.format(), saved.Fingerprint(net))
	plain := !options.Verify && options.Survivors == 0
	if family == plan.Coupling || plain && slices.Contains(plan.EngineNames(), family) {
		options.Engine = family
	}
}

// head describes a run of a model with a fingerprint.
func (r *runFlags) head(model, fingerprint, engine string, order []int, run saved.Run) *saved.Head {
	run.Seed, run.Shard, run.Family, run.Order = r.seed, r.shard.part, saved.Family(engine), saved.OrderFingerprint(order)
	return &saved.Head{
		Identity: saved.Identity{Version: run.Kind.Version(), Fingerprint: fingerprint, Run: run},
		Engine:   engine, Layout: saved.Layout{Model: text.Name(model)},
	}
}

// save calls results with the file of -o, which no other run can then write.
func (r *runFlags) save(c console, out *outputFlags, head *saved.Head, results func(*resume.Target) error) error {
	return out.claim(c, func(file *output.File) error {
		err := results(&resume.Target{File: file, Format: out.format(), Head: head, Resume: r.resume})
		if !file.Special && errors.As(err, new(*os.PathError)) {
			return fmt.Errorf("%w; once that is mended, repeat the command with --resume", err)
		}
		return err
	})
}

// listing is a run that writes each of its results.
type listing[T any] struct {
	what    string
	layout  output.Layout[T]
	results func(first, n int) iter.Seq2[T, error] // n from the one with an index on
	start   time.Time                              // of the command
}

func (l listing[T]) write(ctx context.Context, c console, r *runFlags, out *outputFlags) error {
	if !out.toFile() {
		return out.write(c, func(w io.Writer, _ output.Format) error {
			list, err := output.BeginList(w, l.layout)
			if err != nil {
				return err
			}
			return l.draw(c, w, list)
		})
	}
	return r.save(c, out, l.layout.Saved, func(target *resume.Target) error { return l.writeTo(ctx, c, out.path, target) })
}

// writeTo goes on from what the file at a path holds, if the run is resumed.
func (l listing[T]) writeTo(ctx context.Context, c console, path string, target *resume.Target) error {
	list, err := resume.OpenList(ctx, target, l.layout)
	if err != nil {
		return err
	}
	sayResumed(c, path, list.Done, list.Kept, l.what)
	if list.Done {
		return nil
	}
	return l.draw(c, target.File.File, list)
}

func sayResumed(c console, path string, done bool, kept int, what string) {
	if done {
		c.notice(path + " is finished already")
	} else if kept > 0 {
		c.notice(fmt.Sprintf("resuming after %d %s", kept, what))
	}
}

// resultWriter writes results as they come.
type resultWriter[T any] interface {
	Write(T) error
	Written() int
	Finish(saved.Outcome) error
}

// draw writes results until all are done or they stop. Either way the output is valid.
func (l listing[T]) draw(c console, w io.Writer, list resultWriter[T]) error {
	first, size := l.layout.Saved.Run.Span()
	start, left := time.Now(), size-list.Written()
	bar := newProgress(c.err, w, l.what, left)
	defer bar.close()
	var stopped error
	for result, err := range l.results(first+list.Written(), left) {
		if stopped = err; err != nil {
			break
		}
		if err := bar.advance(func() error { return list.Write(result) }); errors.As(err, new(*saved.Refusal)) {
			return err
		} else if err != nil {
			return fmt.Errorf("writing after %d of %d %s: %w", list.Written(), size, l.what, err)
		}
	}
	bar.close()
	if err := list.Finish(timed(l.start, start, stopped)); err != nil {
		return err
	}
	if stopped != nil {
		return fmt.Errorf("incomplete after %d of %d %s: %w", list.Written(), size, l.what, stopped)
	}
	return nil
}

// timed returns the outcome, until now, of a run that began at one time and was set up at another.
func timed(began, setUp time.Time, stopped error) saved.Outcome {
	return saved.Outcome{Complete: stopped == nil, SetupSeconds: setUp.Sub(began).Seconds(), SamplingSeconds: time.Since(setUp).Seconds()}
}
