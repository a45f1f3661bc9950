package testnet

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/models"
	"github.com/coalesce-spn/coalesce/petri"
)

// Shared returns the path of a file in the folder of outside nets and digests
// that COALESCE_SHARED names. It skips the test if there is no such folder.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("COALESCE_SHARED")
	if folder == "" {
		t.Skip("COALESCE_SHARED is not set")
	}
	return filepath.Join(folder, name)
}

// Parse reads a net written in the .spn format.
func Parse(t testing.TB, model string) *petri.Net {
	t.Helper()
	net, err := format.Read("test.spn", strings.NewReader(model), format.Options{})
	Must(t, err)
	return net
}

// BuiltIn builds a net such as "phil:10".
func BuiltIn(t testing.TB, spec string) *petri.Net {
	t.Helper()
	net, err := models.New(spec, models.DefaultRateSeed)
	Must(t, err)
	return net
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Declared returns the variable order in which a net lists its places.
func Declared(net *petri.Net) []int {
	order := make([]int, len(net.Places))
	for p := range order {
		order[p] = p
	}
	return order
}
