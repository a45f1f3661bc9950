package main

// Shell completion. A flag completes by what its help calls the value: FILE to files, and
// a|b to those words. Other flags complete to nothing, unless they are named here.

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/coalesce-spn/coalesce/bench"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/models"
)

func addCompletions(command *cobra.Command) {
	switch _, operand, _ := strings.Cut(command.Use, " "); {
	case command.ValidArgsFunction != nil:
	case operand == "MODEL":
		command.ValidArgsFunction = completeModel
	case operand == "[ROW...]":
		command.ValidArgsFunction = completeRow
	case operand != "":
		command.ValidArgsFunction = completeFile
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if complete := flagCompletion(command.Name(), flag); complete != nil {
			_ = command.RegisterFlagCompletionFunc(flag.Name, complete) // which keeps one that the command gave
		}
	})
	for _, child := range command.Commands() {
		addCompletions(child)
	}
}

func flagCompletion(command string, flag *pflag.Flag) cobra.CompletionFunc {
	value, _ := pflag.UnquoteUsage(flag)
	switch name := flag.Name; {
	case value == "FILE" || value == "PATH":
		return completeFile
	case value == "FORMAT":
		return oneOf(format.Writable()...)
	case name == "method" || name == "engine" && command == "solve":
		return oneOf(plan.Auto, plan.Product, "numerical", exact.Direct, exact.Iterative)
	case name == "engine" && command == "modes":
		return oneOf(plan.Auto, plan.MDD)
	case name == "engine":
		return oneOf(append([]string{plan.Auto, plan.Coupling}, plan.EngineNames()...)...)
	case name == "servers":
		return oneOf("1", "inf")
	case name == "shard":
		return oneOf("slurm")
	case name == "net" || name == "value-set":
		return completeName(name, 0, "")
	case name == "set":
		return completeName(name, parameterNames, "=")
	case name == "rate":
		return completeName(name, transitionNames, "=")
	case name == "distribution":
		return completeName(name, placesAndSums, "")
	case name == "precise" || name == "only":
		return completeName(name, placesAndSums|transitionNames|measureNames, "")
	case strings.Contains(value, "|"):
		return oneOf(strings.Split(value, "|")...)
	}
	return nil
}

func startingWith(prefix string, words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, prefix) })
}

func oneOf(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		return startingWith(prefix, words), cobra.ShellCompDirectiveNoFileComp
	}
}

func completeFile(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveDefault
}

func completeModel(_ *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var nets []string
	for _, family := range models.Families() {
		nets = append(nets, cobra.CompletionWithDesc(family.Example, family.Description))
	}
	return wordsOrFiles(prefix, nets)
}

func completeRow(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
	rows, _ := bench.Select(nil) // the whole table cannot fail
	names := []string{"headline"}
	for _, row := range rows {
		names = append(names, row.Name)
	}
	return wordsOrFiles(prefix, names)
}

// wordsOrFiles lists the files itself while some word matches, since a shell offers
// files only when it is given no words.
func wordsOrFiles(prefix string, words []string) ([]string, cobra.ShellCompDirective) {
	if words = startingWith(prefix, words); len(words) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	entries, _ := os.ReadDir(".") // an unreadable folder leaves the words
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, prefix) || strings.HasPrefix(name, ".") || !plainWord(name) {
			continue
		}
		if entry.IsDir() {
			name += "/"
		}
		words = append(words, name)
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}
