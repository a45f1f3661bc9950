package saved

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// ErrCut reports a file that ends too soon.
var ErrCut = errors.New("the file is cut off")

// File is a result that is open for reading. Reads fail once its context ends.
type File struct {
	ctx  context.Context
	file *os.File
	Name string
	Size int64
}

// Open opens a regular file. Its error is a *Refusal.
func Open(ctx context.Context, name string) (*File, error) {
	info, err := os.Stat(name)
	if err == nil && !info.Mode().IsRegular() {
		return nil, Refuse("%s is not a regular file; name the file that the run wrote", name)
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(name)
	}
	if err == nil {
		if info, err = file.Stat(); err != nil { // the name may have gone to another file
			_ = file.Close()
		}
	}
	if err != nil {
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		return nil, Refuse("%s: %v; name a file that can be read", name, err)
	}
	return &File{ctx, file, name, info.Size()}, nil
}

// Close cannot lose anything.
func (f *File) Close() { _ = f.file.Close() }

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if f.ctx.Err() != nil {
		return 0, context.Cause(f.ctx)
	}
	return f.file.ReadAt(p, offset)
}

// Between returns the bytes from one offset up to another.
func (f *File) Between(from, to int64) io.Reader { return io.NewSectionReader(f, from, to-from) }

// Has reports whether the file has a text at an offset.
func (f *File) Has(offset int64, text []byte) (bool, error) {
	found, err := io.ReadAll(f.Between(offset, offset+int64(len(text))))
	return bytes.Equal(found, text), err
}

// Damaged returns the *Refusal of a file that is not as coalesce wrote it.
func (f *File) Damaged(how string) error {
	return Refuse("%s is damaged or was edited: %s; remove it, and run its command again", f.Name, how)
}

// failure classifies an error from decoding JSON.
func (f *File) failure(err error) error {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCut
	case f.ctx.Err() != nil, errors.As(err, new(*fs.PathError)), errors.As(err, new(*Refusal)):
		return err
	}
	return f.Damaged(err.Error())
}

// Document is a saved JSON object, but for its list of results.
type Document struct {
	Head
	List int64 // where the list begins, after its bracket; 0 if there is none

	// Complete and Checkpoint are those of an object that has no list.
	Complete   bool
	Checkpoint []byte

	// Format, Size and Checksum are those of the CSV or table that a note describes.
	Format   string
	Size     int64
	Checksum uint32
}

// Document reads up to the list, or else to the end. If the file ends first, it returns ErrCut
// and what there was; that has no Run.Kind unless its identity is whole.
func (f *File) Document() (*Document, error) {
	d, in := &Document{}, json.NewDecoder(f.Between(0, f.Size))
	in.DisallowUnknownFields() // a setting that we do not know may change the result
	for _, want := range []json.Token{json.Delim('{'), "format_version"} {
		if token, err := in.Token(); err != nil && !errors.As(err, new(*json.SyntaxError)) {
			return d, f.failure(err)
		} else if token != want {
			return d, Refuse("%s is not the JSON of one run of `coalesce sample` or `estimate`; name a file that is", f.Name)
		}
	}
	if err := in.Decode(&d.Version); err != nil {
		return d, f.failure(err)
	}
	if d.Version > Version {
		return d, Refuse("%s has format version %d, and this coalesce reads up to version %d; use a newer release", f.Name, d.Version, Version)
	}
	for {
		key, err := in.Token()
		switch _, list := d.Run.Kind.keys(); {
		case err != nil:
		case key == json.Delim('}'):
			return d, f.check(d)
		case key == list && (d.Run.Shard != nil || !d.Run.Kind.Estimated()):
			if _, err = in.Token(); err == nil {
				d.List = in.InputOffset()
				return d, f.check(d)
			}
		default:
			err = d.member(key, in)
		}
		if err != nil {
			return d, f.failure(err)
		}
	}
}

func (d *Document) member(key json.Token, in *json.Decoder) error {
	switch key {
	case "fingerprint":
		return in.Decode(&d.Fingerprint)
	case "run":
		return in.Decode(&d.Run)
	case "engine":
		return in.Decode(&d.Engine)
	case "verified_by":
		return in.Decode(&d.Verifier)
	case "places", "columns":
		return in.Decode(&d.Columns)
	case "layout":
		return in.Decode(&d.Layout)
	case "complete":
		return in.Decode(&d.Complete)
	case "checkpoint":
		return in.Decode(&d.Checkpoint)
	case "format":
		return in.Decode(&d.Format)
	case "size":
		return in.Decode(&d.Size)
	case "checksum":
		return in.Decode(&d.Checksum)
	}
	return in.Decode(new(json.RawMessage))
}

// check refuses what no run writes, and what would not stand being used.
func (f *File) check(d *Document) error {
	r, l := &d.Run, &d.Layout
	_, list := r.Kind.keys()
	valid := d.Version > 0 && list != "" && r.N >= 0 && d.Size >= 0 && (r.Kind == Candidates) == (r.Survivors > 0) &&
		(l.Bounds == nil || len(l.Bounds) == len(d.Columns)) && !slices.ContainsFunc(l.Bounds, func(b int) bool { return b < 0 })
	if r.Kind.Estimated() {
		valid = valid && r.N >= 2 && r.Confidence > 0 && r.Confidence < 1 && r.RunSteps > 0 &&
			(r.RunTime > 0) == (r.Kind == Estimates) && (l.Outline == nil || l.Outline.Fits(len(l.Quantities)))
	}
	if s := r.Shard; s != nil {
		valid = valid && 0 <= s.Index && s.Index < s.Count && d.List > 0 &&
			(r.Kind != Growth || len(l.Quantities) == 1 && l.Quantities[0].Kind == measure.Tokens)
	}
	if !valid {
		return f.Damaged("no run has such settings")
	}
	return nil
}

// Note is the small file beside a CSV or a table, which has no room for such facts itself.
type Note struct {
	Identity
	Format   string `json:"format"`
	Complete bool   `json:"complete"`

	// Size and Checksum are those of the start of the file that is known to be written.
	Size     int64  `json:"size"`
	Checksum uint32 `json:"checksum"`

	Checkpoint []byte `json:"checkpoint,omitempty"`
}

// JSON returns the note's text, which [File.Document] reads.
func (n Note) JSON() []byte {
	text, err := json.Marshal(n)
	if err != nil {
		panic(err)
	}
	return append(text, '\n')
}
