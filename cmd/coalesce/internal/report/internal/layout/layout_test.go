package layout

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// crossed counts crossings from the coordinates alone.
func crossed(d *Drawing) (n int) {
	var segments [][2]Point // each from top to bottom
	for _, route := range d.Routes {
		for i := 1; i < len(route); i++ {
			a, b := route[i-1], route[i]
			if a.Layer > b.Layer {
				a, b = b, a
			}
			segments = append(segments, [2]Point{a, b})
		}
	}
	for i, a := range segments {
		for _, b := range segments[:i] {
			if a[0].Layer == b[0].Layer && (a[0].X-b[0].X)*(a[1].X-b[1].X) < 0 {
				n++
			}
		}
	}
	return n
}

func TestNothingOverlaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		nodes := make([]Node, 1+random.IntN(20))
		for i := range nodes {
			nodes[i] = Node{Left: 10, Right: 10 + 90*random.Float64(), Rank: random.IntN(8)}
		}
		var edges []Edge
		for range 3 * len(nodes) {
			if e := (Edge{random.IntN(len(nodes)), random.IntN(len(nodes))}); (nodes[e.From].Rank+nodes[e.To].Rank)%2 == 1 {
				edges = append(edges, e)
			}
		}
		d := New(nodes, edges, 1000)
		others := d.Nodes
		for i, route := range d.Routes {
			if route[0] != d.Nodes[edges[i].From] || route[len(route)-1] != d.Nodes[edges[i].To] {
				t.Fatalf("the edge %v takes the route %v", edges[i], route)
			}
			others = append(others[:len(others):len(others)], route[1:len(route)-1]...)
		}
		for i, at := range d.Nodes {
			const rounding = 1e-6
			left, right := at.X-nodes[i].Left, at.X+nodes[i].Right
			if left < -rounding || right > d.Width+rounding {
				t.Errorf("a node spans %v to %v in a width of %v", left, right, d.Width)
			}
			for j, other := range others {
				if j != i && other.Layer == at.Layer && other.X > left && other.X < right {
					t.Errorf("%v lies on the node at %v", other, at)
				}
			}
		}
		if got := crossed(d); got != d.Crossings {
			t.Errorf("%d crossings are drawn, and %d counted", got, d.Crossings)
		}
		if !reflect.DeepEqual(d, New(nodes, edges, 1000)) {
			t.Error("a second layout differs")
		}
	}
}

func TestATreeHasNoCrossings(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	nodes, edges := make([]Node, 60), []Edge(nil)
	for i := 1; i < len(nodes); i++ {
		parent := random.IntN(i)
		nodes[i].Rank, edges = nodes[parent].Rank+1, append(edges, Edge{parent, i})
	}
	if n := crossed(New(nodes, edges, 1000)); n != 0 {
		t.Errorf("%d crossings", n)
	}
}

func TestSlotsAreLimited(t *testing.T) {
	nodes, ring := []Node{{Rank: 0}, {Rank: 1}, {Rank: 2}, {Rank: 3}}, []Edge{{0, 1}, {1, 2}, {2, 3}, {3, 0}}
	if New(nodes, ring, 5) != nil || New(nodes, ring, 6) == nil {
		t.Error("four nodes and two passages should take six slots")
	}
}
