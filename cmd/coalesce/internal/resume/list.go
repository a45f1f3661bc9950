package resume

import (
	"context"
	"io"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// List writes results to a file, after those that it holds.
//
// The last few of those are drawn again, and must come out the same before anything is changed.
// That guards against what no setting shows: a lost line, a swapped file, or a release that
// draws other samples. It costs one result, or 1 in 64.
type List[T any] struct {
	Kept int  // the results that the file held
	Done bool // it is the finished result, and there is nothing to write

	ctx    context.Context
	target *Target
	layout output.Layout[T]
	writer *output.ListWriter[T] // nil while results are compared

	found    *work
	extent   extent
	compared int
	buffer   []byte
}

// OpenList prepares to write the results from the one with the index Written on.
func OpenList[T any](ctx context.Context, t *Target, layout output.Layout[T]) (l *List[T], err error) {
	l = &List[T]{ctx: ctx, target: t, layout: layout}
	if l.found, l.extent, err = find(ctx, t, []byte(layout.Head), scan(&layout.Frame)); err != nil {
		return nil, err
	}
	if l.found != nil {
		l.Kept, l.Done = l.found.count, t.done(l.found)
	}
	l.compared = l.Kept - min(1+l.Kept/64, mostRepeats, l.Kept)
	if l.Kept > 0 || l.Done {
		return l, nil
	}
	if l.found != nil && !l.found.finished {
		err = t.File.Continue(l.found.path, 0)
	} else {
		err = t.File.Begin()
	}
	if err == nil {
		err = t.note(saved.Note{})
	}
	if err == nil {
		l.writer, err = output.BeginList(t.File, layout)
	}
	return l, err
}

// Written returns the index of the next result.
func (l *List[T]) Written() int {
	if l.writer == nil {
		return l.compared
	}
	return l.writer.Written()
}

// Write takes the next result.
func (l *List[T]) Write(result T) error {
	if l.writer != nil {
		return l.writer.Write(result)
	}
	old, err := saved.Open(l.ctx, l.found.path)
	if err != nil {
		return err
	}
	defer old.Close()
	l.buffer = l.layout.Append(l.buffer[:0], l.compared, result)
	start, end := *l.extent.end(l.compared), *l.extent.end(l.compared + 1)
	same, err := old.Has(start, l.buffer)
	if err != nil {
		return err
	}
	// The replications of an older format follow the same law, but are rounded differently.
	head := l.target.Head
	if older := head.Version < head.Run.Kind.Version(); !older && (!same || end-start != int64(len(l.buffer))) {
		return refuse(old.Name, "its last results are not the ones that this run draws, so it was edited, or another release wrote it")
	}
	if l.compared++; l.compared < l.Kept {
		return nil
	}
	return l.goOn(old, end)
}

// goOn writes in place, unless the file is a finished result or needs another head.
func (l *List[T]) goOn(old *saved.File, end int64) error {
	file := l.target.File
	checksum, err := old.Checksum(l.layout.Checksum(), l.extent.start, end)
	if err != nil {
		return err
	}
	inPlace := l.extent.sameHead && (!l.found.finished || l.found.path != file.Path)
	if inPlace {
		err = file.Continue(old.Name, end)
	} else {
		err = file.Begin()
	}
	if err == nil {
		err = l.target.note(saved.Note{})
	}
	if err == nil && !inPlace {
		if _, err = file.WriteString(l.layout.Head); err == nil {
			_, err = io.Copy(file.File, old.Between(l.extent.start, end))
		}
	}
	l.writer = output.ContinueList(file, l.layout, l.Kept, checksum)
	return err
}

// Finish ends the list. If the run stopped while it still compared, the file stays as it was.
func (l *List[T]) Finish(outcome saved.Outcome) error {
	if l.writer == nil {
		return nil
	}
	if l.target.File.Special {
		return l.writer.Finish(outcome)
	}
	size, err := l.target.File.Seek(0, io.SeekCurrent)
	if err == nil {
		err = l.writer.Finish(outcome)
	}
	if err != nil {
		return err
	}
	return l.target.note(saved.Note{Complete: outcome.Complete, Size: size, Checksum: l.writer.Checksum()})
}
