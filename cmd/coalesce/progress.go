package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error, if that is a terminal. Failures to draw
// it are of no consequence, and are ignored.
type progress struct {
	bar    *progressbar.ProgressBar // nil when there is none
	shared bool                     // the results go to a terminal too
}

func isTerminal(w io.Writer) bool {
	if o, ok := w.(*outlet); ok {
		w = o.w
	}
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newProgress(screen, results io.Writer, what string, total int) *progress {
	p := &progress{shared: isTerminal(results)}
	if !isTerminal(screen) || total == 0 {
		return p
	}
	throttle := 100 * time.Millisecond
	if p.shared {
		throttle = 0 // each result wipes the bar
	}
	p.bar = progressbar.NewOptions(total,
		progressbar.OptionSetWriter(screen),
		progressbar.OptionSetDescription(what),
		progressbar.OptionSetWidth(30),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(throttle),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)
	return p
}

// advance counts one result, which write puts out while the bar is off its line.
func (p *progress) advance(write func() error) error {
	if p.bar == nil {
		return write()
	}
	if p.shared {
		_ = p.bar.Clear()
	}
	err := write()
	_ = p.bar.Add(1)
	return err
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
