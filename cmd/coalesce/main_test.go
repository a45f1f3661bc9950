package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

type outcome struct {
	code     int
	out, err string
}

// execute runs a command line with a model on standard input.
func execute(ctx context.Context, input string, args ...string) outcome {
	var out, err strings.Builder
	code := run(ctx, args, console{strings.NewReader(input), &out, &err})
	return outcome{code, out.String(), err.String()}
}

func succeed(t *testing.T, input, line string) string {
	t.Helper()
	o := execute(t.Context(), input, strings.Fields(line)...)
	if o.code != exitDone {
		t.Fatalf("%s: exit %d: %s", line, o.code, o.err)
	}
	return o.out
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	testnet.Must(t, json.Unmarshal([]byte(text), &value))
	return value
}

type sampleResult struct {
	Engine   string
	Seed     uint64
	Places   []string
	Samples  [][]int
	Complete bool
	Stats    map[string]float64
}

func TestSamplesInJSON(t *testing.T) {
	r := decode[sampleResult](t, succeed(t, "", "sample loop:3,4 -n 2 --engine mdd --format json"))
	if got := fmt.Sprint(r.Engine, r.Seed, r.Places, r.Samples, r.Complete); got != "mdd1 [P0 P1 P2] [[2 0 2] [3 0 1]] true" ||
		r.Stats["setup_seconds"] <= 0 || r.Stats["sampling_seconds"] <= 0 {
		t.Errorf("JSON: %s, %v", got, r.Stats)
	}
	if r := decode[sampleResult](t, succeed(t, "", "sample loop:3,4 -n 0 --format json")); len(r.Samples) != 0 || !r.Complete {
		t.Errorf("no samples: %v", r)
	}
}

