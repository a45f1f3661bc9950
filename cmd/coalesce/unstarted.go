package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/petri"
)

// unstarted gives a run that was stopped during its set-up valid JSON too. An older file is worth
// more than that, and stays. The net is nil if it was not read.
func (f *sampleFlags) unstarted(c console, net *petri.Net, stopped error) error {
	if code := exitCode(stopped); code != exitLimit && code != exitInterrupted {
		return stopped
	}
	stopped = fmt.Errorf("stopped before the first sample: %w", stopped)
	if older, err := os.Stat(f.output.path); f.output.format() != output.JSON || f.output.toFile() && err == nil && older.Size() > 0 {
		return stopped
	}
	kind, columns := saved.Samples, []string(nil)
	if f.budget.options.Survivors > 0 {
		kind = saved.Candidates
	}
	switch {
	case f.profile:
		kind = saved.Profiles
	case net != nil && f.fold:
		columns = newFolding(net).names()
	case net != nil:
		columns = placeNames(net)
	}
	return errors.Join(stopped, f.output.write(c, func(w io.Writer, _ output.Format) error {
		_, err := io.WriteString(w, saved.Unstarted(kind, f.seed, columns, time.Since(f.start).Seconds()))
		return err
	}))
}
