package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

const peerVariable = "COALESCE_TEST_PEER"

// TestMain lets the test binary stand in for a peer.
func TestMain(m *testing.M) {
	switch manner := os.Getenv(peerVariable); manner {
	case "":
		m.Run()
	case "mute":
	default:
		actAsPeer(os.Stdin, manner == "honest")
	}
}

// actAsPeer rebuilds the net from the protocol, and samples it.
func actAsPeer(in io.Reader, honest bool) {
	var places, transitions, samples, bound int
	var seed uint64
	scan := func(r io.Reader, into ...any) {
		if _, err := fmt.Fscan(r, into...); err != nil {
			panic(err)
		}
	}
	scan(strings.NewReader(os.Args[1]+" "+os.Args[2]), &samples, &seed)
	scan(in, &places, &transitions)
	net := &petri.Net{Places: make([]petri.Place, places), Transitions: make([]petri.Transition, transitions)}
	for i := range net.Places {
		net.Places[i].Name = fmt.Sprint(i)
		scan(in, &net.Places[i].Tokens, &bound)
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		t.Name = fmt.Sprint(i)
		if scan(in, &t.Rate, &t.Servers); t.Servers == 0 {
			t.Servers = petri.Infinite
		}
		for _, arcs := range []*[]petri.Arc{&t.Inputs, &t.Outputs} {
			var count int
			scan(in, &count)
			*arcs = make([]petri.Arc, count)
			for j := range *arcs {
				scan(in, &(*arcs)[j].Place, &(*arcs)[j].Weight)
			}
		}
	}
	if !honest {
		seed++
	}
	sampler, err := coalesce.NewSampler(context.Background(), net, coalesce.Options{Engine: "explicit"})
	if err != nil {
		panic(err)
	}
	var digest splitmix.Digest
	for marking, err := range sampler.Samples(context.Background(), seed, samples) {
		if err != nil {
			panic(err)
		}
		digest.Add(marking)
	}
	fmt.Printf(`{"sampling_seconds": 2, "digest": "%s"}`, digest)
}

func runRow(t *testing.T, name, peer string, draws int) (Result, error) {
	rows, err := Select([]string{name})
	testnet.Must(t, err)
	return Run(t.Context(), rows[0], Settings{Peer: peer, Draws: draws, Samples: -1})
}

func TestARowAgainstThePaperAndMatrixDiagrams(t *testing.T) {
	r, err := runRow(t, "phil:10", "", 10)
	testnet.Must(t, err)
	if r.States != "23168" || r.Baseline.Digest != r.Digest || r.Ratio <= 0 || r.Iterations > 3*r.Paper.Iterations || 3*r.Iterations < r.Paper.Iterations {
		t.Errorf("%+v", r)
	}
}

func TestAPeerMustDrawTheSameMarkings(t *testing.T) {
	self, err := os.Executable()
	testnet.Must(t, err)
	t.Setenv(peerVariable, "honest")
	for _, name := range []string{"rphil:3", "loop:4,5/inf"} {
		r, err := runRow(t, name, self, 0)
		if testnet.Must(t, err); r.Ratio != 2/r.SamplingSeconds {
			t.Errorf("%s: ratio %v", name, r.Ratio)
		}
	}
	t.Setenv(peerVariable, "wrong")
	if _, err := runRow(t, "rphil:3", self, 0); !errors.Is(err, engine.ErrDisagreement) {
		t.Errorf("a wrong digest gave %v", err)
	}
	t.Setenv(peerVariable, "mute")
	if _, err := runRow(t, "rphil:3", self, 0); err == nil || !strings.Contains(err.Error(), "must print") {
		t.Errorf("no answer gave %v", err)
	}
}

func TestRowsCanBeChosen(t *testing.T) {
	for words, want := range map[string]int{"": 29, "headline": 19, "loop": 10, "phil slot:5": 7, "bimodal:100/two phil:7": 2} {
		if rows, err := Select(strings.Fields(words)); err != nil || len(rows) != want {
			t.Errorf("%q: %d rows and %v, want %d", words, len(rows), err, want)
		}
	}
}
