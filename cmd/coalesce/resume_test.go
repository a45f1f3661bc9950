package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

const (
	swing = "place A = 12, B\ntransition t: A -> B rate 1\ntransition u: B -> A rate 1.1"
	stack = "column X, Y\npiece x: X for exponential(1)\npiece y: Y for uniform(0, 2)\npiece xy: X, Y delay constant(1)"
)

var timings = regexp.MustCompile(`(_seconds": )[-+.e\d]+`)

func untimed(result string) string { return timings.ReplaceAllString(result, "${1}0") }

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	testnet.Must(t, err)
	return string(data)
}

func put(t *testing.T, path, text string) {
	t.Helper()
	testnet.Must(t, os.WriteFile(path, []byte(text), 0o600))
}

// snapshot returns the files of the working folder.
func snapshot(t *testing.T) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(".")
	testnet.Must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		files[entry.Name()] = contents(t, entry.Name())
	}
	return files
}

// refused fails unless a command line exits 2 with a phrase, and changes no file.
func refused(t *testing.T, model, line, phrase string) {
	t.Helper()
	before := snapshot(t)
	if o := execute(t.Context(), model, strings.Fields(line)...); o.code != exitUsage || !strings.Contains(o.err, phrase) || o.out != "" {
		t.Errorf("%s: exit %d with %q, want 2 with %q", line, o.code, o.err, phrase)
	}
	if !maps.Equal(before, snapshot(t)) {
		t.Errorf("%s changed the files", line)
	}
}

// resumes fails unless --resume leaves a file as an unbroken run would, with nothing beside it
// but its note. It returns the notices.
func resumes(t *testing.T, model, line, file, want string) string {
	t.Helper()
	o := execute(t.Context(), model, strings.Fields(line+" --resume -o "+file)...)
	if got := contents(t, file); o.code != exitDone || untimed(got) != untimed(want) {
		t.Fatalf("%s: exit %d: %s\ngot %.2000s\nwant %.2000s", line, o.code, o.err, got, want)
	}
	for _, pattern := range []string{file + ".*", output.NoteOf(file + ".*"), "." + file + ".[ln]*"} {
		if left, _ := filepath.Glob(pattern); left != nil {
			t.Fatalf("%s leaves %v", line, left)
		}
	}
	return o.err
}

func TestAFileCutOffAtAnyByteIsResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		model, line, file string
		stride            int
	}{
		{swing, "sample - -n 3", "a.json", 1},
		{swing, "sample - -n 9", "b.csv", 1},
		{swing, "sample - -n 3", "c.txt", 3},
		{swing, "sample - -n 3 --survivors 3", "d.csv", 3},
		{swing, "sample - -n 2 --survivors 3", "e.txt", 17},
		{"", "sample loop:40,1 -n 3", "f.txt", 37},
		{stack, "sample - -n 2", "g.txt", 11},
		{stack, "estimate - -n 2", "h.json", 23},
		{stack, "estimate - -n 2", "i.csv", 17},
		{stack, "estimate - -n 4 --shard 1/2", "j.json", 23},
	} {
		succeed(t, c.model, c.line+" -o "+c.file)
		whole, kept := contents(t, c.file), false
		for size := len(whole) - 1; size >= 0; size -= c.stride {
			put(t, c.file, whole[:size])
			kept = strings.Contains(resumes(t, c.model, c.line, c.file, whole), "resuming after") || kept
		}
		if !kept {
			t.Errorf("%s: %s was always begun again", c.line, c.file)
		}
	}
}

func TestResumeStartsExtendsAndLeavesAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, line := range []string{"sample -", "sample - --engine mdd --verify", "estimate - --distribution A", "sample - --profile"} {
		for _, format := range []string{"json", "csv", "table"} {
			line, file := line+" --format "+format, fmt.Sprint(format, i)
			resumes(t, swing, line+" -n 8", file, succeed(t, swing, line+" -n 8"))
			before := snapshot(t)
			if said := resumes(t, swing, line+" -n 8", file, before[file]); !strings.Contains(said, "finished already") || !maps.Equal(before, snapshot(t)) {
				t.Errorf("%s did something: %s", line, said)
			}
			if said := resumes(t, swing, line+" -n 12", file, succeed(t, swing, line+" -n 12")); !strings.Contains(said, "resuming after 8") {
				t.Errorf("%s says %q", line, said)
			}
		}
	}
}

