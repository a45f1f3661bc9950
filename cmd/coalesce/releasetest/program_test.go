package releasetest

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// formats are the values of --format.
var formats = []string{"table", "csv", "json"}

// program is a binary of the command.
type program struct{ name, path string }

// outcome is what a process left behind.
type outcome struct {
	stdout, stderr string
	code           int
}

// command prepares a command line, whose words are split at spaces. It runs in the folder of the
// models, and $OUT in it stands for the folder out, so that tests keep their files apart.
func (p program) command(t *testing.T, out, line string) *exec.Cmd {
	words := strings.Fields(line)
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "$OUT", out)
	}
	command := exec.CommandContext(t.Context(), p.path, words...)
	command.Dir = models
	return command
}

// run carries out a command line, whatever its exit code.
func (p program) run(t *testing.T, out, line string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	command := p.command(t, out, line)
	command.Stdout = &stdout
	command.Stderr = &stderr
	must(t, command.Start())
	code := wait(t, command)
	return outcome{stdout.String(), stderr.String(), code}
}

// exits carries out a command line that must end with a given code.
func (p program) exits(t *testing.T, code int, out, line string) outcome {
	t.Helper()
	o := p.run(t, out, line)
	if o.code != code {
		t.Fatalf("%s exits %d, not %d, for: %s\n%s", p.name, o.code, code, line, o.stderr)
	}
	return o
}

// prints returns the standard output of a command line that must succeed, and has no $OUT.
func (p program) prints(t *testing.T, line string) string {
	t.Helper()
	return p.exits(t, 0, "", line).stdout
}

// bothExit returns what the present command and the release print for a command line, with which
// both must end in the same code. It skips the test if the line is of a later release.
func bothExit(t *testing.T, code int, line string) (got, want string) {
	t.Helper()
	now := present.exits(t, code, t.TempDir(), line)
	old := release.run(t, t.TempDir(), line)
	switch {
	case old.code == code:
	case strings.Contains(old.stderr, "unknown command"), strings.Contains(old.stderr, "unknown flag"):
		t.Skip("the command or one of its flags came after this release")
	default:
		t.Fatalf("the release exits %d, not %d, for: %s\n%s", old.code, code, line, old.stderr)
	}
	return now.stdout, old.stdout
}

// wait returns the exit code of a started process, as a shell reports it.
func wait(t *testing.T, command *exec.Cmd) int {
	t.Helper()
	if err := command.Wait(); !errors.As(err, new(*exec.ExitError)) {
		must(t, err)
	}
	if status, ok := command.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return 128 + int(status.Signal())
	}
	return command.ProcessState.ExitCode()
}

// contents returns the text of a file in a folder.
func contents(t *testing.T, folder, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	must(t, err)
	return string(data)
}
