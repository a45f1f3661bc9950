package resume

import (
	"bytes"
	"context"
	"hash/crc32"
	"time"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
)

const (
	// A checkpoint is due after checkpointPeriod, or after checkpointRest times what the last
	// one took if that is longer.
	checkpointPeriod = 2 * time.Second
	checkpointRest   = 20
)

// Estimate keeps the summary of a job in a file: in the result itself if that is JSON, and
// otherwise in its note. Either is only ever replaced whole.
type Estimate struct {
	Done bool // the file is the finished result, and there is nothing to write

	target *Target
	job    *estimate.Job
	fresh  bool
	due    time.Time
}

// KeepLength gives a run that is resumed the length of the replications that it has saved, which
// another release may have chosen. A shard keeps its format version too. Any fault in the files
// is left for OpenEstimate or OpenList to report.
func KeepLength(ctx context.Context, t *Target, job *estimate.Job) {
	if !t.Resume || t.File.Special {
		return
	}
	partials, _ := t.File.Partials()
	for _, path := range append([]string{t.File.Path}, partials...) {
		begun := t.begun(ctx, path)
		if begun == nil {
			continue
		}
		job.Summary.Length = begun.Run.Length()
		t.Head.Run.SetLength(begun.Run.Length())
		if t.Head.Run.Shard != nil && begun.Version < t.Head.Version {
			t.Head.Version, t.Head.Layout = begun.Version, begun.Layout
		}
		return
	}
}

// begun returns the head of a file, if that is of the target's run in all but the length.
func (t *Target) begun(ctx context.Context, path string) *saved.Head {
	d := t.peek(ctx, path)
	if d == nil || d.Run.Kind == "" || d.List == 0 && d.Checkpoint == nil {
		return nil
	}
	head := d.Head
	d.Run.SetLength(t.Head.Run.Length())
	if t.match(path, d) != nil {
		return nil
	}
	return &head
}

// OpenEstimate gives the job the summary that was saved, if there is one.
func OpenEstimate(ctx context.Context, t *Target, job *estimate.Job) (*Estimate, error) {
	e := &Estimate{target: t, job: job}
	found, summary, err := find(ctx, t, e.text(output.JSON, saved.Outcome{}), e.inspect)
	if err != nil {
		return nil, err
	}
	if summary != nil {
		job.Summary = summary
	}
	e.Done, e.fresh = t.done(found), found == nil
	if e.Done && job.Precision > 0 {
		// The release that wrote the file may have been content with less evidence.
		enough, err := job.Enough()
		e.Done = enough && err == nil
	}
	switch {
	case e.Done:
		return e, nil
	case e.fresh || found.finished && found.path == t.File.Path:
		err = t.File.Begin()
	default:
		err = t.File.Continue(found.path, found.size)
	}
	if err != nil {
		return nil, err
	}
	return e, e.Checkpoint(saved.Outcome{})
}

// inspect returns nil for JSON that was cut off before the end of its checkpoint.
func (e *Estimate) inspect(file *saved.File, d *saved.Document, cut bool, w *work) (summary *estimate.Summary, err error) {
	if cut && d.Checkpoint == nil {
		return nil, nil
	}
	if summary = e.job.Summary.Restored(d.Checkpoint); summary == nil || summary.Replications > w.n {
		return nil, file.Damaged("its checkpoint does not add up")
	}
	if w.count = summary.Replications; e.target.Format != output.JSON {
		w.finished, err = noted(file, d, 0)
	} else if d.Complete && !cut {
		w.finished, err = file.Has(file.Size-1, []byte("\n"))
	}
	return summary, err
}

func (e *Estimate) text(format output.Format, outcome saved.Outcome) []byte {
	var b bytes.Buffer
	_ = output.WriteAnswer(&b, format, output.Estimated(e.target.Head, e.job.Summary, outcome)) // a Buffer takes everything
	return b.Bytes()
}

// Checkpoint saves the summary as incomplete, if that is due. A CSV has no mark for that, so it
// and a table get no values until the run stops.
func (e *Estimate) Checkpoint(outcome saved.Outcome) (err error) {
	start := time.Now()
	if e.target.File.Special || start.Before(e.due) {
		return nil
	}
	if outcome.Complete = false; e.target.Format == output.JSON {
		err = e.target.File.Rewrite(e.text(output.JSON, outcome))
	} else {
		err = e.target.note(saved.Note{Checkpoint: e.job.Summary.Checkpoint()})
	}
	e.due = time.Now().Add(max(checkpointPeriod, checkpointRest*time.Since(start)))
	return err
}

// Finish writes the result, if the replications are enough to have one.
func (e *Estimate) Finish(outcome saved.Outcome) error {
	if e.job.Summary.Replications < 2 {
		e.due = time.Time{}
		return e.Checkpoint(outcome)
	}
	text := e.text(e.target.Format, outcome)
	if err := e.target.File.Rewrite(text); err != nil {
		return err
	}
	return e.target.note(saved.Note{
		Complete: outcome.Complete, Size: int64(len(text)), Checksum: crc32.ChecksumIEEE(text), Checkpoint: e.job.Summary.Checkpoint(),
	})
}

// Abandon drops the file of a run that can have no result, unless an earlier run began it.
func (e *Estimate) Abandon() {
	if e.fresh {
		e.target.File.Discard()
	}
}