func TestAnotherCouplingEngineMayResume(t *testing.T) {
	t.Chdir(t.TempDir())
	whole := succeed(t, swing, "sample - -n 200 --engine mdd --format json")
	put(t, "s.json", whole[:len(whole)/2])
	resumes(t, swing, "sample - -n 200 --engine explicit", "s.json", strings.Replace(whole, `"mdd"`, `"explicit"`, 1))
}

func TestAResumedPrecisionStopsWhereAnUnbrokenOneDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "estimate - --precision 0.25% --precise t --format json"
	want := succeed(t, swing, line)
	needed := decode[struct{ Replications int }](t, want).Replications
	if needed <= 125 {
		t.Fatalf("%d replications test no later look", needed)
	}
	for _, most := range []int{50, 100, 110, needed - 1, needed} {
		execute(t.Context(), swing, strings.Fields(fmt.Sprint(line, " --resume -o e.json -n ", most))...)
		if made := decode[struct{ Replications int }](t, contents(t, "e.json")).Replications; made != most {
			t.Fatalf("%d replications of at most %d", made, most)
		}
	}
	resumes(t, swing, line, "e.json", want)
}

func TestUniformizedAndSteeredRunsAreResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = "place Q capacity 30\ntransition in: 0 -> Q rate 1\ntransition out: Q -> 0 rate 2"
	for flags, key := range map[string]string{"0.5% --precise Q": `"uniformized"`, "9% --precise full --measure full=Q==30": `"guided_steps"`} {
		line := "estimate - --format json --precision " + flags
		want := succeed(t, model, line+" --workers 1")
		if !strings.Contains(want, key) {
			t.Fatalf("%s gives no %s", line, key)
		}
		execute(t.Context(), model, strings.Fields(line+" -o e.json -n 40")...)
		if said := resumes(t, model, line, "e.json", want); !strings.Contains(said, "after 40") {
			t.Errorf("the notices are %q", said)
		}
	}
}

func TestAnotherRunIsNeverResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"sample - -n 9 -o s.json", "sample - -n 9 -o s.csv", "estimate - -n 9 -o e.json", "estimate - -n 9 -o e.txt", "sample - -n 9 --shard 0/2 -o p.json"} {
		succeed(t, swing, line)
		line += " --resume"
		refused(t, strings.Replace(swing, "1.1", "1.2", 1), line, "the model")
		for flag, phrase := range map[string]string{"--seed 2": "--seed is 1, not 2", "-n 8": "-n is 9, not 8", "--engine mdd": "product, not coupling", "--shard 1/2 --format json": "is"} {
			refused(t, swing, line+" "+flag, phrase)
		}
	}
	put(t, "foreign.json", `{"samples": []}`)
	put(t, "foreign.csv", "A,B\n")
	put(t, "newer.json", strings.Replace(contents(t, "s.json"), `"format_version": 1`, `"format_version": 3`, 1))
	put(t, "unknown.json", strings.Replace(contents(t, "s.json"), `"n":9`, `"n":9,"thin":2`, 1))
	put(t, "order.json", regexp.MustCompile(`"order":"\w`).ReplaceAllString(contents(t, "s.json"), `"order":"x`))
	put(t, "state.json", strings.Replace(contents(t, "e.json"), `"checkpoint": "AAAA`, `"checkpoint": "AAAB`, 1))
	for line, phrase := range map[string]string{
		"sample - -n 9 -o s.json --fold":                "--fold",
		"sample - -n 9 -o s.json --profile":             "kind of result",
		"sample - -n 9 -o s.json --format csv":          "needs the note",
		"sample - -n 9 -o s.csv --format table":         "--format is csv",
		"sample - -n 10 --shard 0/2 -o p.json":          "-n is 9",
		"sample - -n 9 -o e.json":                       "kind of result",
		"estimate - -n 9 -o e.json --confidence 90%":    "--confidence",
		"estimate - -n 9 -o e.json --precision 1%":      "--precision",
		"estimate - -n 9 -o e.json --distribution A":    "--distribution",
		"estimate - -n 9 -o e.json --measure m=A":       "the model",
		"estimate - -n 9 -o state.json":                 "checkpoint",
		"estimate - --set x=1,2 -o e.json":              "a sweep",
		"sample - -n 9 -o order.json":                   "the order",
		"sample - -n 9 -o foreign.json":                 "not the JSON",
		"sample - -n 9 -o foreign.csv":                  "needs the note",
		"sample - -n 9 -o newer.json":                   "newer release",
		"sample - -n 9 -o unknown.json":                 "thin",
		"sample - -n 9":                                 "-o FILE",
		"sample - -n 9 --engine mdd --verify -o s.json": "--verify",
	} {
		refused(t, swing, line+" --resume", phrase)
	}
}

