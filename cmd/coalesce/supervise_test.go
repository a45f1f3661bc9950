package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func wantEnding(t *testing.T, o outcome, code int, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if o.code != code || !strings.Contains(o.err, part) {
			t.Errorf("exit %d with %q, want %d with %q", o.code, o.err, code, part)
		}
	}
}

// timeOut supervises work with --timeout 1m, by a simulated clock. The work may block on hang.
func timeOut(t *testing.T, work func(ctx context.Context, c console, hang func()) error) (o outcome, late time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		var out, err strings.Builder
		start, release := time.Now(), make(chan struct{})
		o.code = supervise(t.Context(), console{nil, &out, &err}, func(ctx context.Context, c console) error {
			ctx, cancel := (&budgetFlags{timeout: timeout(time.Minute)}).within(ctx)
			defer cancel()
			return work(ctx, c, func() { <-release })
		})
		o.out, o.err, late = out.String(), err.String(), time.Since(start)-time.Minute
		close(release)
	})
	return o, late
}

func TestAPhaseThatNeverReturnsIsLeftWithinASecond(t *testing.T) {
	o, late := timeOut(t, func(ctx context.Context, _ console, hang func()) error {
		phase.Begin(ctx, phase.Reading)
		time.Sleep(2 * time.Second)
		phase.Begin(ctx, phase.Solving)
		hang()
		return nil
	})
	wantEnding(t, o, exitLimit, "--timeout", "reading 2.0 s, solving 58.0 s", "stopped in solving; try `coalesce estimate`")
	if late >= time.Second {
		t.Errorf("%v late", late)
	}
}

// stuckAt yields 0, 1, and so on, but for the task that calls trouble.
func stuckAt(ctx context.Context, index int, trouble func()) (sum int, stopped error) {
	var task parallel.Task[int] = func(_ context.Context, i int) (int, error) {
		if i == index {
			trouble()
		}
		return i, nil
	}
	for i, err := range parallel.InOrder(ctx, 10, 2, func() (parallel.Task[int], func()) { return task, func() {} }) {
		sum, stopped = sum+i, err
	}
	return sum, stopped
}

func TestAStuckWorkerLeavesTimeToFinishTheOutput(t *testing.T) {
	o, _ := timeOut(t, func(ctx context.Context, c console, hang func()) error {
		sum, err := stuckAt(ctx, 4, hang)
		_, _ = io.WriteString(c.out, strings.Repeat("x", sum))
		return err
	})
	if wantEnding(t, o, exitLimit, "--timeout"); len(o.out) != 0+1+2+3 {
		t.Errorf("wrote %q, want the sum of the prefix", o.out)
	}
}

func TestAFileThatIsBeingWrittenIsFinished(t *testing.T) {
	f := outputFlags{path: filepath.Join(t.TempDir(), "slow.txt")}
	o, _ := timeOut(t, func(ctx context.Context, c console, _ func()) error {
		<-ctx.Done()
		return f.write(c, func(w io.Writer, _ output.Format) error {
			time.Sleep(3 * time.Second)
			_, _ = io.WriteString(w, "whole")
			return context.Cause(ctx)
		})
	})
	written, err := os.ReadFile(f.path)
	testnet.Must(t, err)
	if wantEnding(t, o, exitLimit, "--timeout"); string(written) != "whole" {
		t.Errorf("the file has %q", written)
	}
}

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("broken") }

func TestAPanicIsAFaultThatAsksForAReport(t *testing.T) {
	for _, command := range []func(context.Context, console) error{
		func(context.Context, console) error { panic("broken") },
		func(ctx context.Context, c console) error { return dispatch(ctx, []string{"check", "-"}, c) },
		func(ctx context.Context, _ console) error {
			_, err := stuckAt(ctx, 4, func() { panic("broken") })
			return err
		},
	} {
		var err strings.Builder
		code := supervise(t.Context(), console{panickingReader{}, io.Discard, &err}, command)
		wantEnding(t, outcome{code: code, err: err.String()}, exitFault, "internal error: broken", "Please report it", "supervise_test.go")
	}
}

func TestEveryLongCommandHasBothBudgets(t *testing.T) {
	for _, name := range []string{"sample", "estimate", "solve", "bounds", "check", "modes", "convert"} {
		wantEnding(t, execute(t.Context(), "", name, "phil:1000", "--memory", "1GB", "--timeout", "1ns"), exitLimit, "timeout of 1ns")
	}
	for _, command := range []*cobra.Command{benchCommand(console{}), ringCommand(console{})} {
		if command.Flag("timeout") == nil || command.Flag("memory") == nil {
			t.Errorf("%s lacks a budget", command.Name())
		}
	}
}
