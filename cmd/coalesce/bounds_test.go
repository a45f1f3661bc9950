package main

import (
	"math"
	"slices"
	"strings"
	"testing"
)

const openQueue = `place q, "=idle" = 1
transition in: "=idle" -> "=idle" + q rate 2/3
transition out: q -> 0 rate 2`

func TestBoundsInEachFormat(t *testing.T) {
	const table = `# loop:2,1: certain bounds; proved bounded and live
# An end holds for any times with these means, unless brackets say what it assumes.

throughput  low       high      low by            high by
T0          0.666666  0.666667  sequential cycle  bottleneck

Bottleneck: the tokens in P0, P1, with the times of T0, T1. It limits T0 to 0.666667.
`
	if got := succeed(t, "", "bounds loop:2,1 --rate T0=1 --rate T1=2 --only T0"); got != table {
		t.Errorf("table:\n%s", got)
	}
	type ends map[string]struct {
		Low, High *float64
		LowBy     *struct{ Assumes []string } `json:"low_by"`
	}
	got := decode[struct {
		MeanTokens           ends `json:"mean_tokens"`
		Throughput, Measures ends
		NotLinear            []string `json:"not_linear"`
	}](t, succeed(t, openQueue, "bounds - --format json --any-distribution --assume stable --measure twice=2*q --measure square=q*q"))
	if out := got.Throughput["out"]; got.MeanTokens["q"].High != nil || math.Abs(*out.Low-2.0/3) > 1e-9 || !slices.Equal(out.LowBy.Assumes, []string{"stable"}) ||
		math.Abs(*got.Measures["twice"].Low-2.0/3) > 1e-9 || !slices.Equal(got.NotLinear, []string{"square"}) {
		t.Errorf("JSON: %+v", got)
	}
	lines := strings.Split(succeed(t, openQueue, "bounds - --format csv"), "\n")
	if lines[1] != "mean_tokens,q,0,,not negative,,," || !strings.HasPrefix(lines[2], "mean_tokens,'=idle,1,1,") {
		t.Errorf("CSV: %q", lines)
	}
}

func TestBoundsExitCodes(t *testing.T) {
	for _, c := range []struct {
		input, line, message string
		code                 int
	}{
		{"", "bounds loop:3,2 --only T9", "did you mean", exitUsage},
		{"", "bounds loop:3,2 --assume luck", "live, stable and resume", exitUsage},
		{"", "bounds loop:3,2 --memory 1kB", "--memory", exitLimit},
		{"place a = 1\ntransition t: a -> a immediate", "bounds -", "time stops", exitNotApplicable},
		{openQueue, "bounds -", "note: some places are not shown to be bounded", exitDone},
	} {
		if o := execute(t.Context(), c.input, strings.Fields(c.line)...); o.code != c.code || !strings.Contains(o.err, c.message) {
			t.Errorf("%s: exit %d: %s", c.line, o.code, o.err)
		}
	}
}
