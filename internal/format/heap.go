package format

import (
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// HeapFile is the error of [Read] for a file that holds a valid heap of pieces. It carries
// the heap, since a stream cannot be read twice.
type HeapFile struct {
	Heap  *heaps.Heap
	fault error
}

func (e *HeapFile) Error() string { return e.fault.Error() }
func (e *HeapFile) Unwrap() error { return e.fault }

func heapFile(d *draft.Net, opts Options) error {
	if opts.Servers != 0 || len(opts.Rates) > 0 || len(opts.Measures) > 0 {
		return source.Fail(0, "a heap of pieces has no servers, rates or measures", "drop --servers, --rate, --rates and --measure; use --set")
	}
	d.Heap.Name = d.Name
	notify(d, opts)
	return &HeapFile{d.Heap, source.Fail(0, "the file holds a heap of pieces, not a net", "give it to sample or estimate")}
}

func notify(d *draft.Net, opts Options) {
	if opts.Notice != nil {
		for _, notice := range d.Notices {
			opts.Notice(notice)
		}
	}
}
