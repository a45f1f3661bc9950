package main

// Completion of the names in the model that the command line already has.

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// completionPatience is how long a key press may wait for a model to be read.
const completionPatience = 2 * time.Second

// nameKinds is a set of the kinds of name that a model has.
type nameKinds int

const (
	parameterNames nameKinds = 1 << iota
	placesAndSums
	transitionNames
	measureNames
)

// completeName offers each name with the suffix, after which a value is to be typed.
func completeName(flag string, kinds nameKinds, suffix string) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, prefix string) (words []string, directive cobra.ShellCompDirective) {
		if directive = cobra.ShellCompDirectiveNoFileComp; suffix != "" {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		if len(args) == 0 {
			return nil, directive
		}
		ctx, cancel := context.WithTimeout(command.Context(), completionPatience)
		defer cancel()
		found := make(chan []string, 1)
		go func() { found <- modelNames(args[0], typedOptions(command), flag, kinds) }()
		select {
		case names := <-found:
			for _, name := range names {
				if strings.HasPrefix(name, prefix) && plainWord(name) {
					words = append(words, name+suffix)
				}
			}
		case <-ctx.Done():
		}
		slices.Sort(words)
		return slices.Compact(words), directive
	}
}

// typedOptions returns those of the flags so far that decide which names a model has.
func typedOptions(command *cobra.Command) (o format.Options) {
	flags := command.Flags()
	o.AnyTiming = true
	o.Net, _ = flags.GetString("net")
	o.ValueSet, _ = flags.GetString("value-set")
	o.IDs, _ = flags.GetBool("ids")
	if set, ok := flags.Lookup("set").Value.(*settings); ok {
		o.Set = slices.Collect(set.points())[0]
	}
	return o
}

// modelNames returns, for a model that cannot be read, the names with which the flag could
// mend that. It leaves pipes unread.
func modelNames(model string, options format.Options, flag string, kinds nameKinds) (names []string) {
	if kinds&parameterNames != 0 {
		options.Parameters = func(values map[string]float64) { names = slices.Collect(maps.Keys(values)) }
	}
	var net *petri.Net
	if info, err := os.Stat(model); err != nil {
		net, _ = coalesce.Load(model, coalesce.LoadOptions{})
	} else if info.Mode().IsRegular() {
		if file, err := os.Open(model); err == nil {
			options.Path = model
			net, err = format.Read(model, file, options)
			_ = file.Close()
			if fault, ok := errors.AsType[*source.Error](err); ok {
				names = append(names, fault.Names[flag]...)
			}
		}
	}
	if net == nil {
		return names
	}
	add := func(kind nameKinds, more ...string) {
		if kinds&kind != 0 {
			names = append(names, more...)
		}
	}
	for _, p := range net.Places {
		add(placesAndSums, p.Name, p.Folded)
	}
	for _, t := range net.Transitions {
		add(transitionNames, t.Name, t.Folded)
	}
	for _, m := range net.Measures {
		add(measureNames, m.Name)
	}
	return names
}

// plainWord reports whether a name is safe to hand to a shell, whose completion scripts
// may expand what they are given.
func plainWord(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-+.,[]", r)
	})
}
