package merge

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
)

var errShape = errors.New("a result does not fit its columns")

// Write writes what the unsharded run would have. Its timings are the sums of the shards'.
func (p *Parts) Write(ctx context.Context, w io.Writer, format output.Format) error {
	head := &p.head
	fits := func(marking []int) bool { return len(marking) == len(head.Columns) }
	switch head.Run.Kind {
	case saved.Samples:
		layout := output.Samples(format, head)
		single := func(buffer []byte, index int, marking []int) []byte {
			return layout.Append(buffer, index, [][]int{marking})
		}
		return writeList(ctx, p, w, output.Layout[[]int]{Frame: layout.Frame, Append: single}, fits)
	case saved.Candidates:
		return writeList(ctx, p, w, output.Samples(format, head), func(markings [][]int) bool {
			return !slices.ContainsFunc(markings, func(marking []int) bool { return !fits(marking) })
		})
	case saved.Profiles:
		return writeList(ctx, p, w, output.Profiles(format, head), func(profile []float64) bool { return len(profile) == len(head.Columns) })
	}
	// The rows are added in the order of the unsharded run, and so with the same rounding.
	summary := estimate.NewSummary(head.Design())
	if err := each(ctx, p, summary.Fits, func(row estimate.Row) error { summary.Add(row); return nil }); err != nil {
		return err
	}
	return output.WriteAnswer(w, format, output.Estimated(head, summary, p.outcome))
}

// writeList leaves valid output, marked incomplete, if it is stopped.
func writeList[T any](ctx context.Context, p *Parts, w io.Writer, layout output.Layout[T], fits func(T) bool) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	list, err := output.BeginList(buffered, layout)
	if err == nil {
		err = each(ctx, p, fits, list.Write)
	}
	outcome := p.outcome
	outcome.Complete = err == nil
	_ = list.Finish(outcome) // the buffer keeps its first error for Flush
	if flushErr := buffered.Flush(); err == nil {
		return flushErr
	}
	return err
}

// each visits the results of all parts, in order. It checks the parts again, since a task may
// have been started on one meanwhile.
func each[T any](ctx context.Context, p *Parts, fits func(T) bool, visit func(T) error) error {
	for index, path := range p.paths {
		var result T
		head, outcome, err := read(ctx, path, func(row []byte) error {
			if json.Unmarshal(row, &result) != nil || !fits(result) {
				return errShape
			}
			return visit(result)
		})
		if err != nil {
			return err
		}
		want := p.head.Identity
		want.Run.Shard = &saved.Shard{Index: index, Count: len(p.paths)}
		want.Run.SetLength(head.Run.Length())
		if !outcome.Complete || head.Difference(&want) != "" {
			return saved.Refuse("%s changed during the merge; merge again once every shard has finished", path)
		}
	}
	return nil
}
