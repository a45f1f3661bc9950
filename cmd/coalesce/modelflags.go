package main

import (
	"context"
	"errors"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
)

// modelFlags settle what a model leaves open.
type modelFlags struct {
	set       settings
	rates     assignments
	ratesFile string
	options   coalesce.LoadOptions
}

func (m *modelFlags) register(flags *pflag.FlagSet) {
	m.rates = assignments{}
	flags.Var(&m.set, "set", "bind a parameter, as `NAME=VALUE` (repeatable)")
	flags.StringVar(&m.options.Net, "net", "", "the `NAME` of the net, in a file that has several")
	flags.Var((*servers)(&m.options.Servers), "servers", "servers where the model does not say (default 1)")
	flags.Var(m.rates, "rate", "give or override a transition's rate, as `T=R` (repeatable)")
	flags.StringVar(&m.ratesFile, "rates", "", "read rates from a CSV `FILE` of transitions and rates")
	flags.BoolVar(&m.options.IDs, "ids", false, "name PNML and PIPE nodes by id, not by label")
	flags.StringVar(&m.options.Exponential, "exponential", "", "whether stochastic PNML gives an exponential time's `mean|rate`")
	flags.IntVar(&m.options.PIPEVersion, "pipe-version", 0, "read a PIPE file as version `4|5` does (default: as the file shows)")
	flags.StringVar(&m.options.ValueSet, "value-set", "", "the `NAME` of the value set, in an ANDL file that has several")
	flags.Uint64Var(&m.options.RateSeed, "rate-seed", 0, "the seed `S` of a built-in net's rates (default 1)")
}

// load reads the model, for a command that sweeps nothing.
func (m *modelFlags) load(ctx context.Context, model string, c console) (*petri.Net, error) {
	if swept := m.set.swept(); swept != nil {
		return nil, usagef("--set gives %q several values, and only estimate, solve and report sweep; give one number, with a point for decimals", swept[0])
	}
	return m.loadAt(ctx, model, slices.Collect(m.set.points())[0], c)
}

// loadAt reads the model with its parameters bound. Reading may wait on a pipe, so it is
// left behind if the context ends first.
func (m *modelFlags) loadAt(ctx context.Context, model string, bound map[string]float64, c console) (*petri.Net, error) {
	type loaded struct {
		net *petri.Net
		err error
	}
	phase.Begin(ctx, phase.Reading)
	done := make(chan loaded, 1)
	go func() {
		net, err := limit.Contain(func() (*petri.Net, error) { return m.read(model, bound, c) })
		done <- loaded{net, err}
	}()
	select {
	case l := <-done:
		return l.net, l.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (m *modelFlags) read(model string, bound map[string]float64, c console) (*petri.Net, error) {
	options := m.options
	if options.Set, options.Rates = bound, map[string]float64{}; options.Notice == nil {
		options.Notice = c.notice
	}
	if m.ratesFile != "" {
		file, err := os.Open(m.ratesFile)
		if err != nil {
			return nil, usagef("--rates: %w; give the path of a CSV file", err)
		}
		defer func() { _ = file.Close() }()
		rates, err := format.ReadRates(m.ratesFile, file)
		if err != nil {
			return nil, usageError{err}
		}
		maps.Copy(options.Rates, rates)
	}
	maps.Copy(options.Rates, m.rates)
	if model == "-" {
		return coalesce.Read("standard input", c.in, options)
	}
	return coalesce.Load(model, options)
}

// assignments is a repeatable flag of the form NAME=VALUE.
type assignments map[string]float64

func (a assignments) String() string { return "" }
func (a assignments) Type() string   { return "NAME=VALUE" }

func (a assignments) Set(argument string) error {
	name, number, err := splitAssignment(argument)
	if err != nil {
		return err
	}
	value, err := parseNumber(number)
	if err != nil {
		return err
	}
	if old, ok := a[name]; ok && old != value {
		return errGivenTwice
	}
	a[name] = value
	return nil
}

var errGivenTwice = errors.New("that name has another value already; give it once")

func splitAssignment(argument string) (name, value string, err error) {
	cut := strings.LastIndex(argument, "=") // a name may have one too
	if cut <= 0 {
		return "", "", errors.New("write NAME=VALUE")
	}
	return strings.TrimSpace(argument[:cut]), argument[cut+1:], nil
}

func parseNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, errors.New("the value must be a number, such as 3 or 0.5")
	}
	return value, nil
}

// servers is the flag --servers.
type servers int

func (s *servers) String() string { return "" }
func (s *servers) Type() string   { return "1|K|inf" }

func (s *servers) Set(argument string) error {
	if word := strings.ToLower(argument); word == "inf" || word == "infinite" {
		*s = petri.Infinite
		return nil
	}
	n, err := strconv.Atoi(argument)
	if err != nil || n < 1 {
		return errors.New("give a positive whole number, or inf")
	}
	*s = servers(n)
	return nil
}
