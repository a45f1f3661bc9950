package releasetest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestFinishedRunsAreLeftAloneAndExtended(t *testing.T) {
	needRelease(t)
	inEachFormat(t, savedRuns, func(t *testing.T, r savedRun) {
		release.exits(t, 0, r.out, r.with("-n 5"))
		before := r.files(t)
		present.exits(t, 0, r.out, r.with("-n 5 --resume"))
		if !maps.Equal(r.files(t), before) {
			t.Error("--resume changes a finished result")
		}
		r.goesOn(t, 0, "-n 9")
		r.equalsUnbroken(t, 0, "-n 9")
	})
}

func TestFilesThatWereCutOffAreResumed(t *testing.T) {
	needRelease(t)
	inEachFormat(t, savedRuns, func(t *testing.T, r savedRun) {
		flags := "-n 60" // so that the cut falls among the samples
		if strings.HasPrefix(r.line, "estimate") {
			if r.format == "json" {
				t.Skip("the JSON of an estimate is only ever replaced whole")
			}
			flags = "-n 5"
		}
		release.exits(t, 0, r.out, r.with(flags))
		whole := contents(t, r.out, resultFile)
		cut(t, r.out, resultFile)
		r.goesOn(t, 0, flags)
		sameResult(t, r.line, r.format, contents(t, r.out, resultFile), whole)
	})
}

func TestRunsThatABudgetStoppedAreResumed(t *testing.T) {
	needRelease(t)
	inEachFormat(t, []string{
		"sample examples/workcell.spn --engine mdd",
		"sample delays.spn --engine maxplus",
		"estimate examples/workcell.spn --engine mdd --distribution Queue",
		"estimate delays.spn --engine maxplus",
	}, func(t *testing.T, r savedRun) {
		const flags = "-n 60"
		r = stoppedByBudget(t, r, flags)
		r.goesOn(t, 0, flags)
		r.equalsUnbroken(t, 0, flags)
	})
}

// stoppedPartWay matches the error of a run that has two results or more.
var stoppedPartWay = regexp.MustCompile(`after ([2-9]|\d\d+) `)

// stoppedByBudget returns a run of the release that --max-steps stopped part of the way. It
// raises the budget until that suffices for the first results, and not for some later one.
func stoppedByBudget(t *testing.T, r savedRun, flags string) savedRun {
	t.Helper()
	for steps := 8; ; steps += steps / 2 {
		r = r.elsewhere(t)
		o := release.exits(t, 4, r.out, r.with(fmt.Sprint(flags, " --max-steps ", steps)))
		if stoppedPartWay.MatchString(o.stderr) {
			return r
		}
	}
}

// The precision is out of reach, so that where the run ends does not depend on the intervals.
func TestAnEstimateThatMissedItsPrecisionIsResumed(t *testing.T) {
	needRelease(t)
	inEachFormat(t, []string{"estimate examples/repair.spn --precision 0.0001% --precise Broken"}, func(t *testing.T, r savedRun) {
		release.exits(t, 4, r.out, r.with("-n 5"))
		r.goesOn(t, 4, "-n 9")
		r.equalsUnbroken(t, 4, "-n 9")
	})
}

func TestKilledSamplesAreResumed(t *testing.T) {
	needRelease(t)
	inEachFormat(t, []string{"sample examples/workcell.spn --engine mdd"}, func(t *testing.T, r savedRun) {
		const flags = "-n 2000"
		r = killed(t, r, flags, func(saved string) bool { return strings.Count(saved, "\n") > 20 })
		r.goesOn(t, 0, flags)
		r.equalsUnbroken(t, 0, flags)
	})
}

// The first checkpoint has no replication yet, but it fixes their length.
func TestAKilledEstimateIsResumed(t *testing.T) {
	needRelease(t)
	inEachFormat(t, []string{"estimate examples/repair.spn"}, func(t *testing.T, r savedRun) {
		const flags = "-n 1000"
		r = killed(t, r, flags, func(saved string) bool { return strings.Contains(saved, `"checkpoint"`) })
		present.exits(t, 0, r.out, r.with(flags+" --resume"))
		r.equalsUnbroken(t, 0, flags)
	})
}

// killed returns a run of the release that was killed as soon as its file and note together were
// ready. On a busy machine the run may finish first, so it has several tries.
func killed(t *testing.T, r savedRun, flags string, ready func(saved string) bool) savedRun {
	t.Helper()
	const tries, patience = 20, time.Minute
	for range tries {
		r = r.elsewhere(t)
		command := release.command(t, r.out, r.with(flags+" --workers 1"))
		must(t, command.Start())
		for start := time.Now(); !ready(r.savedSoFar()); time.Sleep(time.Millisecond) {
			if time.Since(start) > patience {
				t.Fatalf("the release has saved nothing after %v", patience)
			}
		}
		_ = command.Process.Kill() // it may have ended by itself
		wait(t, command)
		if !markedComplete.MatchString(r.savedSoFar()) {
			return r
		}
	}
	t.Fatalf("the release finished %d times before it could be killed; raise %s", tries, flags)
	return r
}

var markedComplete = regexp.MustCompile(`"complete": ?true`)

// savedSoFar returns the text of the file and its note, either of which may be missing.
func (r savedRun) savedSoFar() string {
	result, _ := os.ReadFile(filepath.Join(r.out, resultFile))
	note, _ := os.ReadFile(filepath.Join(r.out, noteFile))
	return string(result) + string(note)
}
