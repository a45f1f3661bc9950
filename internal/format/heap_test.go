package format_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/pnml"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

const heapText = `param gamma = 2
	for i in 0..1 {
		column C[i]
	}
	piece a: C[0] after 0 for gamma / 4, C[1] after exponential(3) weight 2 delay uniform(0, 1)
	piece b: C[1] for 1 weight 0`

func law(name petri.Law, parameters ...float64) *petri.Delay {
	return &petri.Delay{Law: name, Parameters: parameters}
}

func TestAHeapIsRead(t *testing.T) {
	_, err := format.Read("h.heap", strings.NewReader(heapText), format.Options{})
	want := &heaps.Heap{Name: "h", Columns: []string{"C[0]", "C[1]"}, Pieces: []heaps.Piece{{
		Name: "a", Weight: 2, Delay: law(petri.Uniform, 0, 1),
		Cells: []heaps.Cell{{Column: 0, For: law(petri.Constant, 0.5)}, {Column: 1, After: law(petri.Exponential, 3)}},
	}}}
	if file, ok := errors.AsType[*format.HeapFile](err); !ok || !reflect.DeepEqual(file.Heap, want) {
		t.Errorf("got %v, %+v", err, file)
	}
}

func TestFaultsInHeapsAndRoutesAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"column A\nplace B":                               ":2: the file mixes",
		"column A\npiece a: B for 1":                      `:2: the column "B" is not declared`,
		"column A\npiece a: A for 1, A":                   `:2: piece "a" covers column "A" twice`,
		"column A\npiece a: A for -1":                     `:2: piece "a" has a bad constant`,
		"column A\npiece a: A for 1 weight -1":            ":2: piece \"a\" has weight -1",
		"column A\npiece a: A for A":                      ":2:",
		"column A\npiece a: A for 1 rate 2":               ":2: expected a comma",
		"column A\npiece a: A after 1":                    "no piece that takes time",
		"column A, A":                                     `the column "A" is already declared`,
		"place A\ntransition t: A -> A immediate route 1": ":2: the transition has both",
		"place A\ntransition t: A -> A rate A route 1":    ":2: transition \"t\" has a routing weight, but",
		"place A\ntransition t: A -> A rate 1 route -1":   "negative routing weight",
		"place A\ntransition t: A -> A rate 1 route A":    ":2:",
	} {
		if _, err := format.Read("m", strings.NewReader(text), format.Options{}); err == nil || errors.As(err, new(*format.HeapFile)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", text, err, want)
		}
	}
}

func TestARouteSurvivesANewRateAndWriting(t *testing.T) {
	const text = "place A = 1\ntransition t: A -> A rate 2 route 3\ntransition u: A -> A delay constant(1) route 0.5\n" +
		"transition v: A -> A delay constant(1) route 1\ntransition never: A -> A rate 1 route 0"
	net, err := format.Read("m", strings.NewReader(text), format.Options{Rates: map[string]float64{"v": 7}})
	testnet.Must(t, err)
	if v := net.Transitions[2]; v.Route != 1 || !reflect.DeepEqual(v.Delay, law(petri.Exponential, 7)) || !net.Transitions[3].Disabled {
		t.Errorf("got %+v", net.Transitions)
	}
	var asSPN, asPNML strings.Builder
	_, err = spn.Write(&asSPN, net)
	testnet.Must(t, err)
	_, err = pnml.Write(&asPNML, net)
	testnet.Must(t, err)
	testnet.SameChain(t, testnet.Parse(t, asSPN.String()), net)
	testnet.SameChain(t, testnet.Parse(t, asPNML.String()), net)
}

func FuzzHeap(f *testing.F) {
	f.Add(heapText)
	f.Fuzz(func(t *testing.T, text string) {
		_, err := format.Read("m", strings.NewReader(text), format.Options{})
		if file, ok := errors.AsType[*format.HeapFile](err); ok {
			testnet.Must(t, file.Heap.Validate())
		}
	})
}
