package releasetest

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// results lists command lines that between them print every JSON key and CSV column. They name
// an engine or a method wherever the keys depend on it, since auto may move.
var results = []struct {
	line string
	code int
}{
	{line: "check examples/repair.spn"},
	{line: "check examples/workcell.spn"},
	{line: "check examples/jackson.spn"},
	{line: "check examples/kanban.spn"},
	{line: "check faulty/deadlock.spn"},
	{line: "check faulty/reducible.spn"},
	{line: "check faulty/unbounded.spn"},

	{line: "sample formulas.spn --engine mdd --verify --fold"},
	{line: "sample formulas.spn --engine mdd --survivors 2"},
	{line: "sample examples/repair.spn --engine product"},
	{line: "sample delays.spn --engine maxplus"},
	{line: "sample delays.spn --engine maxplus --profile"},
	{line: "sample examples/tasks.heap"},
	{line: "sample bimodal:30 --engine mdd --max-steps 1000", code: 4},

	{line: "estimate examples/workcell.spn --engine mdd -n 4 --distribution Idle"},
	{line: "estimate examples/repair.spn --engine product -n 4 --precision 0.0001% --precise fail", code: 4},
	{line: "estimate examples/jackson.spn --engine product -n 4"},
	{line: "estimate delays.spn --engine maxplus -n 4"},
	{line: "estimate examples/tasks.heap -n 4"},
	{line: "estimate examples/tasks.heap -n 4 --set copies=1,2"},
	{line: "estimate examples/repair.spn --engine mdd -n 4 --measure m=Broken>0 --set Crews=0..2", code: 2},

	{line: "solve examples/repair.spn --method product --distribution Broken --measure m=Broken>0"},
	{line: "solve examples/jackson.spn --method product"},
	{line: "solve examples/workcell.spn --method direct"},
	{line: "solve examples/workcell.spn --method iterative --distribution Queue"},
	{line: "solve examples/repair.spn --method product --distribution Broken --set Crews=0..2", code: 2},

	{line: "bounds examples/repair.spn --measure m=2*Broken"},
	{line: "bounds examples/jackson.spn"},
	{line: "bounds examples/kanban.spn --any-distribution"},

	{line: "modes bimodal:100"},
	{line: "models"},
	{line: "bench phil:10 -n 1 --draws 1"},
	{line: "bench ring -n 1 --tokens 1"},
}

func TestKeysAndColumnsRemain(t *testing.T) {
	needRelease(t)
	for _, result := range results {
		for _, format := range []string{"csv", "json"} {
			line := result.line + " --format " + format
			inParallel(t, line, func(t *testing.T) {
				got, want := bothExit(t, result.code, line)
				keepsLayout(t, format, got, want)
			})
		}
	}
}

func TestColumnsOfATraceRemain(t *testing.T) {
	needRelease(t)
	out := t.TempDir()
	release.exits(t, 0, out, "sample phil:3 --engine mdd --trace $OUT/release.csv")
	present.exits(t, 0, out, "sample phil:3 --engine mdd --trace $OUT/present.csv")
	keepsColumns(t, contents(t, out, "present.csv"), contents(t, out, "release.csv"))
}

// This fails when a release is added whose new commands have no line in results.
func TestEveryCommandThatPrintsJSONIsCompared(t *testing.T) {
	needRelease(t)
	for command, help := range release.helpTexts(t) {
		compared := command == "merge" // by TestShardsAreMergedAndResumed
		for _, result := range results {
			compared = compared || strings.HasPrefix(result.line+" ", command+" ")
		}
		if !compared && strings.Contains(flagsIn(help)["--format"].value, "json") {
			t.Errorf("results has no line for %s", command)
		}
	}
}

// keepsLayout fails unless a program that reads want would find the same keys or columns in got.
// A table is for people, and promises neither.
func keepsLayout(t *testing.T, format, got, want string) {
	t.Helper()
	switch format {
	case "json":
		keepsKeys(t, got, want)
	case "csv":
		keepsColumns(t, got, want)
	}
}

// keepsColumns allows new columns only after the old ones.
func keepsColumns(t *testing.T, got, want string) {
	t.Helper()
	now, released := records(t, got)[0], records(t, want)[0]
	if len(now) < len(released) || !slices.Equal(now[:len(released)], released) {
		t.Errorf("the columns were %q, and are now %q", released, now)
	}
}

// keepsKeys allows new keys, and a value where the release has null.
func keepsKeys(t *testing.T, got, want string) {
	t.Helper()
	now, released := kindsByKey(t, got), kindsByKey(t, want)
	for _, key := range slices.Sorted(maps.Keys(released)) {
		kinds, found := now[key]
		switch {
		case key == ".notices[]": // a later release may have nothing to remark
		case !found:
			t.Errorf("the key %s is gone", key)
		case len(released[key]) > 0 && !slices.Equal(kinds, released[key]):
			t.Errorf("the key %s had the type %v, and now has %v", key, released[key], kinds)
		}
	}
}

// index matches the index of an array in a path.
var index = regexp.MustCompile(`\[#\d+\]`)

// kindsByKey returns the sorted kinds, other than null, that each path of a document has. All
// elements of an array share one path.
func kindsByKey(t *testing.T, document string) map[string][]string {
	t.Helper()
	kinds := map[string][]string{}
	for _, n := range nodes(t, document) {
		key := index.ReplaceAllString(n.path, "[]")
		seen := kinds[key]
		switch {
		case n.kind != "null":
			seen = append(seen, n.kind)
		case strings.HasSuffix(key, ".low") || strings.HasSuffix(key, ".high"):
			seen = append(seen, "number") // the infinite end of an interval
		}
		slices.Sort(seen)
		kinds[key] = slices.Compact(seen)
	}
	return kinds
}
