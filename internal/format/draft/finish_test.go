package draft_test

import (
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
	"github.com/coalesce-spn/coalesce/petri"
)

func finish(t *testing.T, transitions string, servers int, rates map[string]float64) (string, error) {
	t.Helper()
	d, err := spn.Read("place A, B\n"+transitions, nil)
	if err != nil {
		t.Fatal(err)
	}
	net, err := d.Finish(servers, rates)
	if err != nil {
		return "", err
	}
	return formattest.Describe(net)[len("A=0 B=0\n"):], nil
}

func TestServersApplyOnlyWhereTheTimingLeavesRoom(t *testing.T) {
	for clauses, want := range map[string]string{
		"rate 2":            "@2 xinf",
		"delay constant(1)": "constant[1] xinf",
		"rate 2 read B":     "when (B>=1) @2 xinf",
		"rate B":            "@B x1",
		"rate if(1, 2, B)":  "@2 x1",
		"rate 2 massaction": "@2 massaction",
		"immediate":         "immediate @1 p1",
	} {
		if got, err := finish(t, "transition t: A -> 0 "+clauses, petri.Infinite, nil); got != "t: 1*A -> "+want {
			t.Errorf("%s: got %q, %v; want %q", clauses, got, err, want)
		}
	}
}

func TestRatesGoByNameAndThenByFoldedName(t *testing.T) {
	const model = "for i in 1..2 { transition t[i]: 0 -> 0 of t }\ntransition u: 0 -> 0 immediate\ntransition v: 0 -> 0 delay constant(1)"
	const want = "t[1]{t}: -> @2\nt[2]{t}: -> disabled\nu: -> immediate @3 p1\nv: -> @4"
	if got, err := finish(t, model, 0, map[string]float64{"t": 2, "t[2]": 0, "u": 3, "v": 4}); got != want {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := finish(t, "transition t: A -> 0 rate B", 0, map[string]float64{"t": 2})
	formattest.WantError(t, err, 2, "depends on the marking")
	_, err = finish(t, model, 0, map[string]float64{"": 2})
	formattest.WantError(t, err, 0, "not a transition")
}

func TestAnInvalidNetIsRefusedWithARemedy(t *testing.T) {
	_, err := finish(t, "transition t: 200 A -> 0 rate 1 massaction", 0, nil)
	formattest.WantError(t, err, 0, "its rate overflows")
}
