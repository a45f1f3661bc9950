package models

import (
	"strings"
	"testing"
)

func TestEveryFamilyIsValidFromItsLeastSize(t *testing.T) {
	for _, f := range families {
		b := newBuilder(f.Name, 1)
		f.build(b, f.least)
		example, err := New(f.Example, 1)
		if err != nil || example.Validate() != nil || b.net.Validate() != nil {
			t.Errorf("%s: %v, %v", f.Name, err, b.net.Validate())
		}
	}
}

func TestRatesFollowTheirSeed(t *testing.T) {
	one, _ := New("loop:300,1", 1)
	other, _ := New("loop:300,1", 2)
	same := 0
	for i, transition := range one.Transitions {
		if transition.Rate < 1 || transition.Rate > 10 {
			t.Errorf("rate %v", transition.Rate)
		}
		if transition.Rate == other.Transitions[i].Rate {
			same++
		}
	}
	if first := one.Transitions[0].Rate; first != 2.209 || same > 3 {
		t.Errorf("the first rate is %v, and %d are the same under another seed", first, same)
	}
}

func TestBadSpecsAreExplained(t *testing.T) {
	for spec, want := range map[string]string{
		"phil": "phil:N", "loop:3": "loop:N,M", "phil:1": "from 2 to", "phil:x": `"x"`,
		"phil:99999999": "to 1000000", "loop:3,-1": "M is", "ring:3": "no built-in",
	} {
		if _, err := New(spec, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", spec, err, want)
		}
	}
}
