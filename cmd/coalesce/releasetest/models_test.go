package releasetest

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// storedModels returns the files among the models whose names end in one of the endings.
func storedModels(t *testing.T, endings ...string) []string {
	t.Helper()
	var names []string
	for _, ending := range endings {
		before := len(names)
		for _, folder := range []string{".", "examples"} {
			found, err := fs.Glob(os.DirFS(models), path.Join(folder, "*"+ending))
			must(t, err)
			names = append(names, found...)
		}
		if len(names) == before {
			t.Fatalf("no model ends in %s", ending)
		}
	}
	return names
}

// builtInModels returns a small net of each family that the release has built in.
func builtInModels(t *testing.T) []string {
	t.Helper()
	type family struct {
		Name       string
		Parameters []string
	}
	var names []string
	for _, f := range decode[struct{ Models []family }](t, release.prints(t, "models --format json")).Models {
		sizes := slices.Repeat([]string{"3"}, len(f.Parameters))
		names = append(names, f.Name+":"+strings.Join(sizes, ","))
	}
	if len(names) == 0 {
		t.Fatal("the release lists no built-in net")
	}
	return names
}

// readAlike fails unless both programs give a model the same fingerprint. That is a hash of all
// that was read: names, order, tokens, arcs, guards, timing and measures.
func readAlike(t *testing.T, out, model string) {
	t.Helper()
	type head struct{ Fingerprint string }
	line := "sample " + model + " -n 0 --format json"
	want := decode[head](t, release.exits(t, 0, out, line).stdout)
	got := decode[head](t, present.exits(t, 0, out, line).stdout)
	if got != want || want.Fingerprint == "" {
		t.Errorf("%s had the fingerprint %q, and now has %q", model, want.Fingerprint, got.Fingerprint)
	}
}

func TestModelsAreReadAsBefore(t *testing.T) {
	needRelease(t)
	for _, model := range append(storedModels(t, ".spn", ".heap"), builtInModels(t)...) {
		inParallel(t, model, func(t *testing.T) { readAlike(t, "", model) })
	}
}

func TestConvertedModelsAreReadAsBefore(t *testing.T) {
	needRelease(t)
	// The formats of other programs cannot hold every net.
	plain := []string{"examples/repair.spn", "examples/workcell.spn", "examples/service.PNPRO --set N=3"}
	for format, sources := range map[string][]string{
		"spn":   append(storedModels(t, ".spn"), "examples/service.PNPRO --set N=3"),
		"pnml":  plain,
		"pnpro": plain,
	} {
		for _, model := range sources {
			inParallel(t, model+" as "+format, func(t *testing.T) {
				out, file := t.TempDir(), "$OUT/net."+format
				release.exits(t, 0, out, "convert "+model+" -o "+file)
				readAlike(t, out, file)
			})
		}
	}
}
