package format

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/petri"
)

// reference is an entry of nets/expected.json in the folder COALESCE_SHARED.
type reference struct {
	File, Net, Vanishing string
	Params               values
	Places, Transitions  int
	MeanTokens           values `json:"mean_tokens"`
	Throughput           values
}

// refusal returns a pattern for the cause of the entry's refusal, or "" if it
// must be read.
func (r reference) refusal() string {
	folder := path.Dir(r.File)
	if folder == "greatspn-pnpro" && r.Vanishing != "0" {
		return `\(IMM\)|\(GEN\)|coloured`
	}
	return map[string]string{
		"greatspn-net": `GreatSPN \.net`, "pipe": "PIPE", "andl": "ANDL", "tina": "Tina", "oris": "ORIS",
		"pnml-coloured": "coloured", "pnml-stochastic": "stochastic PNML",
	}[folder]
}

func TestReferenceNets(t *testing.T) {
	shared := os.Getenv("COALESCE_SHARED")
	if shared == "" {
		t.Skip("COALESCE_SHARED is not set")
	}
	data, err := os.ReadFile(filepath.Join(shared, "nets", "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var references []reference
	if err := json.Unmarshal(data, &references); err != nil || len(references) == 0 {
		t.Fatalf("found no references: %v", err)
	}
	for _, r := range references {
		t.Run(r.File+"/"+r.Net, func(t *testing.T) {
			net, err := readFile(t, filepath.Join(shared, "nets", r.File), Options{Net: r.Net, Set: r.Params})
			if pattern := r.refusal(); pattern != "" {
				if cause := formattest.Refusal(t, err).Cause; !regexp.MustCompile(pattern).MatchString(cause) {
					t.Errorf("got %q, want %s", cause, pattern)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			r.check(t, net)
		})
	}
}

func (r reference) check(t *testing.T, net *petri.Net) {
	if len(net.Places) != r.Places || len(net.Transitions) != r.Transitions {
		t.Errorf("got %d places and %d transitions, want %d and %d", len(net.Places), len(net.Transitions), r.Places, r.Transitions)
	}
	if r.MeanTokens == nil {
		return
	}
	for _, p := range net.Places {
		if _, ok := r.MeanTokens[p.Name]; !ok {
			t.Errorf("unexpected place %q", p.Name)
		}
	}
	for _, transition := range net.Transitions {
		if _, ok := r.Throughput[transition.Name]; !ok {
			t.Errorf("unexpected transition %q", transition.Name)
		}
	}
}
