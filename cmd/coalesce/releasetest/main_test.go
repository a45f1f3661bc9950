// Package releasetest checks that the present command keeps the promises of a released one. It
// runs both as processes and imports nothing of the module, so it sees only what users see.
//
// COALESCE_RELEASE names the released binary, which has its examples folder beside it, as in a
// release archive. Without that variable every test is skipped. .ci/promises sets it for each
// release in turn.
package releasetest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// The two programs that are compared. TestMain sets their paths.
var (
	release = program{name: "the release"}
	present = program{name: "the present command"}
)

// models is a folder with the release's examples and this package's testdata.
var models string

func TestMain(m *testing.M) {
	if os.Getenv("COALESCE_RELEASE") == "" {
		os.Exit(m.Run())
	}
	work, err := os.MkdirTemp("", "releasetest")
	if err == nil {
		err = setUp(work)
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(work)
	os.Exit(code)
}

// setUp gathers the models and builds the present command, both in the folder work.
func setUp(work string) error {
	var err error
	release.path, err = filepath.Abs(os.Getenv("COALESCE_RELEASE"))
	if err != nil {
		return err
	}

	models = filepath.Join(work, "models")
	if err := os.CopyFS(models, os.DirFS("testdata")); err != nil {
		return err
	}
	examples := filepath.Join(filepath.Dir(release.path), "examples")
	if err := os.CopyFS(filepath.Join(models, "examples"), os.DirFS(examples)); err != nil {
		return fmt.Errorf("COALESCE_RELEASE must name a binary that has its examples folder beside it: %w", err)
	}

	present.path = filepath.Join(work, "coalesce")
	if said, err := exec.Command("go", "build", "-o", present.path, "..").CombinedOutput(); err != nil {
		return fmt.Errorf("building the present command: %w\n%s", err, said)
	}
	return nil
}

// needRelease skips a test if there is no release, and otherwise lets it run beside the others.
func needRelease(t *testing.T) {
	t.Helper()
	if release.path == "" {
		t.Skip("COALESCE_RELEASE names no released binary; .ci/promises builds one")
	}
	t.Parallel()
}

// inParallel runs a subtest beside the others.
func inParallel(t *testing.T, name string, test func(t *testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(t)
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
