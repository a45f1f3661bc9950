package maxplus

import (
	"errors"
	"math"
	"testing"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// The run lasts 10^19 ticks, at which floats lie 2,048 ticks apart. The short time is 10^5 ticks.
func TestALongRunLosesNoShortTime(t *testing.T) {
	const long, rounds = 9e7, 1e6
	net := testnet.Parse(t, `
		place Waiting = 1, Passing
		transition wait: Waiting -> Passing delay constant(9e7)
		transition pass: Passing -> Waiting delay constant(1)
		measure passing = Passing`)
	m, err := New(t.Context(), net, Budget{})
	testnet.Must(t, err)
	defer m.Close()
	means := replicate(t, m, &measure.Request{Net: net}, 1, rounds*(long+1))[0]
	for _, share := range []float64{means.Tokens[1], means.Utilisation[1], means.Measures[0], means.Throughput[1]} {
		if math.Abs(share*(long+1)-1) > 1e-9 {
			t.Errorf("got %v, want %v", share, 1/(long+1))
		}
	}
}

func TestAHeapRefusesTimesFarApart(t *testing.T) {
	piece := func(time float64) heaps.Piece {
		return heaps.Piece{Weight: 1, Delay: &petri.Delay{Law: petri.Constant, Parameters: []float64{time}}, Cells: []heaps.Cell{{}}}
	}
	if _, err := NewHeap(&heaps.Heap{Columns: []string{"a"}, Pieces: []heaps.Piece{piece(1e10), piece(1e-10)}}, Budget{}); !errors.As(err, new(*limit.Error)) {
		t.Errorf("got %v", err)
	}
}
