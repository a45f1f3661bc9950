package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

const (
	coloured = "place A[0] = 1 of A, A[1] = 2 of A, B\ntransition go: A[0] -> B rate 1\ntransition back: B -> A[0] rate 3"
	delayed  = "place A = 2, B\ntransition t: A -> B delay uniform(0, 2)\ntransition u: B -> A rate 1"
	open     = "place Q\ntransition in: 0 -> Q rate 1\ntransition out: Q -> 0 rate 2\nmeasure never = Q > 900"
)

// shards runs a command line in parts, and returns their files.
func shards(t *testing.T, model, line, stem string, count int) (files []string) {
	t.Helper()
	for k := range count {
		files = append(files, fmt.Sprint(stem, k))
		succeed(t, model, fmt.Sprintf("%s --shard %d/%d -o %s", line, k, count, files[k]))
	}
	return files
}

func TestMergedShardsEqualTheUnshardedRun(t *testing.T) {
	t.Chdir(t.TempDir())
	g := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ model, line string }{
		{swing, "sample - -n 11 --seed 18446744073709551615"},
		{swing, "sample - -n 2 --engine mdd --verify"},
		{swing, "sample - -n 0"},
		{swing, "sample - -n 5 --survivors 3"},
		{coloured, "sample - -n 7 --fold"},
		{open, "sample - -n 7"},
		{delayed, "sample - -n 7"},
		{delayed, "sample - -n 7 --profile"},
		{stack, "sample - -n 7"},
		{"", "sample phil:40 -n 4"},
		{swing, "estimate - -n 11 --engine mdd --distribution A --distribution B --confidence 90% --measure m=A*B"},
		{coloured, "estimate - -n 2"},
		{open, "estimate - -n 40 --distribution Q"},
		{delayed, "estimate - -n 5"},
		{stack, "estimate - -n 5"},
	} {
		files := shards(t, c.model, c.line, "part", 3)
		for _, format := range []string{" --format json", " --format csv", " --format table"} {
			g.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
			got, want := succeed(t, "", "merge "+strings.Join(files, " ")+format), succeed(t, c.model, c.line+format)
			if untimed(got) != untimed(want) {
				t.Errorf("%s%s: merged\n%s\nunsharded\n%s", c.line, format, got, want)
			}
		}
		if part := decode[answerResult](t, contents(t, files[0])); part.Complete || part.MeanTokens != nil {
			t.Errorf("%s: a shard looks like the whole result", c.line)
		}
	}
}

func TestAMergedResultCanBeExtended(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, command := range []string{"sample", "estimate"} {
		succeed(t, "", "merge -o all.json "+strings.Join(shards(t, swing, command+" - -n 6", "part", 2), " "))
		if said := resumes(t, swing, command+" - -n 9", "all.json", succeed(t, swing, command+" - -n 9 --format json")); !strings.Contains(said, "after 6") {
			t.Errorf("%s says %q", command, said)
		}
	}
}

func TestMergeNamesWhatIsAmiss(t *testing.T) {
	t.Chdir(t.TempDir())
	shards(t, swing, "sample - -n 40", "p", 4)
	for file, flags := range map[string]string{"seed": "--seed 2", "n": "-n 41", "count": "--shard 3/5", "engine": "--engine mdd", "model": "--rate t=2"} {
		succeed(t, swing, "sample - -n 40 --shard 3/4 -o "+file+" "+flags)
	}
	succeed(t, swing, "sample - -n 40 -o whole.json")
	execute(t.Context(), swing, strings.Fields("sample - -n 40 --engine mdd --max-steps 1 --shard 0/1 -o stopped")...)
	last := contents(t, "p3")
	put(t, "copy", last)
	put(t, "newer", strings.Replace(last, `"format_version": 1`, `"format_version": 3`, 1))
	for files, phrase := range map[string]string{
		"p1":                  "missing of the 4 shards: 0, 2-3",
		"p0 p1 p2 p3 copy":    "3/4 is repeated, in p3 and copy",
		"p0 p1 p2 p2":         "shards: 3;",
		"p0 p1 p2 seed":       "seed is not of the same run as p0: --seed is 2, not 1",
		"p0 p1 p2 n":          "-n is 41, not 40",
		"p0 p1 p2 count":      "--shard is 3/5",
		"p0 p1 p2 engine":     "coupling, not product",
		"p0 p1 p2 model":      "the model",
		"p0 p1 p2 newer":      "newer has format version 3",
		"p0 p1 p2 absent":     "absent: no such file",
		"p0 p1 p2 .":          "not a regular file",
		"stopped":             "stopped is incomplete; run --shard 0/1 again with --resume",
		"whole.json":          "not a shard",
		"p0 p1 p2 p3 -o p1":   "needs that file",
		"p0 p1 -o whole.json": "missing",
		"":                    "got none",
	} {
		refused(t, "", "merge "+files, phrase)
	}
}

func TestNoCutAndNoChangedByteGetsIntoAMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	shards(t, stack, "estimate - -n 3", "p", 1)
	whole, want := contents(t, "p0"), succeed(t, "", "merge p0")
	for i := range whole {
		for kind, text := range []string{whole[:i], whole[:i] + string(whole[i]^1) + whole[i+1:]} {
			put(t, "bad", text)
			o := execute(t.Context(), "", "merge", "bad")
			harmless := kind == 1 && i > strings.Index(whole, `"complete"`) && o.out == want
			if !harmless && (o.code != exitUsage || o.out != "" || !strings.Contains(o.err, "bad")) {
				t.Fatalf("exit %d with %q for\n%s", o.code, o.err, text)
			}
		}
	}
}

func TestWhatCannotBeSharded(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	for line, phrase := range map[string]string{
		"sample - --shard 2/2":                  "from 0 to 1",
		"sample - --shard 0/0":                  "K/N",
		"sample - --shard 1":                    "K/N",
		"sample - --shard slurm":                "SLURM_ARRAY_TASK_ID is not set",
		"sample - --shard 0/2 -o p.csv":         "always JSON",
		"sample - --shard 0/2 --format table":   "always JSON",
		"sample - --shard 0/2 --trace t.csv":    "--trace",
		"estimate - --shard 0/2 --precision 1%": "sees only its own",
		"estimate - --shard 0/2 --set x=1,2":    "a sweep",
	} {
		refused(t, swing, line, phrase)
	}
}

func TestSlurmArraysBecomeShards(t *testing.T) {
	for array, want := range map[string]string{ // ID, MIN, MAX, COUNT and STEP
		"3 0 7 8 1": "3/8", "8 1 8 8 1": "7/8", "14 10 22 4 4": "1/4", "2 0 3 4 ": "2/4", "0 0 0 1 1": "0/1", "1 1 1 1 1": "0/1",
		"1 0 5 3 1": "has gaps", "1 0 4 3 2": "has gaps", "0 0 0 0 1": "has gaps", "5 5 5 1 1": "to redo one task",
		"9 0 7 8 1": "outside", "x 0 7 8 1": "no number", "1 0 7  1": "COUNT is not set",
	} {
		values := strings.Split(array, " ")
		for i, name := range []string{"ID", "MIN", "MAX", "COUNT", "STEP"} {
			t.Setenv("SLURM_ARRAY_TASK_"+name, values[i])
		}
		if shard, err := slurmShard(os.Getenv); !strings.Contains(fmt.Sprint(shard, err), want) {
			t.Errorf("%s gives %v, %v; want %s", array, shard, err, want)
		}
	}
}
