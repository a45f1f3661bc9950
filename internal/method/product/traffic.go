package product

// The linear traffic equations are the balance of a chain on the complexes. They are solved by
// taking out one complex after another and passing its flow on (Grassmann, Taksar and Heyman,
// 1985). That never subtracts, so each result has a small relative error however far apart
// the rates are. The complex that adds the fewest arcs goes first.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

type flow struct {
	other int // a complex
	rate  wide.Number
}

const flowBytes = 64 // with its mirror image, and room to grow

type candidate struct{ complex, cost int }

type traffic struct {
	out     [][]flow
	in      [][]int // complexes; those taken out linger
	inCount []int
	gone    []bool
	slot    []int // scratch, by complex: 1 + its position in a row
	queue   *pqueue.Queue[candidate]
	memory  *ledger
}

// solveTraffic returns a positive solution, by complex.
func (f *Form) solveTraffic(ctx context.Context, memory *limit.Memory) ([]wide.Number, error) {
	n := len(f.graph.Complexes)
	t := &traffic{
		out: make([][]flow, n), in: make([][]int, n), inCount: make([]int, n), gone: make([]bool, n), slot: make([]int, n),
		queue:  pqueue.New(func(a, b candidate) bool { return a.cost < b.cost || a.cost == b.cost && a.complex > b.complex }),
		memory: newLedger(ctx, memory, "solving the traffic equations"),
	}
	defer t.memory.Close()
	given := make([][]flow, n)
	for _, r := range f.graph.Reactions {
		given[r.From] = append(given[r.From], flow{r.To, f.constants[r.Transition]})
	}
	for c := range n {
		t.add(c, wide.One, given[c])
	}
	for c := range n {
		t.queue.Push(t.price(c))
	}
	var order []int
	feeds := make([][]flow, n) // a complex's value is the sum of these multiples of later ones
	for t.queue.Len() > 0 {
		next := t.queue.Pop()
		if c := next.complex; !t.gone[c] && next == t.price(c) {
			var err error
			if feeds[c], err = t.takeOut(c); err != nil {
				return nil, err
			}
			order = append(order, c)
		}
	}
	values := make([]wide.Number, n)
	for _, c := range slices.Backward(order) {
		if len(feeds[c]) == 0 {
			values[c] = wide.One // the last of its component
		}
		for _, feed := range feeds[c] {
			values[c] = values[c].Plus(values[feed.other].Times(feed.rate))
		}
	}
	return values, nil
}

func (t *traffic) price(c int) candidate { return candidate{c, t.inCount[c] * len(t.out[c])} }

// add adds a share of some flows to those out of a complex, and returns how many are new.
func (t *traffic) add(from int, share wide.Number, flows []flow) (fresh int) {
	row := t.out[from]
	for i, x := range row {
		t.slot[x.other] = i + 1
	}
	for _, x := range flows {
		if i := t.slot[x.other]; i > 0 {
			row[i-1].rate = row[i-1].rate.Plus(share.Times(x.rate))
		} else if x.other != from {
			row = append(row, flow{x.other, share.Times(x.rate)})
			t.slot[x.other], t.in[x.other] = len(row), append(t.in[x.other], from)
			t.inCount[x.other]++
		}
	}
	for _, x := range row {
		t.slot[x.other] = 0
	}
	fresh, t.out[from] = len(row)-len(t.out[from]), row
	return fresh
}

func (t *traffic) takeOut(c int) (feeds []flow, err error) {
	var total wide.Number
	for _, x := range t.out[c] {
		total = total.Plus(x.rate)
	}
	t.gone[c] = true
	for _, from := range t.in[c] {
		if t.gone[from] {
			continue
		}
		row := t.out[from]
		i := slices.IndexFunc(row, func(x flow) bool { return x.other == c })
		share := row[i].rate.Over(total)
		row[i], t.out[from] = row[len(row)-1], row[:len(row)-1]
		feeds = append(feeds, flow{from, share})
		if err := t.memory.take(flowBytes * t.add(from, share, t.out[c])); err != nil {
			return nil, err
		}
		t.queue.Push(t.price(from))
	}
	for _, x := range t.out[c] {
		t.inCount[x.other]--
		t.queue.Push(t.price(x.other))
	}
	t.out[c], t.in[c] = nil, nil
	return feeds, nil
}
