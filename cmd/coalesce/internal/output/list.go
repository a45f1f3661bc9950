package output

import (
	"hash/crc32"
	"io"
	"strconv"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
)

// Frame is the text around the results of a list.
type Frame struct {
	Saved  *saved.Head
	Format Format
	Head   string

	// FormerHead, if not empty, is Head as the first release wrote it. A run goes on from either.
	FormerHead string

	// Opening appends what tells, at the start of a line of a CSV or a table, that the result
	// with an index begins there.
	Opening func(buffer []byte, index int) []byte
}

// Layout turns the results of a run into text.
type Layout[T any] struct {
	Frame
	Append func(buffer []byte, index int, result T) []byte
}

// Checksum returns that of a list with no result yet. A shard's covers its head, since merge has
// no model to hold that against.
func (f *Frame) Checksum() uint32 {
	if f.Saved.Run.Shard == nil {
		return 0
	}
	return crc32.ChecksumIEEE([]byte(f.Head))
}

// ListWriter writes results as they come, each with one Write, and keeps none.
type ListWriter[T any] struct {
	w        io.Writer
	layout   Layout[T]
	written  int
	checksum uint32
	buffer   []byte
}

// BeginList writes what comes before the results.
func BeginList[T any](w io.Writer, layout Layout[T]) (*ListWriter[T], error) {
	return ContinueList(w, layout, 0, layout.Checksum()), writeString(w, layout.Head)
}

// ContinueList goes on after so many results, which have a checksum.
func ContinueList[T any](w io.Writer, layout Layout[T], written int, checksum uint32) *ListWriter[T] {
	return &ListWriter[T]{w: w, layout: layout, written: written, checksum: checksum}
}

// Write writes the next result.
func (l *ListWriter[T]) Write(result T) error {
	l.buffer = l.layout.Append(l.buffer[:0], l.written, result)
	_, err := l.w.Write(l.buffer)
	if err == nil {
		l.written, l.checksum = l.written+1, crc32.Update(l.checksum, crc32.IEEETable, l.buffer)
	}
	return err
}

// Written returns the number of results so far.
func (l *ListWriter[T]) Written() int { return l.written }

// Checksum returns that of the results so far.
func (l *ListWriter[T]) Checksum() uint32 { return l.checksum }

// Finish writes what comes after the results.
func (l *ListWriter[T]) Finish(outcome saved.Outcome) error {
	switch head := l.layout.Saved; {
	case l.layout.Format == JSON:
		return writeString(l.w, head.Tail(outcome, l.checksum))
	case l.layout.Format == CSV || outcome.Complete:
		return nil
	default:
		return writeString(l.w, "# incomplete: "+strconv.Itoa(l.written)+" of "+strconv.Itoa(head.Run.N)+"\n")
	}
}

// joined appends items with commas between them.
func joined[T any](buffer []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	for i, item := range items {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		buffer = appendItem(buffer, item)
	}
	return buffer
}

// array makes a function that appends JSON arrays from one that appends their items.
func array[T any](appendItem func([]byte, T) []byte) func([]byte, []T) []byte {
	return func(buffer []byte, items []T) []byte {
		return append(joined(append(buffer, '['), items, appendItem), ']')
	}
}

func appendInt(buffer []byte, n int) []byte { return strconv.AppendInt(buffer, int64(n), 10) }

// appendFloat writes the fewest digits that read back as the same bits.
func appendFloat(buffer []byte, x float64) []byte { return strconv.AppendFloat(buffer, x, 'g', -1, 64) }

func jsonLayout[T any](head *saved.Head, appendResult func([]byte, T) []byte) Layout[T] {
	return Layout[T]{Frame{Saved: head, Format: JSON, Head: head.JSON()}, func(buffer []byte, index int, result T) []byte {
		return appendResult(saved.OpenRow(buffer, index), result)
	}}
}

// csvLayout gives each result a row.
func csvLayout[T any](head *saved.Head, appendRow func([]byte, T) []byte) Layout[T] {
	anyLine := func(buffer []byte, _ int) []byte { return buffer }
	return Layout[T]{Frame{Saved: head, Format: CSV, Head: csvHeader(head.Columns), Opening: anyLine}, func(buffer []byte, _ int, result T) []byte {
		return append(appendRow(buffer, result), '\n')
	}}
}

// Replications is the layout of a shard of an estimate.
func Replications(head *saved.Head) Layout[estimate.Row] {
	return jsonLayout(head, array(array(appendFloat)))
}
