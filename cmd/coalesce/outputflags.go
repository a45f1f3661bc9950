package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
)

// outputFlags say where results go, and in what format.
type outputFlags struct {
	chosen output.Format
	path   string
}

func (o *outputFlags) register(flags *pflag.FlagSet) {
	flags.Var(&o.chosen, "format", "the format of the results (default: table, or as -o's name ends)")
	flags.StringVarP(&o.path, "output", "o", "", "write the results to `FILE`")
}

func (o *outputFlags) format() output.Format {
	format := o.chosen
	if format == "" && format.Set(strings.TrimPrefix(filepath.Ext(o.path), ".")) != nil {
		return output.Table
	}
	return format
}

func (o *outputFlags) toFile() bool { return o.path != "" && o.path != "-" }

// check refuses, before any work is done, an output that cannot be written or
// that would replace an input.
func (o *outputFlags) check(inputs ...string) error {
	if !o.toFile() {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(o.path)); err != nil || !folder.IsDir() {
		return usagef("cannot write %s: there is no folder %s; create it first", o.path, filepath.Dir(o.path))
	}
	if target, err := os.Stat(o.path); err == nil {
		if target.IsDir() {
			return usagef("cannot write %s: that is a folder; name a file", o.path)
		}
		for _, path := range inputs {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, target) {
				return usagef("cannot write %s: the run needs that file for something else; choose another name", o.path)
			}
		}
	}
	return nil
}

// checkSideFile is check for the file of a flag that writes beside the results.
func checkSideFile(flag, path, results string, inputs []string) error {
	if path == "-" || path != "" && filepath.Clean(path) == filepath.Clean(results) {
		return usagef("%s %s: the results go there; name a file of its own", flag, path)
	}
	return (&outputFlags{path: path}).check(append(inputs, results)...)
}

// write calls results with the destination. If that fails, an older file stays.
func (o *outputFlags) write(c console, results func(io.Writer, output.Format) error) error {
	if !o.toFile() {
		defer c.saving(o.path)()
		return results(c.out, o.format())
	}
	return o.claim(c, func(file *output.File) error {
		if err := file.Begin(); err != nil {
			return err
		}
		return results(file.File, o.format())
	})
}

// claim keeps other runs from the file while it is written.
func (o *outputFlags) claim(c console, write func(*output.File) error) error {
	defer c.saving(o.path)()
	file, err := output.Claim(o.path)
	if err != nil {
		return err
	}
	err = write(file)
	aside, closeErr := file.Finish(err == nil)
	if aside != "" {
		c.notice(fmt.Sprintf("%s is unchanged; what this run wrote is in %s", o.path, aside))
	}
	return errors.Join(err, closeErr)
}
