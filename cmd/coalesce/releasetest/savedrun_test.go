package releasetest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// savedRuns has each kind of result with each kind of engine. Some leave the engine to auto,
// since the same command line must go on with a run even if auto has moved since.
var savedRuns = []string{
	"sample examples/workcell.spn --engine mdd",
	"sample formulas.spn --fold --seed 7",
	"sample formulas.spn --engine mxd --survivors 2",
	"sample tandem:3,2 --engine blocking --verify",
	"sample phil:20", // too wide for a table's row
	"sample examples/jackson.spn --engine product",
	"sample loop:4,5",
	"sample delays.spn --engine maxplus",
	"sample examples/tasks.heap",
	"estimate examples/workcell.spn --engine mdd --distribution Queue",
	"estimate formulas.spn --confidence 99% --seed 7",
	"estimate examples/repair.spn --measure m=Broken>0",
	"estimate delays.spn --engine maxplus",
	"estimate examples/tasks.heap",
}

// The file that a run writes, and the note that it leaves beside a table or a CSV.
const (
	resultFile = "result"
	noteFile   = ".result.resume"
)

// keptWork matches the notice of a run that goes on. A run that began again could give the same
// result, so nothing else shows that the stored work was used.
var keptWork = regexp.MustCompile(`resuming after [1-9]`)

// resumes adds --resume to a command line, and fails unless the present command uses the stored work.
func resumes(t *testing.T, code int, out, line string) {
	t.Helper()
	if said := present.exits(t, code, out, line+" --resume").stderr; !keptWork.MatchString(said) {
		t.Errorf("the stored work is not used; the notices are %q", said)
	}
}

// savedRun is a command line that writes to a file in a folder of its own.
type savedRun struct{ line, format, out string }

// inEachFormat runs a subtest for each of the command lines in each format.
func inEachFormat(t *testing.T, lines []string, test func(t *testing.T, r savedRun)) {
	t.Helper()
	for _, line := range lines {
		for _, format := range formats {
			inParallel(t, line+" as "+format, func(t *testing.T) { test(t, savedRun{line, format, t.TempDir()}) })
		}
	}
}

// with returns the whole command line, with more flags.
func (r savedRun) with(flags string) string {
	return fmt.Sprintf("%s --format %s -o $OUT/%s %s", r.line, r.format, resultFile, flags)
}

// elsewhere returns the same run in an empty folder.
func (r savedRun) elsewhere(t *testing.T) savedRun {
	r.out = t.TempDir()
	return r
}

// files returns the contents of the folder, by name.
func (r savedRun) files(t *testing.T) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(r.out)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		files[entry.Name()] = contents(t, r.out, entry.Name())
	}
	return files
}

// goesOn has the present command resume the run.
func (r savedRun) goesOn(t *testing.T, code int, flags string) {
	t.Helper()
	resumes(t, code, r.out, r.with(flags))
}

// equalsUnbroken fails unless the result is that of the release's own run with these flags.
func (r savedRun) equalsUnbroken(t *testing.T, code int, flags string) {
	t.Helper()
	unbroken := r.elsewhere(t)
	release.exits(t, code, unbroken.out, unbroken.with(flags))
	sameResult(t, r.line, r.format, contents(t, r.out, resultFile), contents(t, unbroken.out, resultFile))
	if got, want := r.settings(t), unbroken.settings(t); got != want {
		t.Errorf("the run was %+v, and is now %+v", want, got)
	}
}

// settings is what a result says of its size. A CSV says it only in its note.
type settings struct {
	N        int
	RunTime  float64 `json:"run_time"`
	RunSteps int     `json:"run_steps"`
}

func (r savedRun) settings(t *testing.T) settings {
	t.Helper()
	file := noteFile
	if r.format == "json" {
		file = resultFile
	}
	return decode[struct{ Run settings }](t, contents(t, r.out, file)).Run
}

// cut keeps only the first three quarters of a file.
func cut(t *testing.T, folder, name string) {
	t.Helper()
	size := len(contents(t, folder, name))
	must(t, os.Truncate(filepath.Join(folder, name), int64(size*3/4)))
}
