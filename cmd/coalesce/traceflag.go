package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/chart"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
)

// traceFlag is --trace.
type traceFlag struct{ path string }

func (t *traceFlag) register(flags *pflag.FlagSet) {
	flags.StringVar(&t.path, "trace", "", "write markings left and diagram nodes against steps to `FILE`: a plot if it ends in .svg, else CSV")
}

// check refuses a trace that cannot be written, or would replace another file of the run.
func (t *traceFlag) check(results string, inputs ...string) error {
	return checkSideFile("--trace", t.path, results, inputs)
}

func (t *traceFlag) write(c console, model string, points []coalesce.TracePoint) error {
	if t.path == "" {
		return nil
	}
	return (&outputFlags{path: t.path}).write(c, func(w io.Writer, _ output.Format) error {
		if strings.EqualFold(filepath.Ext(t.path), ".svg") {
			return chart.Coupling(w, "Coupling of "+model, points)
		}
		return output.WriteTrace(w, points)
	})
}
