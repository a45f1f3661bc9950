package maxplus

import (
	"errors"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// byTable is Figure 8, corrected and no more: each marking has an end and a product of its own,
// and a piece waits for all the places that it covers.
func byTable(c *choice, past draw.Key) (marking int32, heights []int64) {
	type entry struct {
		end     int32
		product [][]int64
	}
	places, table := len(c.net.Places), map[int32]entry{}
	identity := make([][]int64, places)
	for p := range identity {
		identity[p] = slices.Repeat([]int64{matrix.None}, places)
		identity[p][p] = 0
	}
	for _, m := range c.recurrent {
		table[m] = entry{m, identity}
	}
	var source draw.Source
	for back := uint64(0); ; back++ {
		source.Seek(past, back)
		q := c.pick.Draw(&source)
		ticks, covered := c.times[q].Draw(&source), slices.Concat(c.net.Transitions[q].Inputs, c.net.Transitions[q].Outputs)
		earlier := map[int32]entry{}
		for m, e := range table {
			if to := c.moves(m)[q]; to >= 0 {
				e = entry{table[to].end, slices.Clone(table[to].product)}
				top := slices.Repeat([]int64{matrix.None}, places)
				for _, a := range covered {
					matrix.Raise(top, e.product[a.Place], ticks)
				}
				for _, a := range covered {
					e.product[a.Place] = top
				}
			}
			earlier[m] = e
		}
		table = earlier
		first, coupled := table[c.recurrent[0]], true
		heights = level(slices.Clone(first.product[0]))
		for _, e := range table {
			coupled = coupled && e.end == first.end && !slices.ContainsFunc(e.product, func(row []int64) bool {
				return !matrix.Finite(slices.Min(row)) || !slices.Equal(level(slices.Clone(row)), heights)
			})
		}
		if coupled {
			return first.end, heights
		}
	}
}

func TestOneProductEqualsAProductForEachMarking(t *testing.T) {
	t.Parallel()
	for seed := range uint64(60) {
		m, err := New(t.Context(), testnet.FreeChoice(seed), Budget{})
		testnet.Must(t, err)
		if c := m.parts[0].choice; c != nil {
			wantMarking, want := byTable(c, draw.Key(seed))
			marking, heights, err := c.newStacker().heap(t.Context(), draw.Key(seed), true)
			if testnet.Must(t, err); marking != wantMarking || !slices.Equal(level(heights), want) {
				t.Errorf("net %d: marking %d with %v, want %d with %v", seed, marking, heights, wantMarking, want)
			}
		}
	}
}

func TestTheListOfMarkingsHasALimit(t *testing.T) {
	for most, fits := range map[int]bool{4: false, 5: true} {
		_, err := listMarkings(t.Context(), testnet.Parse(t, fc5.model), most, func(int64) error { return nil })
		if errors.As(err, new(*limit.Error)) == fits {
			t.Errorf("at most %d: %v", most, err)
		}
	}
}
