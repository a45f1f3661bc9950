package coalesce

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// WriteOptions are the options of [Write]. The zero value is valid.
type WriteOptions struct {
	// Notice, if not nil, is told of each loss that leaves the Markov chain as it is,
	// such as a measure that the format cannot hold.
	Notice func(message string)
}

// Write writes a net in the format "spn", "pnpro" or "pnml", from which [Read] gets
// the same Markov chain, or draws it in Graphviz's "dot".
//
// A net that the format cannot hold is an [ErrNotApplicable], and a bad net or an
// unknown format an [ErrInvalid]. Nothing is written in those cases.
func Write(w io.Writer, net *petri.Net, formatName string, options WriteOptions) error {
	write := format.WriterFor(formatName)
	if write == nil {
		return fault.Invalid(fmt.Errorf("nets cannot be written in the format %q; choose among %s", formatName, strings.Join(format.Writable(), ", ")))
	}
	if err := structure.CheckTimed(net); err != nil {
		return fault.Invalid(err)
	}
	notices, err := write(w, net)
	if _, ok := errors.AsType[*draft.Unwritable](err); ok {
		return fault.NotApplicable(err)
	}
	if err == nil && options.Notice != nil {
		for _, notice := range notices {
			options.Notice(notice)
		}
	}
	return err
}
