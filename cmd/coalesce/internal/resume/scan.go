package resume

// Where the results of a saved list end.

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// mostRepeats bounds the results that are drawn again. See [List].
const mostRepeats = 32

// extent is where a file has its results.
type extent struct {
	sameHead bool
	start    int64
	ends     [mostRepeats + 1]int64 // of the last results, by their count
}

func (e *extent) end(count int) *int64 { return &e.ends[count%len(e.ends)] }

func scan(frame *output.Frame) inspector[extent] {
	return func(file *saved.File, d *saved.Document, cut bool, w *work) (e extent, err error) {
		head := []byte(frame.Head)
		if e.sameHead, err = file.Has(0, head[:min(int64(len(head)), file.Size)]); err != nil || cut {
			return e, err
		}
		if frame.Format == output.JSON {
			return e, e.scanJSON(file, d, w)
		}
		if !e.sameHead && frame.FormerHead != "" {
			head = []byte(frame.FormerHead)
		}
		known, err := file.Has(0, head[:min(int64(len(head)), file.Size)])
		if err != nil {
			return e, err
		}
		if !known {
			return e, refuse(file.Name, "its heading differs from this run's, as a table's does with the model's path, the engine or a much larger -n")
		}
		if file.Size < int64(len(head)) {
			return e, nil
		}
		e.start = int64(len(head))
		if w.finished, err = noted(file, d, e.start); err == nil {
			err = e.scanText(file, frame, w)
		}
		return e, err
	}
}

func (e *extent) scanJSON(file *saved.File, d *saved.Document, w *work) error {
	if d.List == 0 {
		return file.Damaged("it has no list of results")
	}
	e.start, e.ends[0] = d.List, d.List
	outcome, err := file.Rows(d, func(_ []byte, end int64) error {
		w.count++
		*e.end(w.count) = end
		return nil
	})
	if w.finished = outcome.Complete; errors.Is(err, saved.ErrCut) {
		return nil
	}
	return err
}

// scanText takes a result to be whole once the next has begun, or the note says that all are.
func (e *extent) scanText(file *saved.File, frame *output.Frame, w *work) error {
	in := bufio.NewReaderSize(file.Between(e.start, file.Size), 64<<10)
	var line, opening []byte
	begun := 0
	for offset := e.start; offset < file.Size; offset += int64(len(line)) {
		opening = frame.Opening(opening[:0], begun)
		next, err := in.Peek(len(opening))
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		opens := bytes.Equal(next, opening)
		if line, err = saved.ReadLine(in, line[:0]); err != nil {
			return err
		}
		if len(line) == 0 || bytes.IndexByte(line, 0) >= 0 {
			break
		}
		if opens {
			*e.end(begun), begun = offset, begun+1
		}
	}
	if begun > w.n {
		return file.Damaged("it has more results than were asked for")
	}
	if w.count = max(begun-1, 0); w.finished {
		w.count, *e.end(begun) = begun, file.Size
	}
	return nil
}
