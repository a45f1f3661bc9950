// Coalesce draws markings exactly from the steady state of a stochastic Petri
// net. Run `coalesce help` for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Exit codes.
const (
	exitDone          = 0
	exitFault         = 1
	exitUsage         = 2
	exitNotApplicable = 3
	exitLimit         = 4
	exitInterrupted   = 130
	exitClosedPipe    = 141 // as a shell reports SIGPIPE
)

var errInterrupted = errors.New("interrupted")

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// console is the command's three streams.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// say writes a line to standard error. If that fails there is no one to tell.
func (c console) say(message string) {
	_, _ = fmt.Fprintln(c.err, "coalesce: "+text.Printable(message))
}

func (c console) notice(message string) { c.say("note: " + message) }

func main() {
	os.Exit(run(ownProcess(), os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr}))
}

// run carries out a command line, and returns its exit code.
func run(ctx context.Context, args []string, c console) int {
	return supervise(ctx, c, func(ctx context.Context, c console) error { return dispatch(ctx, args, c) })
}

func dispatch(ctx context.Context, args []string, c console) error {
	started := false
	root := &cobra.Command{
		Use:   "coalesce",
		Short: "Exact samples from the steady state of a stochastic Petri net",
		Long: `Exact samples from the steady state of a stochastic Petri net.

MODEL is a file, - for standard input, or a built-in net such as phil:500. A file may
be .spn, PNML, GreatSPN, PIPE, ANDL, Tina or ORIS, and may be gzipped.`,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			err := command.ValidateFlagGroups()
			started = err == nil
			return err
		},
	}
	root.AddCommand(sampleCommand(c), estimateCommand(c), solveCommand(c), boundsCommand(c), checkCommand(c), modesCommand(c), reportCommand(c, args), convertCommand(c), modelsCommand(c), mergeCommand(c), benchCommand(c))
	root.SetArgs(args)
	root.SetOut(c.out)
	root.SetErr(c.err)
	addHelp(root)
	command, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		return usagef("%w\nRun `%s --help` for usage", err, command.CommandPath())
	}
	return err
}

func exitCode(err error) int {
	switch {
	case errors.As(err, new(*limit.Panic)):
		return exitFault
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	case errors.Is(err, coalesce.ErrInvalid), errors.As(err, new(usageError)):
		return exitUsage
	case errors.Is(err, coalesce.ErrNotApplicable):
		return exitNotApplicable
	case errors.Is(err, coalesce.ErrLimit):
		return exitLimit
	}
	return exitFault
}

// oneModel accepts the MODEL argument.
func oneModel(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one MODEL, a file or a built-in net such as phil:10, and got %d", command.Name(), len(args))
	}
	return nil
}
