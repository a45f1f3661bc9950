package main

// How a command ends. A budget or an interrupt ends its context, and it then has a moment to
// write what it has. A step that does not return in time is left behind.

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// The times after a stop.
const (
	overdueAfter = 250 * time.Millisecond // workers and set-up are left behind, so that the output can be finished
	exitAfter    = 750 * time.Millisecond // the command is left behind
	saveAfter    = 10 * time.Second       // even if it is writing a file

	// sayWithin is how long the last message waits for standard error, which may be stalled too.
	sayWithin = 150 * time.Millisecond
)

var errCutOff = errors.New("the output is cut off")

type supervisorKey struct{}

type supervisor struct {
	clock   *phase.Clock
	out     *outlet
	overdue chan struct{}

	once    sync.Once
	stopped chan struct{}
	cause   error // set before stopped is closed
}

// supervise runs a command, says why if it fails, and returns the exit code.
func supervise(ctx context.Context, c console, command func(context.Context, console) error) int {
	s := &supervisor{out: &outlet{w: c.out}, overdue: make(chan struct{}), stopped: make(chan struct{})}
	ctx, s.clock = phase.WithClock(ctx, time.Now)
	ctx = limit.WithOverdue(context.WithValue(ctx, supervisorKey{}, s), s.overdue)
	defer context.AfterFunc(ctx, func() { s.stop(context.Cause(ctx)) })()
	done := make(chan error, 1)
	go func() {
		_, err := limit.Contain(func() (struct{}, error) { return struct{}{}, command(ctx, console{c.in, s.out, c.err}) })
		done <- err
	}()
	err := s.wait(done)
	switch {
	case err == nil:
		return exitDone
	case s.out.closed.Load():
		return exitClosedPipe
	}
	s.explain(ctx, c, err)
	return exitCode(err)
}

// follow stops the command when a budget ends ctx.
func (s *supervisor) follow(ctx context.Context) {
	context.AfterFunc(ctx, func() {
		if cause := context.Cause(ctx); errors.As(cause, new(*limit.Error)) {
			s.stop(cause)
		}
	})
}

func (s *supervisor) stop(cause error) {
	s.once.Do(func() {
		s.clock.Stop()
		s.cause = cause
		close(s.stopped)
	})
}

// wait returns the command's error, or the cause of the stop if it leaves the command behind.
func (s *supervisor) wait(done <-chan error) error {
	select {
	case err := <-done:
		return err
	case <-s.stopped:
	}
	start, patience := time.Now(), overdueAfter
	if limit.OutOfMemory(s.cause) {
		patience = 0 // what still runs may still grow
	}
	defer time.AfterFunc(patience, func() { close(s.overdue) }).Stop()
	for next := exitAfter; ; next = overdueAfter {
		select {
		case err := <-done:
			return err
		case <-time.After(next):
		}
		switch {
		case s.out.files.Load() > 0 && time.Since(start) < saveAfter:
		case s.out.results.Load() > 0:
			return fmt.Errorf("%w: %w", errCutOff, s.cause)
		default:
			return s.cause
		}
	}
}

// explain writes the last message. After a stop, it does not wait long for a reader.
func (s *supervisor) explain(ctx context.Context, c console, err error) {
	said := make(chan struct{})
	go func() {
		defer close(said)
		c.say(err.Error())
		if fault, ok := errors.AsType[*limit.Panic](err); ok {
			c.say("this is a fault of coalesce, not of your model. Please report it, with the command line, the model and these lines:")
			_, _ = fmt.Fprint(c.err, text.Printable(strings.ReplaceAll(string(fault.Stack), "\t", "    ")))
		} else if limit.OutOfMemory(err) || errors.As(err, new(timedOut)) || errors.Is(err, errInterrupted) {
			s.account(c, err)
		}
	}()
	select {
	case <-said:
		return
	case <-ctx.Done():
	case <-s.stopped:
	}
	select {
	case <-said:
	case <-time.After(sayWithin):
	}
}

// account says where the time went, and what to try.
func (s *supervisor) account(c console, err error) {
	running := s.clock.Stop()
	if running == "" {
		return
	}
	c.say("time spent: " + s.clock.String())
	if errors.Is(err, errCutOff) {
		running = phase.Writing
	}
	advice := running.ForTime()
	if limit.OutOfMemory(err) {
		advice = running.ForMemory()
	}
	c.say(fmt.Sprintf("stopped in %s; try %s", running, advice))
}
