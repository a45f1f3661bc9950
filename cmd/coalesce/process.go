package main

import (
	"context"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"
)

// ownerKey marks the context of a command that has the process to itself, and so answers for all
// of its memory.
type ownerKey struct{}

// ownProcess returns the context that Ctrl-C and SIGTERM end.
func ownProcess() context.Context {
	debug.SetMaxStack(math.MaxInt) // diagrams recurse once for each place, and stacks count as memory
	ctx, cancel := context.WithCancelCause(context.WithValue(context.Background(), ownerKey{}, true))
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel(errInterrupted)
		// A later signal ends the process at once. An early one is the same request again:
		// timeout(1) signals its child, and then its group.
		time.Sleep(exitAfter)
		signal.Stop(signals)
	}()
	return ctx
}
