package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

const asCommand = "COALESCE_TEST_AS_COMMAND"

func init() {
	if os.Getenv(asCommand) != "" {
		main()
	}
}

// process is a shell script, in which $0 is the command.
type process struct {
	*exec.Cmd
	complaints strings.Builder
}

func newProcess(t *testing.T, script string) *process {
	self, err := os.Executable()
	testnet.Must(t, err)
	p := &process{Cmd: exec.CommandContext(t.Context(), "sh", "-c", script, self)}
	p.Env, p.Stderr = append(os.Environ(), asCommand+"=1"), &p.complaints
	return p
}

// begin starts the process, and waits for its first output.
func (p *process) begin(t *testing.T) (*bufio.Reader, io.Closer) {
	pipe, err := p.StdoutPipe()
	testnet.Must(t, err)
	testnet.Must(t, p.Start())
	out := bufio.NewReader(pipe)
	_, err = out.Peek(1000)
	testnet.Must(t, err)
	return out, pipe
}

func (p *process) end() outcome {
	if p.Process == nil {
		_ = p.Start()
	}
	_ = p.Wait() // the exit code tells
	return outcome{code: p.ProcessState.ExitCode(), err: p.complaints.String()}
}

func TestASignalKeepsThePrefix(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p := newProcess(t, `exec "$0" sample phil:5 -n 1000000000 --format json`)
		out, _ := p.begin(t)
		testnet.Must(t, p.Process.Signal(signal))
		_ = p.Process.Signal(signal) // as timeout(1) does
		written, err := io.ReadAll(out)
		testnet.Must(t, err)
		wantEnding(t, p.end(), exitInterrupted, "interrupted", "stopped in sampling")
		got := decode[sampleResult](t, string(written))
		want := decode[sampleResult](t, succeed(t, "", "sample phil:5 --format json -n "+strconv.Itoa(len(got.Samples))))
		if got.Complete || len(got.Samples) == 0 || !reflect.DeepEqual(got.Samples, want.Samples) {
			t.Errorf("%v: complete is %t, with %d samples that should be the first", signal, got.Complete, len(got.Samples))
		}
	}
}

func TestAStalledPipeDoesNotHoldUpAnInterrupt(t *testing.T) {
	t.Parallel()
	for redirection, message := range map[string]string{"": "stopped in writing", "2>&1": ""} {
		p := newProcess(t, `exec "$0" convert phil:2000 `+redirection)
		p.begin(t)
		testnet.Must(t, p.Process.Signal(os.Interrupt))
		wantEnding(t, p.end(), exitInterrupted, message)
	}
}

func TestAClosedPipeIsQuiet(t *testing.T) {
	t.Parallel()
	for _, trap := range []string{"", `trap "" PIPE; `} {
		p := newProcess(t, trap+`exec "$0" sample phil:5 -n 1000000000`)
		_, pipe := p.begin(t)
		testnet.Must(t, pipe.Close())
		o := p.end()
		if o.err != "" || o.code != exitClosedPipe && p.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE {
			t.Errorf("%v, with %q", p.ProcessState, o.err)
		}
	}
}

// No account counts what reading takes, and this would take a gigabyte.
const largeConversion = `exec "$0" convert phil:100000`

func TestTheMemoryBudgetHoldsWhileReading(t *testing.T) {
	t.Parallel()
	wantEnding(t, newProcess(t, largeConversion+" --memory 50MiB").end(), exitLimit, "budget of 50 MiB ran out", "stopped in reading")
}

func TestTheDefaultBudgetFollowsUlimit(t *testing.T) {
	t.Parallel()
	wantEnding(t, newProcess(t, "ulimit -d 400000 && "+largeConversion).end(), exitLimit, "ulimit")
}

// The process gets a mount namespace of its own, in which /proc is a folder that describes a cgroup.
func TestTheDefaultBudgetFollowsTheCgroup(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ member, mount, file, content string }{
		{"0::/job/step", "cgroup2 cgroup2 rw", "job/memory.max", "67108864"},
		{"4:memory:/job/step", "cgroup cgroup rw,memory", "job/step/memory.stat", "hierarchical_memory_limit 67108864"},
	} {
		root := t.TempDir()
		for name, content := range map[string]string{
			"self/cgroup": c.member, "self/mountinfo": "30 20 0:26 / " + root + " rw - " + c.mount, c.file: c.content, "job/step/cgroup.procs": "",
		} {
			testnet.Must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o755))
			testnet.Must(t, os.WriteFile(filepath.Join(root, name), []byte(content+"\n"), 0o644))
		}
		inside := func(script string) outcome {
			return newProcess(t, `exec unshare -rm sh -c 'mount -n --bind "$1" /proc && `+script+`' "$0" '`+root+`'`).end()
		}
		if o := inside("true"); o.code != 0 {
			t.Skip("no mount namespace:", o.err)
		}
		wantEnding(t, inside(largeConversion), exitLimit, "48 MiB (3/4 of the cgroup's limit)")
	}
}
