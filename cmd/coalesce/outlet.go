package main

import (
	"errors"
	"io"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
)

// outlet is standard output, with what the supervisor must know of the results on their way.
type outlet struct {
	w       io.Writer
	closed  atomic.Bool  // the reader has gone
	results atomic.Int32 // that are being written, to any destination
	files   atomic.Int32 // those of them that go to a regular file
}

// What Windows has for EPIPE: ERROR_BROKEN_PIPE and ERROR_NO_DATA.
const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)

func (o *outlet) Write(p []byte) (int, error) {
	n, err := o.w.Write(p)
	if errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)) {
		o.closed.Store(true)
	}
	return n, err
}

// saving notes that a result is being written to a path, or to standard output, until done is called.
func (c console) saving(path string) (done func()) {
	o, ok := c.out.(*outlet)
	if !ok {
		return func() {}
	}
	var files int32
	if o.isRegular(path) {
		files = 1
	}
	o.results.Add(1)
	o.files.Add(files)
	return func() {
		o.results.Add(-1)
		o.files.Add(-files)
	}
}

func (o *outlet) isRegular(path string) bool {
	if path != "" && path != "-" {
		info, err := os.Stat(path)
		return err != nil || info.Mode().IsRegular()
	}
	file, ok := o.w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}
