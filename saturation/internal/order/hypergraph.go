package order

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// hypergraph has the places as vertices. An edge is a group of places that
// should lie close together: those of a transition, or of a semiflow.
type hypergraph struct {
	edges    [][]int // vertices, rising
	incident [][]int // edges, by vertex
}

// newHypergraph drops edges that join nothing.
func newHypergraph(vertices int, groups [][]int) *hypergraph {
	h := &hypergraph{incident: make([][]int, vertices)}
	for _, group := range groups {
		slices.Sort(group)
		if group = slices.Compact(group); len(group) > 1 {
			for _, v := range group {
				h.incident[v] = append(h.incident[v], len(h.edges))
			}
			h.edges = append(h.edges, group)
		}
	}
	return h
}

func transitionGroups(net *petri.Net, vertexOf []int) [][]int {
	groups := make([][]int, 0, len(net.Transitions))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled {
			group := make([]int, 0, len(t.Inputs)+len(t.Outputs)+len(t.Inhibitors))
			for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Inhibitors} {
				for _, a := range arcs {
					group = append(group, vertexOf[a.Place])
				}
			}
			for _, p := range event.FormulaPlaces(t) {
				group = append(group, vertexOf[p])
			}
			groups = append(groups, group)
		}
	}
	return groups
}

// semiflowGroups returns the supports of the smallest semiflows, smallest first.
// No more than one a place can be independent, so it stops there.
func semiflowGroups(flows []structure.Vector, vertexOf []int) [][]int {
	groups := make([][]int, len(flows))
	for i, flow := range flows {
		groups[i] = make([]int, len(flow))
		for j, x := range flow {
			groups[i][j] = vertexOf[x.Index]
		}
		slices.Sort(groups[i])
	}
	slices.SortFunc(groups, func(a, b []int) int { return cmp.Or(len(a)-len(b), slices.Compare(a, b)) })
	return groups[:min(len(groups), len(vertexOf))]
}

func identity(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// positions inverts an order.
func positions(order []int) []int {
	position := make([]int, len(order))
	for i, v := range order {
		position[v] = i
	}
	return position
}

// extent returns the first and last position of an edge's vertices.
func extent(edge, position []int) (first, last int) {
	first = len(position)
	for _, v := range edge {
		first, last = min(first, position[v]), max(last, position[v])
	}
	return first, last
}

// span returns the sum of the edges' lengths under an order.
func (h *hypergraph) span(order []int) int {
	position, sum := positions(order), 0
	for _, edge := range h.edges {
		first, last := extent(edge, position)
		sum += last - first
	}
	return sum
}

// distances fills in the distance from a vertex to each vertex of its component,
// and returns those vertices, nearest first.
func (h *hypergraph) distances(from int, distance []int) []int {
	crossed, seen := map[int]bool{}, map[int]bool{from: true}
	queue := []int{from}
	distance[from] = 0
	for i := 0; i < len(queue); i++ {
		for _, e := range h.incident[queue[i]] {
			if crossed[e] {
				continue
			}
			crossed[e] = true
			for _, v := range h.edges[e] {
				if !seen[v] {
					seen[v], distance[v] = true, distance[queue[i]]+1
					queue = append(queue, v)
				}
			}
		}
	}
	return queue
}
