package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestConvertKeepsTheChainInEachFormat(t *testing.T) {
	const model = "../../examples/repair.spn"
	want, err := coalesce.Load(model, coalesce.LoadOptions{Set: map[string]float64{"Machines": 4}})
	testnet.Must(t, err)
	for _, ending := range format.Writable() {
		if ending == "dot" {
			continue
		}
		path := filepath.Join(t.TempDir(), "net."+strings.ToUpper(ending))
		if o := execute(t.Context(), "", "convert", model, "--set", "Machines=4", "-o", path); o.code != exitDone || o.out != "" {
			t.Fatalf("%s: %+v", ending, o)
		}
		got, err := coalesce.Load(path, coalesce.LoadOptions{})
		testnet.Must(t, err)
		testnet.SameChain(t, got, want)
	}
}

func TestConvertChoosesTheFormat(t *testing.T) {
	for flags, start := range map[string]string{"": "# ", "-o -": "# ", "--to dot": "digraph", "--format DOT": "digraph"} {
		if got := succeed(t, "place A", "convert - "+flags); !strings.HasPrefix(got, start) {
			t.Errorf("%q gives\n%s", flags, got)
		}
	}
	for name, flags := range map[string][]string{"net.gv": nil, "net.spn": {"--to", "dot"}} {
		path := filepath.Join(t.TempDir(), name)
		o := execute(t.Context(), "", append([]string{"convert", "phil:2", "-o", path}, flags...)...)
		if text, _ := os.ReadFile(path); !strings.HasPrefix(string(text), "digraph") {
			t.Errorf("%s: %+v", name, o)
		}
	}
}

func TestAFailedConversionTouchesNoFile(t *testing.T) {
	const kept = "place Kept\n"
	const unwritable = "for i in 0..2500 { place P[i] }\ntransition t: 0 -> P[0] rate 1 when P[all] < 2"
	t.Chdir(t.TempDir())
	testnet.Must(t, os.WriteFile("old.spn", []byte(kept), 0o600))
	for _, c := range []struct {
		input, line string
		code        int
		phrase      string
	}{
		{unwritable, "- -o old.spn", exitNotApplicable, `cannot be written as .spn: at "t"`},
		{unwritable, "- -o new.spn", exitNotApplicable, "cannot be written"},
		{"place 1", "- -o old.spn", exitUsage, "expected a name"},
		{"", "old.spn -o ./old.spn", exitUsage, "choose another name"},
		{"", "old.spn -o new.txt", exitUsage, "add --to"},
		{"", "old.spn --to json", exitUsage, "choose among"},
		{"", "old.spn --to spn --format dot", exitUsage, "[to format]"},
	} {
		o := execute(t.Context(), c.input, strings.Fields("convert "+c.line)...)
		files, _ := os.ReadDir(".")
		text, _ := os.ReadFile("old.spn")
		if o.code != c.code || !strings.Contains(o.err, c.phrase) || o.out != "" || len(files) != 1 || string(text) != kept {
			t.Errorf("%s: got %+v and files %v", c.line, o, files)
		}
	}
}
