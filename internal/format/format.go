// Package format reads nets from files.
package format

import (
	"io"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Options are the user's choices about a model.
type Options struct {
	Set     map[string]float64
	Net     string
	Servers int
	Rates   map[string]float64
	IDs     bool
	Notice  func(string)
}

// Read reads a net.
func Read(name string, _ io.Reader, _ Options) (*petri.Net, error) {
	return nil, &source.Error{File: name, Cause: "no reader yet"}
}

// Adjust applies options to a built-in net.
func Adjust(_ string, _ *petri.Net, _ Options) error { return nil }

// ReadRates reads a table of rates.
func ReadRates(name string, _ io.Reader) (map[string]float64, error) {
	return nil, &source.Error{File: name, Cause: "no reader yet"}
}
