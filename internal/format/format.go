// Package format reads nets from files, telling the format by the content.
//
// The text is decoded once (package source). The reader of its format makes a
// draft, and package draft applies the user's rates and servers to that. Every
// error is a [*source.Error].
package format

import (
	"errors"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Options are the user's choices about a model.
type Options struct {
	// Path is the file that is being read, beside which its companions are sought.
	// It is empty for a stream, and then no file is opened.
	Path string

	// Set binds parameters. A name that the model lacks is an error.
	Set map[string]float64

	// Net chooses among several nets in one file.
	Net string

	// Servers applies where neither the model nor its format says. It is a
	// positive count, [petri.Infinite], or 0 for no choice, which means one.
	Servers int

	// Rates gives or overrides the rate of one server, by transition name.
	// A rate of 0 disables the transition.
	Rates map[string]float64

	// IDs names PNML and PIPE nodes by id even where their labels would do.
	IDs bool

	// Exponential is draft.Mean, draft.Rate, or empty for no choice.
	Exponential string

	// PIPEVersion is 4, 5, or 0 for the version that a PIPE file shows.
	PIPEVersion int

	// ValueSet chooses among the value sets of an ANDL file.
	ValueSet string

	// AnyTiming lets reading go on where only the sizes of rates are in doubt.
	AnyTiming bool

	// Measures are further measures, each written "name=formula".
	Measures []string

	// Parameters, if not nil, hears the values of a file's parameters.
	Parameters func(map[string]float64)

	// Notice, if not nil, hears each assumption once, after a success.
	Notice func(string)
}

// Read reads a valid net from r. The name serves in messages, and names a net
// that has no name of its own.
func Read(name string, r io.Reader, opts Options) (*petri.Net, error) {
	net, err := read(name, r, opts)
	return net, inFile(name, err)
}

func read(name string, r io.Reader, opts Options) (*petri.Net, error) {
	opts, err := opts.normalized()
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(r)
	if err != nil {
		return nil, err
	}
	var d *draft.Net
	k, err := detect(text.Body, opts)
	if err == nil {
		d, err = k.read(draft.Choices{Set: opts.Set, Net: opts.Net, IDs: opts.IDs, Exponential: opts.Exponential, Companion: companionOf(opts.Path)})
	}
	if err == nil && len(d.Doubts) > 0 && !opts.AnyTiming {
		err = d.Doubts[0]
	}
	if err != nil {
		if fault, ok := errors.AsType[*source.Error](err); ok && text.Guessed {
			fault.Cause += " (the file is not UTF-8, and was read as Windows-1252)"
		}
		return nil, err
	}
	if text.Guessed {
		d.Notef("the file is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8")
	}
	if opts.Parameters != nil {
		opts.Parameters(d.Parameters)
	}
	noteUnused(d, k, opts)
	if d.Name == "" {
		d.Name = stem(filepath.Base(name))
	}
	if d.Heap != nil {
		return nil, heapFile(d, opts)
	}
	return finish(d, opts)
}

// Adjust applies Servers and Rates to a built-in net. It leaves the net as it
// was if it fails.
func Adjust(name string, net *petri.Net, opts Options) error {
	return inFile(name, adjust(net, opts))
}

func adjust(net *petri.Net, opts Options) error {
	if len(opts.Set) > 0 {
		return source.Fail(0, "a built-in net has no parameters for --set", "give its sizes after the colon, as in phil:10")
	}
	if opts.Net != "" {
		return source.Fail(0, "a built-in net has no nets to choose among", "drop --net")
	}
	opts, err := opts.normalized()
	if err != nil {
		return err
	}
	d := &draft.Net{Name: net.Name, Places: net.Places, Transitions: make([]draft.Transition, len(net.Transitions))}
	noteUnused(d, kind{}, opts)
	for i, t := range net.Transitions {
		d.Transitions[i].Transition = t
	}
	adjusted, err := finish(d, opts)
	if err != nil {
		return err
	}
	*net = *adjusted
	return nil
}

// noteUnused tells of choices that the format has no use for.
func noteUnused(d *draft.Net, k kind, opts Options) {
	if opts.Exponential != "" && !k.stochasticPNML {
		d.Notef("--exponential has no effect, since only stochastic PNML leaves open whether a number is a mean or a rate")
	}
	if opts.PIPEVersion != 0 && !k.pipe {
		d.Notef("--pipe-version has no effect, since the model is not a PIPE file")
	}
	if opts.ValueSet != "" && !k.andl {
		d.Notef("--value-set has no effect, since the model is not an ANDL file")
	}
}

func finish(d *draft.Net, opts Options) (*petri.Net, error) {
	if err := addMeasures(d, opts.Measures); err != nil {
		return nil, err
	}
	net, err := d.Finish(opts.Servers, opts.Rates)
	if err == nil {
		notify(d, opts)
	}
	return net, err
}

// normalized spells names as decoded files do, and checks the values that need no
// model.
func (o Options) normalized() (Options, error) {
	if o.Exponential = strings.ToLower(o.Exponential); !slices.Contains([]string{"", draft.Mean, draft.Rate}, o.Exponential) {
		return o, source.Fail(0, "--exponential is "+source.Quote(o.Exponential), "give mean or rate")
	}
	if !slices.Contains([]int{0, 4, 5}, o.PIPEVersion) {
		return o, source.Fail(0, "--pipe-version is "+strconv.Itoa(o.PIPEVersion), "give 4 or 5")
	}
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		if value := o.Set[name]; math.IsNaN(value) || math.IsInf(value, 0) {
			return o, source.Fail(0, "--set gives "+source.Quote(name)+" the value "+draft.Number(value), "give a finite number")
		}
	}
	var err error
	if o.Set, err = normalizeKeys(o.Set); err != nil {
		return o, err
	}
	o.Net, o.ValueSet = source.Normalize(o.Net), source.Normalize(o.ValueSet)
	o.Rates, err = normalizeKeys(o.Rates)
	return o, err
}

func normalizeKeys(values map[string]float64) (map[string]float64, error) {
	normal := make(map[string]float64, len(values))
	for name, value := range values {
		name = source.Normalize(name)
		if _, taken := normal[name]; taken {
			return nil, source.Fail(0, source.Quote(name)+" is given two values", "keep one")
		}
		normal[name] = value
	}
	return normal, nil
}

func inFile(name string, err error) error {
	if fault, ok := errors.AsType[*source.Error](err); ok && fault.File == "" {
		fault.File = name
	}
	return err
}
