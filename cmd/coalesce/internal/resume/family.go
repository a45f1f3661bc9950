package resume

import (
	"context"
	"errors"
	"os"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// Family returns the family of the engine that began the run saved at a path, if that is of the
// model with a fingerprint, and otherwise "". It changes nothing, and leaves any fault in the files
// to be reported when they are opened for good.
func Family(ctx context.Context, path string, format output.Format, fingerprint string) string {
	t := &Target{File: output.Unclaimed(path), Format: format}
	partials, _ := t.File.Partials()
	for _, path := range append([]string{t.File.Path}, partials...) {
		if d := t.peek(ctx, path); d != nil && d.Fingerprint == fingerprint {
			return d.Run.Family
		}
	}
	return ""
}

// peek returns as much as can be read of what says which run a file is of, or nil.
func (t *Target) peek(ctx context.Context, path string) *saved.Document {
	file, err := saved.Open(ctx, path)
	if err != nil {
		return nil
	}
	defer file.Close()
	_, noNote := os.Stat(output.NoteOf(path))
	d, err := t.document(ctx, file, noNote == nil)
	if err != nil && !errors.Is(err, saved.ErrCut) {
		return nil
	}
	return d
}
