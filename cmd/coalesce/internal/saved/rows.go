package saved

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// Checksum returns the CRC-32 of some bytes of the file, after others that have a checksum.
func (f *File) Checksum(before uint32, from, to int64) (uint32, error) {
	for in, block := f.Between(from, to), make([]byte, 64<<10); ; {
		n, err := in.Read(block)
		if before = crc32.Update(before, crc32.IEEETable, block[:n]); errors.Is(err, io.EOF) {
			return before, nil
		} else if err != nil {
			return 0, err
		}
	}
}

// ReadLine appends a line with its newline, or what is left of the input.
func ReadLine(in *bufio.Reader, line []byte) ([]byte, error) {
	for {
		more, err := in.ReadSlice('\n')
		if line = append(line, more...); errors.Is(err, io.EOF) {
			return line, nil
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return line, err
		}
	}
}

// Rows visits each whole result of a document's list, with the offset at which it ends, and keeps
// none. It then checks the tail, and returns what that says. If the file ends first, it returns
// ErrCut. So it does at a zero byte, which is what a crash leaves of blocks not yet on the disk.
func (f *File) Rows(d *Document, visit func(row []byte, end int64) error) (Outcome, error) {
	in := bufio.NewReaderSize(f.Between(d.List, f.Size), 64<<10)
	_, size := d.Run.Span()
	var line []byte
	count, offset, end, more := 0, d.List, d.List, true
	for ; ; offset += int64(len(line)) {
		var err error
		if line, err = ReadLine(in, line[:0]); err != nil {
			return Outcome{}, err
		}
		text, ended := bytes.CutSuffix(line, []byte("\n"))
		text, comma := bytes.CutSuffix(text, []byte(","))
		switch {
		case offset == d.List && string(line) == "\n":
		case string(line) == listEnd && (count == 0 || !more):
			return f.tail(d, in, count, end)
		case more && count < size && offset > d.List && bytes.HasPrefix(text, []byte(rowIndent+"[")) && json.Valid(text):
			count, end, more = count+1, offset+int64(len(text)), comma
			if err := visit(text[len(rowIndent):], end); err != nil {
				return Outcome{}, err
			}
		case !ended || bytes.IndexByte(line, 0) >= 0:
			return Outcome{}, ErrCut
		default:
			return Outcome{}, f.Damaged(fmt.Sprintf("its list is malformed after %d results", count))
		}
	}
}

func (f *File) tail(d *Document, in io.Reader, count int, end int64) (Outcome, error) {
	const longest = 1 << 16
	text, err := io.ReadAll(io.LimitReader(in, longest))
	if err != nil {
		return Outcome{}, err
	}
	if !bytes.Contains(text, []byte("\n}\n")) || bytes.IndexByte(text, 0) >= 0 {
		return Outcome{}, ErrCut
	}
	var tail struct {
		Complete      bool
		ShardComplete bool `json:"shard_complete"`
		Checksum      uint32
		Stats         Outcome
	}
	if err := json.Unmarshal(append([]byte("{"), text...), &tail); err != nil {
		return Outcome{}, f.Damaged(err.Error())
	}
	from := d.List
	if tail.Stats.Complete = tail.Complete; d.Run.Shard != nil {
		from, tail.Stats.Complete = 0, tail.ShardComplete
	}
	checksum, err := f.Checksum(0, from, end)
	if _, size := d.Run.Span(); err == nil && (checksum != tail.Checksum || tail.Stats.Complete && count != size) {
		err = f.Damaged("its checksum is wrong")
	}
	return tail.Stats, err
}
