package order

// Sloan's profile reduction (1986), on a hypergraph. Each component is numbered
// from one end of a long path towards the other. The next vertex is a neighbour
// of those numbered, chosen to lie far from the end and to widen the front
// little.

import "github.com/coalesce-spn/coalesce/internal/pqueue"

// sloanWeights balance the two aims. With no weight on distance the numbering
// follows its nose, and goes round a ring where Sloan's would fold it in two.
type sloanWeights struct{ distance, front int }

type sloanEntry struct{ vertex, priority, time int }

type sloanState struct {
	*hypergraph
	weights  sloanWeights
	distance []int // from the end of the vertex's component
	gain     []int // edges that numbering a vertex would close, less those it would open
	left     []int // unnumbered vertices, by edge
	numbered []bool
	queue    *pqueue.Queue[sloanEntry]
	time     int
}

func (h *hypergraph) sloan(weights sloanWeights) []int {
	n := len(h.incident)
	s := sloanState{
		hypergraph: h, weights: weights,
		distance: make([]int, n), gain: make([]int, n), left: make([]int, len(h.edges)), numbered: make([]bool, n),
		queue: pqueue.New(func(a, b sloanEntry) bool {
			return a.priority > b.priority || a.priority == b.priority && a.time > b.time
		}),
	}
	for e, edge := range h.edges {
		s.left[e] = len(edge)
	}
	for v := range n {
		s.gain[v] = -len(h.incident[v])
	}
	order := make([]int, 0, n)
	for v := range n {
		if s.numbered[v] {
			continue
		}
		for s.offer(s.start(v)); s.queue.Len() > 0; {
			if next := s.queue.Pop().vertex; !s.numbered[next] {
				order = append(order, next)
				s.number(next)
			}
		}
	}
	return order
}

// start finds two far-apart vertices in v's component. It returns one, and
// leaves the distances from the other.
func (s *sloanState) start(v int) int {
	for range 2 {
		component := s.distances(v, s.distance)
		v = component[len(component)-1]
		for _, u := range component {
			if s.distance[u] == s.distance[v] && len(s.incident[u]) < len(s.incident[v]) {
				v = u
			}
		}
	}
	return v
}

// offer queues a vertex. Priorities only rise, so its latest entry comes out first.
func (s *sloanState) offer(v int) {
	s.time++
	s.queue.Push(sloanEntry{v, s.weights.distance*s.distance[v] + s.weights.front*s.gain[v], s.time})
}

func (s *sloanState) number(v int) {
	s.numbered[v] = true
	for _, e := range s.incident[v] {
		s.left[e]--
		rise := 0
		if s.left[e] == len(s.edges[e])-1 {
			rise++ // now open
		}
		if s.left[e] == 1 {
			rise++ // the last vertex will close it
		}
		if rise == 0 {
			continue
		}
		for _, u := range s.edges[e] {
			if !s.numbered[u] {
				s.gain[u] += rise
				s.offer(u)
			}
		}
	}
}

// The weights that Sloan gives, and those that only keep the front small.
var classic, greedy = sloanWeights{distance: 1, front: 2}, sloanWeights{front: 1}
