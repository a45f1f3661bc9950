package source

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

const gzipMark = "\x1f\x8b"

// unpack returns the bytes of r, decompressed if they are gzipped. MaxBytes
// holds both before and after.
func unpack(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		if path, ok := errors.AsType[*fs.PathError](err); ok {
			err = path.Err
		}
		return nil, Fail(0, "cannot read it: "+err.Error(), "name a readable file")
	}
	subject := "the file"
	if len(data) <= MaxBytes && bytes.HasPrefix(data, []byte(gzipMark)) {
		subject = "the unpacked file"
		if data, err = gunzip(data); err != nil {
			return nil, err
		}
	}
	const tarMarkAt = 257
	switch {
	case len(data) > MaxBytes:
		return nil, Fail(0, fmt.Sprintf("%s is larger than the limit of %d MiB", subject, MaxBytes>>20), "write the net with loops in a .spn file")
	case bytes.HasPrefix(data, []byte(gzipMark)):
		return nil, Fail(0, "the file is gzipped twice", "unpack it with gunzip")
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return nil, Fail(0, "this is a zip archive or a workbook", "unpack it, or save the sheet as CSV")
	case len(data) > tarMarkAt && data[tarMarkAt-1] == 0 && bytes.HasPrefix(data[tarMarkAt:], []byte("ustar")):
		return nil, Fail(0, "this is a tar archive", "unpack it with tar, and name the model inside")
	}
	return data, nil
}

func gunzip(packed []byte) ([]byte, error) {
	var data []byte
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, MaxBytes+1))
	}
	const remedy = "fetch or compress it again"
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, Fail(0, "the gzip file is cut short", remedy)
	case err != nil:
		return nil, Fail(0, "the gzip file is damaged ("+err.Error()+")", remedy)
	}
	return data, nil
}
