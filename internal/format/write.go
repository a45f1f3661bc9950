package format

import (
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/internal/format/pnml"
	"github.com/coalesce-spn/coalesce/internal/format/pnpro"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
	"github.com/coalesce-spn/coalesce/petri"
)

// Writer writes a valid net, or nothing. It refuses what its format cannot hold with
// a *draft.Unwritable, and gives a notice for each loss that leaves the chain alone.
type Writer func(w io.Writer, net *petri.Net) (notices []string, err error)

var writers = map[string]Writer{"spn": spn.Write, "pnpro": pnpro.Write, "pnml": pnml.Write, "dot": dot.Write}

// WriterFor returns the writer of a format, named in any case, or nil.
func WriterFor(name string) Writer { return writers[strings.ToLower(name)] }

// Writable lists the formats that have a writer.
func Writable() []string { return slices.Sorted(maps.Keys(writers)) }
