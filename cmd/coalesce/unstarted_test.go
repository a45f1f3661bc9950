package main

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestAStopDuringSetUpLeavesValidJSON(t *testing.T) {
	interrupted, cancel := context.WithCancelCause(t.Context())
	cancel(errInterrupted)
	for code, o := range map[int]outcome{
		exitInterrupted: execute(interrupted, "", "sample", "phil:2", "--format", "json"),
		exitLimit:       execute(t.Context(), "", "sample", "phil:2", "--format", "json", "--memory", "1"),
	} {
		wantEnding(t, o, code, "before the first sample")
		r := decode[sampleResult](t, o.out)
		if !strings.Contains(o.out, `"complete": false`) || r.Samples == nil || len(r.Samples) > 0 || r.Places == nil || code == exitLimit && len(r.Places) != 8 {
			t.Errorf("exit %d wrote %s", code, o.out)
		}
	}
}

func TestAStopDuringSetUpCanBeResumedAndHarmsNoResult(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "samples.json")
	line := "sample phil:3 -n 5 -o " + path
	stop := func() string {
		wantEnding(t, execute(t.Context(), "", strings.Fields(line+" --memory 1")...), exitLimit, "--memory")
		written, err := os.ReadFile(path)
		testnet.Must(t, err)
		return string(written)
	}
	if r := decode[sampleResult](t, stop()); r.Complete {
		t.Error("it says that it is complete")
	}
	wantEnding(t, execute(t.Context(), "", "merge", path), exitUsage, "set-up")
	succeed(t, "", line+" --resume")
	got, want := decode[sampleResult](t, stop()), decode[sampleResult](t, succeed(t, "", "sample phil:3 -n 5 --format json"))
	if partials, _ := filepath.Glob(path + ".*"); !got.Complete || !reflect.DeepEqual(got.Samples, want.Samples) || partials != nil {
		t.Errorf("got %v beside %v, want %v", got, partials, want)
	}
}
