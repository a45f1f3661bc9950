package format

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// stem returns a path without its extension, and without ".gz" after that.
func stem(path string) string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, ".gz") {
		path = strings.TrimSuffix(path, extension)
	}
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// companionOf returns the draft.Choices.Companion of the model at a path, or nil
// for an empty path. The error for a missing file is an [fs.ErrNotExist] as well
// as a [*source.Error].
func companionOf(model string) func(extension string) (string, error) {
	if model == "" {
		return nil
	}
	return func(extension string) (string, error) {
		base, upper := stem(model), strings.ToUpper(extension)
		for _, ending := range []string{extension, upper, extension + ".gz", upper + ".gz", upper + ".GZ"} {
			if text, err := decodeFile(base + ending); !errors.Is(err, fs.ErrNotExist) {
				return text, inFile(base+ending, err)
			}
		}
		return "", missingError{source.Fail(0, "its companion "+source.Quote(filepath.Base(base)+extension)+" is missing", "put the two files in one folder")}
	}
}

func decodeFile(path string) (string, error) {
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok && !errors.Is(err, fs.ErrNotExist) {
		err = source.Fail(0, "cannot read it: "+failure.Err.Error(), "make it a readable file")
	}
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	text, err := source.Decode(file)
	return text.Body, err
}

type missingError struct{ error }

func (e missingError) Unwrap() []error { return []error{e.error, fs.ErrNotExist} }
