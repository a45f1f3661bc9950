package releasetest

import (
	"fmt"
	"testing"
)

// mergeShards joins the two shards that shard writes, out of order.
const mergeShards = "merge $OUT/1.json $OUT/0.json"

// shard returns the command line for one of the two shards of a run.
func shard(line string, k int) string {
	return fmt.Sprintf("%s --shard %d/2 -o $OUT/%d.json", line, k, k)
}

// sharded returns a folder with the release's shards of a run.
func sharded(t *testing.T, line string) string {
	t.Helper()
	out := t.TempDir()
	release.exits(t, 0, out, shard(line, 0))
	release.exits(t, 0, out, shard(line, 1))
	return out
}

// mergesToUnbroken fails unless the present command merges the shards in a folder into the
// result of the release's own unsharded run.
func mergesToUnbroken(t *testing.T, out, line, format string) {
	t.Helper()
	got := present.exits(t, 0, out, mergeShards+" --format "+format).stdout
	sameResult(t, line, format, got, release.prints(t, line+" --format "+format))
}

func TestShardsAreMergedAndResumed(t *testing.T) {
	needRelease(t)
	for _, line := range savedRuns {
		inParallel(t, line, func(t *testing.T) {
			line := line + " -n 60" // so that the cut falls among the results
			out := sharded(t, line)
			for _, format := range formats {
				mergesToUnbroken(t, out, line, format)
			}

			finished := contents(t, out, "1.json")
			present.exits(t, 0, out, shard(line, 1)+" --resume")
			if contents(t, out, "1.json") != finished {
				t.Error("--resume changes a finished shard")
			}

			cut(t, out, "1.json")
			resumes(t, 0, out, shard(line, 1))
			keepsKeys(t, contents(t, out, "1.json"), finished)
			mergesToUnbroken(t, out, line, "json")
		})
	}
}

// A cluster may be upgraded between the tasks of one job. Only a named coupling engine promises
// the same samples then.
func TestShardsOfBothProgramsAreMerged(t *testing.T) {
	needRelease(t)
	const line = "sample examples/workcell.spn --engine mdd -n 7"
	out := t.TempDir()
	release.exits(t, 0, out, shard(line, 0))
	present.exits(t, 0, out, shard(line, 1))
	mergesToUnbroken(t, out, line, "json")
}

func TestAMergedResultIsExtended(t *testing.T) {
	needRelease(t)
	for _, line := range []string{"sample formulas.spn", "estimate formulas.spn --distribution B"} {
		inParallel(t, line, func(t *testing.T) {
			r := savedRun{line, "json", sharded(t, line+" -n 5")}
			release.exits(t, 0, r.out, mergeShards+" --format json -o $OUT/"+resultFile)
			r.goesOn(t, 0, "-n 9")
			r.equalsUnbroken(t, 0, "-n 9")
		})
	}
}
