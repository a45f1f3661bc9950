// Package formattest helps the tests of the readers.
package formattest

import (
	"errors"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// WantNet checks that a reader's result finishes as the net described, with one
// notice for each of the phrases.
func WantNet(t *testing.T, d *draft.Net, err error, want string, notices ...string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	net, err := d.Finish(0, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got := Describe(net); got != want {
		t.Errorf("got net\n%s\nwant\n%s", got, want)
	}
	WantNotices(t, d.Notices, notices...)
}

// WantNotices checks that the notices hold the phrases, one each and in order.
func WantNotices(t *testing.T, notices []string, phrases ...string) {
	t.Helper()
	match := len(notices) == len(phrases)
	for i := 0; match && i < len(phrases); i++ {
		match = strings.Contains(notices[i], phrases[i])
	}
	if !match {
		t.Errorf("got notices %q, want %q", notices, phrases)
	}
}

// WantError checks that err is a complete refusal on the given line, and holds
// the phrase.
func WantError(t *testing.T, err error, line int, phrase string) {
	t.Helper()
	if fault := Refusal(t, err); fault.Line != line || !strings.Contains(fault.Error(), phrase) {
		t.Errorf("got error %q, want line %d and %q", fault, line, phrase)
	}
}

// Refusal checks that err is a [*source.Error] with a cause and a remedy, short
// and on one line.
func Refusal(t *testing.T, err error) *source.Error {
	t.Helper()
	const longest = 10_000
	fault, ok := errors.AsType[*source.Error](err)
	if !ok {
		t.Fatalf("got %v, want a *source.Error", err)
	}
	if text := fault.Error(); fault.Cause == "" || fault.Remedy == "" || len(text) > longest || strings.Contains(text, "\n") {
		t.Errorf("ill-formed error %q", text)
	}
	return fault
}
