package positions

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// rulesOf returns nil for a net with no steady state.
func rulesOf(t *testing.T, net *petri.Net) *ruleset.Table {
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{})
	testnet.Must(t, err)
	if status := a.Status(); status != saturation.Ergodic && status != saturation.Transient {
		return nil
	}
	table, err := update.New(t.Context(), a, mdd.Config{})
	testnet.Must(t, err)
	return (*ruleset.Handle)(table).Table()
}

// polling returns a server that goes round some stations, with buffers of up to so many jobs.
func polling(t *testing.T, random *rand.Rand, stations, buffer int) *petri.Net {
	var model string
	for i := range stations {
		model += fmt.Sprintf("place Room%[1]d = %[2]d, Jobs%[1]d, At%[1]d = %[3]d, Busy%[1]d\n", i, 1+random.IntN(buffer), max(1-i, 0))
	}
	for i := range stations {
		after := []int{i, (i + 1) % stations}[min(random.IntN(4), 1)] // some stations are served until empty
		model += fmt.Sprintf(`transition arrive%[1]d: Room%[1]d -> Jobs%[1]d rate %[4]g servers %[5]d
			transition skip%[1]d: At%[1]d -> At%[2]d when Jobs%[1]d == 0 rate 30
			transition start%[1]d: At%[1]d -> Busy%[1]d read Jobs%[1]d rate 40
			transition serve%[1]d: Busy%[1]d + Jobs%[1]d -> Room%[1]d + At%[3]d rate 1
			`, i, (i+1)%stations, after, (0.2+random.Float64())/float64(2*stations), 1+random.IntN(2))
	}
	return testnet.Parse(t, model)
}

func TestBoxesHoldEveryMarkingThatIsLeft(t *testing.T) {
	took, collapsed := 0, 0
	for seed := range uint64(1500) {
		net, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 5))
		if seed%15 == 0 {
			net = polling(t, random, 2+random.IntN(2), 3)
		}
		table := rulesOf(t, net)
		if table == nil {
			continue
		}
		c := newCircuit(table, 2, 0)
		if c == nil {
			continue
		}
		took++
		var left [][]int32
		f := mdd.New(len(net.Places), mdd.Config{})
		for marking := range f.All(flat.Import(f, table.Facts.Recurrent)) {
			left = append(left, slices.Clone(marking))
		}
		b, stream := c.newBoxes(), update.NewStream(seed, 0)
		testnet.Must(t, b.Reset(t.Context()))
		for ahead := uint64(3000); ahead > 0; {
			steps := min(ahead, 1+random.Uint64N(12))
			b.Seek(uint64(stream), ahead, steps)
			for range steps {
				ahead--
				rule := &table.Rules[(*update.Table)(table.Handle()).Choose(stream, ahead)]
				for _, marking := range left {
					if rule.Fires(marking) {
						rule.Add(marking, 1)
					}
				}
			}
			slices.SortFunc(left, slices.Compare)
			left = slices.CompactFunc(left, slices.Equal)
			if i := slices.IndexFunc(left, func(marking []int32) bool { return !b.holds(marking) }); i >= 0 {
				t.Fatalf("seed %d, %d steps before the end: no box holds %v", seed, ahead, left[i])
			}
		}
		if got := b.Markings(1); got != nil {
			if collapsed++; !slices.EqualFunc(got, left, slices.Equal) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, left)
			}
		}
	}
	if took < 200 || collapsed < 150 {
		t.Errorf("only %d nets were taken, and %d collapsed", took, collapsed)
	}
}

func (b *boxes) holds(marking []int32) bool {
	for position, within := range b.at {
		inside := b.held[position]
		for level, tokens := range marking {
			x := b.program.IntervalAt(within, int32(level))
			inside = inside && x.Least <= tokens && tokens <= x.Most
		}
		if inside {
			return true
		}
	}
	return false
}

func TestALongRoundIsFollowedByBoxesToTheSameMarking(t *testing.T) {
	const horizon = 1 << 20
	table := rulesOf(t, polling(t, rand.New(rand.NewPCG(1, 6)), 20, 1))
	inner := layered.New(table, table.Facts.Recurrent, table.Facts.Flows, mdd.Config{})
	set, ok := Around(inner, table).NewSet().(*set)
	if !ok {
		t.Fatal("the token was not found")
	}
	for index := range uint64(3) {
		var ends [2][][]int32
		for i, relaxed := range []bool{true, false} {
			set.Relax(relaxed)
			testnet.Must(t, set.Reset(t.Context()))
			testnet.Must(t, engine.NewStepper(table, set).Advance(t.Context(), update.NewStream(1, index), horizon, horizon))
			if ends[i] = set.Markings(1); (set.Metered == set.boxes) != relaxed {
				t.Fatalf("relaxed is %t, and the set is a %T", relaxed, set.Metered)
			}
		}
		if ends[0] == nil || !slices.EqualFunc(ends[0], ends[1], slices.Equal) {
			t.Errorf("the boxes give %v, and the diagram %v", ends[0], ends[1])
		}
	}
}
