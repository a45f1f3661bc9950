package explicit

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// graph is the reachability graph, found from the net's own firing rule.
type graph struct {
	net      *petri.Net
	keys     []string // markings, packed
	next     []int32  // by marking, then transition; the marking itself where that cannot fire
	priority []int32  // by marking: of the transitions that fire there, as an event's
	bytes    int64
}

func pack(buffer []byte, marking []int) []byte {
	for _, tokens := range marking {
		buffer = binary.AppendUvarint(buffer, uint64(tokens))
	}
	return buffer
}

func (g *graph) unpack(i int32, marking []int) {
	key := []byte(g.keys[i])
	for p := range marking {
		tokens, size := binary.Uvarint(key)
		marking[p], key = int(tokens), key[size:]
	}
}

func (g *graph) successors(i int32) []int32 {
	n := len(g.net.Transitions)
	return g.next[int(i)*n:][:n]
}

func explore(ctx context.Context, system *event.System, account *limit.Account) (*graph, error) {
	net := system.Net
	priorities, enabled := make([]int32, len(net.Transitions)), make([]bool, len(net.Transitions))
	for t := range priorities {
		priorities[t] = system.Arcs(t).Priority
	}
	const bytesPerMarking = 80 // its entries in the map and the lists, without its key
	g := &graph{net: net}
	numbers := map[string]int32{}
	var buffer []byte
	number := func(marking []int) int32 {
		buffer = pack(buffer[:0], marking)
		i, known := numbers[string(buffer)]
		if !known {
			i, g.keys = int32(len(g.keys)), append(g.keys, string(buffer))
			numbers[g.keys[i]] = i
			g.bytes += int64(bytesPerMarking + len(buffer) + 4*len(net.Transitions))
		}
		return i
	}
	marking, fired := net.InitialMarking(), make([]int, len(net.Places))
	for i := number(marking); int(i) < len(g.keys); i++ {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err := account.Hold(g.bytes); err != nil {
			return nil, err
		}
		if len(g.keys) > MaxMarkings {
			return nil, fmt.Errorf("listing found more than %d markings", MaxMarkings)
		}
		g.unpack(i, marking)
		highest := int32(0)
		for t := range net.Transitions {
			if enabled[t] = net.Transitions[t].RateIn(marking) > 0; enabled[t] {
				highest = max(highest, priorities[t])
			}
		}
		g.priority = append(g.priority, highest)
		for t := range net.Transitions {
			to := i
			if enabled[t] && priorities[t] == highest {
				copy(fired, marking)
				net.Transitions[t].Fire(fired)
				to = number(fired)
			}
			g.next = append(g.next, to)
		}
	}
	return g, nil
}

// closedClass returns the markings of a closed class, rising. It is the first
// component that Tarjan's algorithm completes.
func (g *graph) closedClass() []int32 {
	type frame struct{ marking, transition int32 }
	rank, low := make([]int32, len(g.keys)), make([]int32, len(g.keys)) // rank 0 is unvisited
	visited, path := []int32{0}, []frame{{}}
	rank[0], low[0] = 1, 1
	for {
		top := &path[len(path)-1]
		from := top.marking
		if next := g.successors(from); int(top.transition) < len(next) {
			to := next[top.transition]
			if top.transition++; rank[to] == 0 {
				visited, path = append(visited, to), append(path, frame{marking: to})
				rank[to], low[to] = int32(len(visited)), int32(len(visited))
			}
			low[from] = min(low[from], rank[to])
			continue
		}
		if low[from] == rank[from] {
			return slices.Sorted(slices.Values(visited[rank[from]-1:]))
		}
		path = path[:len(path)-1]
		parent := path[len(path)-1].marking
		low[parent] = min(low[parent], low[from])
	}
}
