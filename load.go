package coalesce

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/models"
	"github.com/coalesce-spn/coalesce/petri"
)

// LoadOptions settle what a model leaves open. The zero value is valid.
type LoadOptions struct {
	// Set binds parameters by name.
	Set map[string]float64

	// Net chooses among several nets in one file.
	Net string

	// Servers applies where the model does not say: a count, or [petri.Infinite].
	// The default is one. A format's own default wins.
	Servers int

	// Rates gives or overrides the rates of transitions, by name.
	Rates map[string]float64

	// IDs names PNML and PIPE nodes by id, even when their labels are present and
	// unique.
	IDs bool

	// Exponential says whether the parameter of an exponential time is its "mean" or
	// its "rate", in a file that leaves this open.
	Exponential string

	// PIPEVersion reads a PIPE file as version 4 or 5 does. Zero stands for the version
	// that the file shows.
	PIPEVersion int

	// ValueSet chooses among the value sets of an ANDL file's constants.
	ValueSet string

	// AnyTiming lets reading go on, with stand-ins, where only the sizes of rates are
	// in doubt. The net then has StandInRates set, and only [Check] takes it.
	AnyTiming bool

	// Measures adds measures to the net, each written "name=formula" with the
	// formulas of the .spn language.
	Measures []string

	// RateSeed is the seed of a built-in net's rates. Zero stands for
	// [models.DefaultRateSeed].
	RateSeed uint64

	// Notice, if not nil, is told of each assumption that reading makes.
	Notice func(message string)
}

func (o LoadOptions) format() format.Options {
	return format.Options{
		Set: o.Set, Net: o.Net, Servers: o.Servers, Rates: o.Rates, IDs: o.IDs,
		Exponential: o.Exponential, PIPEVersion: o.PIPEVersion, ValueSet: o.ValueSet,
		AnyTiming: o.AnyTiming, Measures: o.Measures, Notice: o.Notice,
	}
}

// Load reads the file with that name, or builds a net such as "phil:500" from
// package models. To read a file that is named like a built-in net, write
// "./phil:500". The formats are those of [Read]; a GreatSPN .net file is read with
// the .def file beside it. Every error is an [ErrInvalid].
func Load(model string, options LoadOptions) (*petri.Net, error) {
	name, _, hasSize := strings.Cut(model, ":")
	builtIn := slices.Contains(familyNames(), name)
	if builtIn && hasSize {
		return loadBuiltIn(model, options)
	}
	file, err := os.Open(model)
	if builtIn && errors.Is(err, fs.ErrNotExist) {
		return loadBuiltIn(model, options) // which explains the missing size
	}
	if err != nil {
		return nil, fault.Invalid(openError(model, name, err))
	}
	defer func() { _ = file.Close() }()
	return read(model, model, file, options)
}

// Read reads a model as .spn, PNML, GreatSPN .PNPRO or .net, PIPE XML, ANDL, Tina
// .net or ORIS .xpn, gzipped or not. It tells the format from the content. The name
// is for messages: Read opens no file, not even a GreatSPN .def.
// Every error is an [ErrInvalid].
func Read(name string, r io.Reader, options LoadOptions) (*petri.Net, error) {
	return read(name, "", r, options)
}

// read opens files only beside a path that is not empty.
func read(name, path string, r io.Reader, options LoadOptions) (*petri.Net, error) {
	if options.RateSeed != 0 {
		return nil, fault.Invalid(fmt.Errorf("%s: only built-in nets draw their rates; leave out --rate-seed", name))
	}
	choices := options.format()
	choices.Path = path
	net, err := format.Read(name, r, choices)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return net, nil
}

// ParseFormula reads a formula of a net's places, written as in the .spn language,
// such as "Queue + Busy < 5". Every error is an [ErrInvalid].
func ParseFormula(net *petri.Net, text string) (*petri.Formula, error) {
	f, err := format.ParseFormula(net, text)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return f, nil
}

func loadBuiltIn(spec string, options LoadOptions) (*petri.Net, error) {
	net, err := models.New(spec, cmp.Or(options.RateSeed, models.DefaultRateSeed))
	if err == nil {
		err = format.Adjust(spec, net, options.format())
	}
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return net, nil
}

func familyNames() []string {
	var names []string
	for _, family := range models.Families() {
		names = append(names, family.Name)
	}
	return names
}

func openError(model, stem string, err error) error {
	remedy := "give the path of a model file, or a built-in net from `coalesce models`"
	if near, ok := source.Nearest(stem, familyNames()); ok && stem != model {
		remedy = fmt.Sprintf("did you mean the built-in net %s?", near+model[len(stem):])
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w; %s", model, err, remedy)
}