func TestAnEditedFileIsNotContinued(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, file := range []string{"s.json", "s.csv"} {
		line := "sample - -n 500 -o " + file
		succeed(t, swing, line)
		lines := slices.Collect(strings.Lines(contents(t, file)))
		put(t, file, strings.Join(slices.Concat(lines[:20], lines[21:400]), ""))
		refused(t, swing, line+" --resume", "not the ones that this run draws")
		lines[20] = strings.Replace(lines[20], ",", "1,", 1)
		put(t, file, strings.Join(lines, ""))
		refused(t, swing, line+" --resume", "damaged")
	}
}

func TestZerosFromACrashAreDrawnAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, file := range []string{"s.json", "s.csv"} {
		succeed(t, swing, "sample - -n 500 -o "+file)
		whole := contents(t, file)
		put(t, file, whole[:1000]+strings.Repeat("\x00", 500)+whole[1500:2000])
		resumes(t, swing, "sample - -n 500", file, whole)
	}
}

func TestARunThatFailedBesideAnOlderResultIsResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, format := range []string{"json", "csv", "table"} {
		for name, older := range map[string]string{"other": " --seed 2 -n 3", "shorter": " -n 2"} {
			line, file := "sample - --engine mdd --format "+format, name+format
			succeed(t, swing, line+older+" -o "+file)
			before, failing := contents(t, file), line+" -n 50 --max-steps 130 -o "+file
			if name == "shorter" {
				failing += " --resume"
			}
			if o := execute(t.Context(), swing, strings.Fields(failing)...); o.code != exitLimit || contents(t, file) != before || !strings.Contains(o.err, ".partial") {
				t.Fatalf("%s: exit %d: %s", failing, o.code, o.err)
			}
			if said := resumes(t, swing, line+" -n 50", file, succeed(t, swing, line+" -n 50")); !strings.Contains(said, "resuming after") {
				t.Errorf("%s says %q", line, said)
			}
		}
	}
}

func TestAStoppedResumeLosesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	whole := succeed(t, swing, "sample - -n 50 --engine mdd --format json")
	put(t, "s.json", whole[:600])
	line := strings.Fields("sample - -n 50 --engine mdd -o s.json --resume")
	ended, cancel := context.WithCancelCause(t.Context())
	cancel(errInterrupted)
	interrupted, limited := execute(ended, swing, line...), execute(t.Context(), swing, append(line, "--max-steps", "1")...)
	if interrupted.code != exitInterrupted || limited.code != exitLimit || contents(t, "s.json") != whole[:600] {
		t.Errorf("%v, %v", interrupted, limited)
	}
}

func TestAutoGoesOnWithTheEngineThatBeganARun(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ command, engine, file string }{
		{"sample", "solved", "s.json"}, {"sample", "mdd", "s.csv"}, {"estimate", "clocks", "e.csv"},
	} {
		named := c.command + " - --engine " + c.engine
		succeed(t, swing, named+" -n 4 -o "+c.file)
		resumes(t, swing, c.command+" - -n 9", c.file, succeed(t, swing, named+" -n 9 --format "+filepath.Ext(c.file)[1:]))
	}
}