func TestAWideTableHoldsEveryTokenInShortLines(t *testing.T) {
	for _, model := range []string{"phil:500", "contention:30,12"} {
		r := decode[sampleResult](t, succeed(t, "", "sample "+model+" --format json"))
		shown := map[string]string{}
		for line := range strings.Lines(succeed(t, "", "sample "+model)) {
			if len(line) > 101 {
				t.Fatalf("a line has %d characters", len(line))
			}
			fields := strings.Fields(line)
			if !strings.HasPrefix(line, "  ") {
				continue
			}
			first, _, isFamily := strings.Cut(fields[0], "..")
			for i, field := range fields {
				if name, tokens, ok := strings.Cut(field, "="); ok {
					shown[name] = tokens
				} else if isFamily && i > 0 {
					stem, index := strings.TrimRight(first, "0123456789"), 0
					_, _ = fmt.Sscan(first[len(stem):], &index)
					shown[fmt.Sprint(stem, index+i-1)] = field
				}
			}
		}
		for p, name := range r.Places {
			if tokens := r.Samples[0][p]; shown[name] != fmt.Sprint(tokens) && (tokens > 0 || shown[name] != "") {
				t.Fatalf("%s is shown with %q tokens, want %d", name, shown[name], tokens)
			}
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const model = `<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
		<place id="a"><name><text>=1+1</text></name><initialMarking><text>1</text></initialMarking></place>
		<place id="b"><name><text>a,"b"&#x9b;31m</text></name></place>
		<transition id="t"><name><text>t</text></name></transition>
		</page></net></pnml>`
	names := []string{"=1+1", "a,\"b\"\u009b31m"}
	if r := decode[sampleResult](t, succeed(t, model, "sample - --format json")); !slices.Equal(r.Places, names) {
		t.Errorf("JSON has %q", r.Places)
	}
	rows, err := csv.NewReader(strings.NewReader(succeed(t, model, "sample - --format csv"))).ReadAll()
	if testnet.Must(t, err); !slices.Equal(rows[0], []string{"'" + names[0], `a,"b"\u009b31m`}) {
		t.Errorf("CSV has %q", rows[0])
	}
	if table := succeed(t, model, "sample -"); strings.Contains(table, "\u009b") || !strings.Contains(table, `\u009b31m`) {
		t.Errorf("the table has %q", table)
	}
}

const (
	deadlock  = "place A = 2\nplace B\ntransition t: A -> B rate 1"
	unbounded = "place A = 1\nplace B, C\ntransition t: A -> B rate 1\ntransition u: B -> B + C rate 1"
	reducible = "place S = 1\nplace L, R\ntransition l: S -> L rate 1\ntransition r: S -> R rate 1\n" +
		"transition ll: L -> L rate 1\ntransition rr: R -> R rate 1"
)

func TestCheckReportsAndSampleRefuses(t *testing.T) {
	for model, want := range map[string]struct{ check, refusal string }{
		deadlock:  {"3 deadlock [t t] [] []", "after firing [t×2]"},
		unbounded: {" unbounded [t u] [] [u]C", `place "C" can grow without limit: after firing [t], the sequence [u]`},
		reducible: {"3 reducible", "and in another after firing"},
	} {
		r := decode[struct {
			States, Status  string
			Witness, Repeat []string
			Other           []string `json:"other_witness"`
			Place           string   `json:"growing_place"`
		}](t, succeed(t, model, "check - --format json"))
		if got := fmt.Sprintf("%s %s %v %v %v%s", r.States, r.Status, r.Witness, r.Other, r.Repeat, r.Place); !strings.HasPrefix(got, want.check) {
			t.Errorf("check gives %q, want %q", got, want.check)
		}
		for _, format := range []string{"table", "csv"} {
			if got := succeed(t, model, "check - --format "+format); !strings.Contains(got, r.Status) {
				t.Errorf("the %s lacks the status:\n%s", format, got)
			}
		}
		if o := execute(t.Context(), model, "sample", "-"); o.code != exitNotApplicable || o.out != "" || !strings.Contains(o.err, want.refusal) {
			t.Errorf("sample gives %v", o)
		}
	}
}

// hook is standard output with a say in each write.
type hook struct {
	written strings.Builder
	onWrite func() error
}

func (h *hook) Write(p []byte) (int, error) {
	if err := h.onWrite(); err != nil {
		return 0, err
	}
	return h.written.Write(p)
}

func TestAnInterruptLeavesValidOutputMarkedIncomplete(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	writes := 0
	out := &hook{onWrite: func() error {
		if writes++; writes == 10 {
			cancel(errInterrupted)
		}
		return nil
	}}
	code := run(ctx, strings.Fields("sample phil:5 -n 100000000 --format json"), console{nil, out, new(strings.Builder)})
	if r := decode[sampleResult](t, out.written.String()); code != exitInterrupted || r.Complete || len(r.Samples) < 9 {
		t.Errorf("exit %d, complete %t, %d samples", code, r.Complete, len(r.Samples))
	}
}

func TestAFullDiskIsAFault(t *testing.T) {
	out := &hook{onWrite: func() error { return errors.New("no space left") }}
	if code := run(t.Context(), []string{"sample", "phil:5"}, console{nil, out, new(strings.Builder)}); code != exitFault {
		t.Errorf("exit %d", code)
	}
}

func TestEveryListedModelLoads(t *testing.T) {
	list := decode[struct{ Models []struct{ Example string } }](t, succeed(t, "", "models --format json")).Models
	if table := succeed(t, "", "models"); len(list) < 6 || strings.Count(table, "\n") != len(list)+1 {
		t.Errorf("%d models, and the table is\n%s", len(list), table)
	}
	for _, m := range list {
		succeed(t, "", "check "+m.Example)
	}
}

func TestEveryEngineIsNamedAndGivesTheSameSamples(t *testing.T) {
	for _, engine := range []string{"mdd", "mxd", "bdd", "explicit", "blocking"} {
		r := decode[struct {
			Engine   string
			Verifier string `json:"verified_by"`
			Samples  [][]int
		}](t, succeed(t, "", "sample loop:3,4 -n 3 --verify --format json --engine "+engine))
		if r.Engine != engine || r.Verifier == "" || r.Verifier == engine || fmt.Sprint(r.Samples) != "[[2 0 2] [3 0 1] [4 0 0]]" {
			t.Errorf("%s: %v", engine, r)
		}
	}
}

func TestCandidatesAreNeverCalledSamples(t *testing.T) {
	r := decode[map[string]json.RawMessage](t, succeed(t, "", "sample bimodal:8 -n 2 --survivors 2 --verify --format json"))
	if candidates := decode[[][][]int](t, string(r["candidates"])); r["samples"] != nil || len(candidates) != 2 || len(candidates[0]) > 2 {
		t.Errorf("JSON: %s", r)
	}
}

func TestModesInJSON(t *testing.T) {
	r := decode[struct {
		Modes     int
		Places    []string
		Survivors [][]int
	}](t, succeed(t, "", "modes bimodal:40 --format json"))
	if r.Modes != 2 || len(r.Survivors) != 2 || len(r.Survivors[1]) != len(r.Places) {
		t.Errorf("JSON: %v", r)
	}
}

func TestTracesAsDataAndAsAPicture(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = "a&b.spn"
	testnet.Must(t, os.WriteFile(model, []byte("place A = 9, B\ntransition t: A -> B rate 1\ntransition u: B -> A rate 1"), 0o600))
	succeed(t, "", "sample "+model+" --trace t.csv")
	data, err := os.ReadFile("t.csv")
	if testnet.Must(t, err); !strings.HasPrefix(string(data), "step,markings,nodes\n0,10,11\n") || !strings.HasSuffix(string(data), ",1,2\n") {
		t.Errorf("CSV:\n%s", data)
	}
	succeed(t, "", "modes "+model+" --trace t.svg")
	data, err = os.ReadFile("t.svg")
	testnet.Must(t, err)
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if testnet.Must(t, xml.Unmarshal(data, &svg)); !slices.Contains(svg.Texts, "Coupling of "+model) || !slices.Contains(svg.Texts, "steps") {
		t.Errorf("the picture says %q", svg.Texts)
	}
}
