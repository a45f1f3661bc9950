package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// progress is a bar on standard error, if that is a terminal. Failures to draw
// it are of no consequence, and are ignored.
//
// It is drawn here because a library for it would bring an HTTP server and its
// cryptography, whose initialisation every run would pay for.
type progress struct {
	screen io.Writer // nil when there is no bar
	shared bool      // the results go to a terminal too

	what         string
	done, total  int
	began, drawn time.Time
	width        int // of what is on the line
}

const (
	barCells    = 30
	redrawAfter = 100 * time.Millisecond
)

func isTerminal(w io.Writer) bool {
	if o, ok := w.(*outlet); ok {
		w = o.w
	}
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newProgress(screen, results io.Writer, what string, total int) *progress {
	p := &progress{shared: isTerminal(results), what: what, total: total, began: time.Now()}
	if isTerminal(screen) && total > 0 {
		p.screen = screen
		p.draw(p.began)
	}
	return p
}

// advance counts one result, which write puts out while the bar is off its line.
func (p *progress) advance(write func() error) error {
	if p.screen == nil {
		return write()
	}
	if p.shared {
		p.show("")
	}
	err := write()
	p.done++
	if now := time.Now(); p.shared || now.Sub(p.drawn) >= redrawAfter {
		p.draw(now)
	}
	return err
}

func (p *progress) draw(now time.Time) {
	share := min(float64(p.done)/float64(p.total), 1)
	line := fmt.Sprintf("%s %3d%% |%-*s| %d/%d", p.what, int(100*share), barCells, strings.Repeat("#", int(barCells*share)), p.done, p.total)
	if p.done > 0 {
		left := min(now.Sub(p.began).Seconds()*(1/share-1), 1e9) // so that it fits in a Duration
		line += fmt.Sprintf(", %v left", time.Duration(left)*time.Second)
	}
	p.drawn = now
	p.show(line)
}

// show replaces what is on the line, and leaves the cursor at its start.
func (p *progress) show(line string) {
	_, _ = fmt.Fprintf(p.screen, "\r%-*s\r", p.width, line)
	p.width = len(line)
}

func (p *progress) close() {
	if p.screen != nil {
		p.show("")
		p.screen = nil
	}
}
