package main

// Saved results of earlier format versions. The files in testdata/version1 were written by the
// first release, and must never be written again.

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func inVersion1(t *testing.T) {
	fixtures, err := filepath.Abs("testdata/version1")
	testnet.Must(t, err)
	t.Chdir(t.TempDir())
	testnet.Must(t, os.CopyFS(".", os.DirFS(fixtures)))
}

// Each line of runs.txt has a file and the command of its run.
func TestFilesOfVersion1StayReadable(t *testing.T) {
	inVersion1(t)
	for run := range strings.Lines(contents(t, "runs.txt")) {
		file, line, _ := strings.Cut(strings.TrimSpace(run), " ")
		if strings.HasPrefix(line, "merge") {
			if got := succeed(t, "", line+" --format csv"); !nearlySame(withoutIntervals(got), withoutIntervals(contents(t, file))) {
				t.Errorf("%s gives\n%s", line, got)
			}
			continue
		}
		o := execute(t.Context(), "", strings.Fields(line+" --resume -o "+file)...)
		if runtime.GOARCH != "amd64" && strings.Contains(o.err, "not the ones that this run draws") {
			continue
		}
		if o.code != exitDone || !strings.Contains(o.err, "resuming after") {
			t.Errorf("%s: exit %d: %s", line, o.code, o.err)
		}
		want := succeed(t, "", line+" --format "+string((&outputFlags{path: file}).format()))
		got := strings.Replace(contents(t, file), "seed 1\n", "seed 1; exact samples\n", 1)
		if !nearlySame(lasting(got), lasting(want)) {
			t.Errorf("%s gives\n%s\nwant\n%s", line, got, want)
		}
	}
}

// The pilots of another release may choose another length than the saved one.
func TestAnEstimateGoesOnWithItsSavedLength(t *testing.T) {
	inVersion1(t)
	put(t, "estimates.json", regexp.MustCompile(`"run_time": [\d.]+`).ReplaceAllString(contents(t, "estimates.json"), `"run_time": 0.001`))
	succeed(t, "", "estimate net.spn --distribution B -n 200 --resume -o estimates.json")
	// So short a run stays in its first marking, and the interval is as wide as that of samples.
	got := decode[struct {
		RunTime    float64                                `json:"run_time"`
		MeanTokens map[string]struct{ Low, High float64 } `json:"mean_tokens"`
	}](t, contents(t, "estimates.json"))
	if b := got.MeanTokens["B"]; got.RunTime != 0.001 || b.High-b.Low < 0.1 {
		t.Errorf("got %+v", got)
	}
}

func TestShardsOfTwoVersionsAreMerged(t *testing.T) {
	inVersion1(t)
	const line = "estimate delays.spn --distribution B -n 3 --shard 1/2"
	want := withoutIntervals(contents(t, "estimates-all.csv"))
	whole := contents(t, "estimates-1.json")
	put(t, "cut.json", whole[:strings.LastIndex(whole, "[[")+5])
	succeed(t, "", line+" --resume -o cut.json")
	succeed(t, "", line+" -o new.json")
	for _, second := range []string{"cut.json", "new.json"} {
		if got := succeed(t, "", "merge estimates-0.json --format csv "+second); !nearlySame(withoutIntervals(got), want) {
			t.Errorf("with %s:\n%s", second, got)
		}
	}
}

var (
	numeral     = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)
	checkpoint  = regexp.MustCompile(`"checkpoint": .*`)
	csvInterval = regexp.MustCompile(`(?m)^([a-z_]+,[^,\n]*,[^,\n]*),.*$`)
)

// lasting leaves out the timings, and the bits of an estimate's sums.
func lasting(result string) string { return checkpoint.ReplaceAllString(untimed(result), "") }

// withoutIntervals leaves an estimate's CSV only its values, since intervals have been corrected.
func withoutIntervals(csv string) string {
	if !strings.HasPrefix(csv, "quantity,") {
		return csv
	}
	return csvInterval.ReplaceAllString(csv, "$1")
}

// nearlySame passes over the last digits, in which releases and kinds of processor may differ.
func nearlySame(a, b string) bool {
	if numeral.ReplaceAllString(a, "0") != numeral.ReplaceAllString(b, "0") {
		return false
	}
	others := numeral.FindAllString(b, -1)
	for i, number := range numeral.FindAllString(a, -1) {
		x, _ := strconv.ParseFloat(number, 64)
		y, _ := strconv.ParseFloat(others[i], 64)
		if number != others[i] && !(math.Abs(x-y) <= 1e-9*x && strings.Contains(number, ".")) {
			return false
		}
	}
	return true
}
