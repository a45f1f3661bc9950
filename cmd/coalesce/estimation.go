package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/resume"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// estimation is an estimate that is ready for its replications.
type estimation struct {
	job          *estimate.Job
	head         *saved.Head
	began, setUp time.Time
}

// replicate says how far it got if it is stopped.
func (e *estimation) replicate(ctx context.Context, c console, added func() error) error {
	expected := e.job.Most() - e.job.Summary.Replications
	if e.job.Precision > 0 {
		expected = -1
	}
	bar := newProgress(c.err, nil, "replications", expected)
	defer bar.close()
	e.job.Progress = func() { _ = bar.advance(func() error { return nil }) }
	err := e.job.Replicate(ctx, added)
	if err == nil || !e.hasValues(err) {
		return err
	}
	return fmt.Errorf("incomplete after %d replications: %w", e.job.Summary.Replications, err)
}

func (e *estimation) hasValues(stopped error) bool {
	return e.job.Summary.Replications >= 2 && !errors.As(stopped, new(*measure.Undefined))
}

func (e *estimation) answer(ctx context.Context, c console) (*output.Answer, error) {
	stopped := e.replicate(ctx, c, nil)
	if !e.hasValues(stopped) {
		return nil, stopped
	}
	return output.Estimated(e.head, e.job.Summary, timed(e.began, e.setUp, stopped)), stopped
}

// save writes the answer to a file, with checkpoints on the way.
func (e *estimation) save(ctx context.Context, c console, r *runFlags, out *outputFlags) error {
	return r.save(c, out, e.head, func(target *resume.Target) error {
		resume.KeepLength(ctx, target, e.job)
		file, err := resume.OpenEstimate(ctx, target, e.job)
		if err != nil {
			return err
		}
		if sayResumed(c, out.path, file.Done, e.job.Summary.Replications, "replications"); file.Done {
			return nil
		}
		stopped := e.replicate(ctx, c, func() error { return file.Checkpoint(timed(e.began, e.setUp, nil)) })
		if errors.As(stopped, new(*measure.Undefined)) {
			file.Abandon()
		} else if err := file.Finish(timed(e.began, e.setUp, stopped)); err != nil {
			return err
		}
		if e.hasValues(stopped) {
			sayDoubts(c, out, output.Estimated(e.head, e.job.Summary, saved.Outcome{}))
		}
		return stopped
	})
}

// writeShard lists the replications, since merge must add them in order to round as one run does.
func (e *estimation) writeShard(ctx context.Context, c console, r *runFlags, out *outputFlags) error {
	rows := func(first, n int) iter.Seq2[estimate.Row, error] { return e.job.Rows(ctx, first, n) }
	shard := func() listing[estimate.Row] {
		return listing[estimate.Row]{"replications", output.Replications(e.head), rows, e.began}
	}
	if !out.toFile() {
		return shard().write(ctx, c, r, out)
	}
	return r.save(c, out, e.head, func(target *resume.Target) error {
		resume.KeepLength(ctx, target, e.job)
		return shard().writeTo(ctx, c, out.path, target)
	})
}

// sayDoubts tells of unreliable results and of what to try, unless the user is about to read that
// in a table.
func sayDoubts(c console, out *outputFlags, a *output.Answer) {
	if out.format() == output.Table && !out.toFile() {
		return
	}
	if a.Doubted() {
		c.notice("some results rest on too little evidence, and are marked as not reliable")
	}
	if a.Advice != "" {
		c.notice(a.Advice)
	}
}
