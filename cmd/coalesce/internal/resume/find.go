// Package resume writes results so that a run can be taken up again, however it ended, and
// takes it up.
//
// A run's work is in its result file or, if an older result was there, in a partial file beside
// it. JSON says itself which run it is of; a CSV or a table has a note beside it. Nothing is
// changed until the work that was found is known to be of this run.
package resume

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// Target is where a run's results go.
type Target struct {
	File   *output.File // claimed
	Format output.Format
	Head   *saved.Head
	Resume bool
}

// work is what one file holds of the run.
type work struct {
	path     string
	size     int64
	n        int  // that its run asked for
	count    int  // of results or replications
	finished bool // for that n
}

// inspector counts what a file holds, given the document that shows it to be of the run. That
// may be cut off.
type inspector[W any] func(file *saved.File, d *saved.Document, cut bool, w *work) (W, error)

// find returns the file that holds the most of the run, or nil if the run has to start. The
// JSON of the run begins with start.
func find[W any](ctx context.Context, t *Target, start []byte, inspect inspector[W]) (best *work, details W, err error) {
	if !t.Resume {
		return nil, details, nil
	}
	if t.File.Special {
		return nil, details, saved.Refuse("cannot resume from %s, which is not a regular file; give -o a file", t.File.Path)
	}
	partials, err := t.File.Partials()
	if err != nil {
		return nil, details, err
	}
	var refusal error
	for i, path := range append([]string{t.File.Path}, partials...) {
		w, found, err := examine(ctx, t, path, start, inspect)
		switch {
		case errors.As(err, new(*saved.Refusal)):
			if i == 0 {
				refusal = err
			}
		case err != nil:
			return nil, details, err
		case w == nil:
		case i == 0 && t.done(w):
			return w, found, nil
		case i > 0 && w.n == 0 && w.count == 0 && refusal != nil:
			// It is too short to show that this run was meant to replace the result.
		default:
			if i > 0 {
				t.File.Superseded = append(t.File.Superseded, path)
			}
			if best == nil || w.count >= best.count {
				best, details = w, found
			}
		}
	}
	if best == nil {
		return nil, details, refusal
	}
	return best, details, nil
}

// done reports whether the result is there, and nothing is left to do.
func (t *Target) done(w *work) bool {
	return w != nil && w.path == t.File.Path && w.finished && w.n == t.Head.Run.N
}

// examine returns nil for a file that is not there, or that is empty and of no known run.
func examine[W any](ctx context.Context, t *Target, path string, start []byte, inspect inspector[W]) (w *work, details W, err error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, details, nil
	}
	file, err := saved.Open(ctx, path)
	if err != nil {
		return nil, details, err
	}
	defer file.Close()
	_, noNote := os.Stat(output.NoteOf(path))
	if file.Size == 0 && noNote != nil {
		return nil, details, nil
	}
	if unstarted, err := file.Has(0, []byte(saved.UnstartedHead())); unstarted || err != nil {
		return &work{path: path, size: file.Size}, details, err
	}
	d, err := t.document(ctx, file, noNote == nil)
	w, cut := &work{path: path, size: file.Size}, errors.Is(err, saved.ErrCut)
	if cut && d.Run.Kind == "" && t.Format == output.JSON && file.Size < int64(len(start)) {
		if ours, err := file.Has(0, start[:file.Size]); ours || err != nil {
			return w, details, err
		}
	}
	switch {
	case cut && d.Run.Kind == "":
		err = refuse(path, "it is cut off before it says which run it is of")
	case cut || err == nil:
		err = t.match(path, d)
	}
	if err == nil {
		w.n = d.Run.N
		details, err = inspect(file, d, cut, w)
	}
	return w, details, err
}

// document reads what says which run a file is of.
func (t *Target) document(ctx context.Context, file *saved.File, hasNote bool) (*saved.Document, error) {
	name := output.NoteOf(file.Name)
	switch {
	case hasNote:
	case t.Format == output.JSON:
		return file.Document()
	default:
		return nil, refuse(file.Name, "a CSV or a table needs the note "+name+" that its run left, and there is none")
	}
	note, err := saved.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer note.Close()
	d, err := note.Document()
	if errors.Is(err, saved.ErrCut) {
		err = refuse(file.Name, "its note "+name+" is cut off")
	} else if err == nil && d.Format != string(t.Format) {
		err = refuse(file.Name, "its --format is "+d.Format+", not "+string(t.Format))
	}
	return d, err
}

// match lets -n grow, but not a shard's: that would move its first result.
func (t *Target) match(path string, d *saved.Document) error {
	theirs := d.Identity
	if t.Head.Run.Shard == nil {
		theirs.Run.N = max(theirs.Run.N, t.Head.Run.N)
	}
	if difference := theirs.Difference(&t.Head.Identity); difference != "" {
		return refuse(path, "it is of another run, where "+difference)
	}
	return nil
}

func refuse(path, reason string) error {
	return saved.Refuse("cannot resume %s: %s; repeat the command that wrote it, or drop --resume to start afresh", path, reason)
}

// note describes a file that is not JSON, as far as it is written.
func (t *Target) note(n saved.Note) error {
	if t.Format == output.JSON {
		return nil
	}
	n.Identity, n.Format = t.Head.Identity, string(t.Format)
	return t.File.Note(n.JSON())
}

// noted holds a file against its note, and reports whether it is all there. The note's checksum
// begins at an offset.
func noted(file *saved.File, note *saved.Document, from int64) (whole bool, err error) {
	if note.Size == 0 || file.Size < note.Size {
		return false, nil
	}
	checksum, err := file.Checksum(0, from, note.Size)
	if err == nil && (checksum != note.Checksum || note.Complete && file.Size > note.Size) {
		err = file.Damaged("it differs from what its run wrote")
	}
	return note.Complete, err
}
