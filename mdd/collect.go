package mdd

// Reclamation is mark and sweep, at moments that the owner chooses. Handles of
// surviving nodes do not change. Edges move to a new array and the old one is
// left to Go's collector, so slices from Edges survive a collection too.

// firstCollection is the least size, in bytes of nodes and edges, at which a
// collection is worth the cached results that it loses.
const firstCollection = 16 << 20

// Keep protects a diagram from collection until a matching Release.
func (f *Forest) Keep(n Node) Node {
	f.kept[n]++
	return n
}

// Release undoes one Keep.
func (f *Forest) Release(n Node) {
	if f.kept[n]--; f.kept[n] <= 0 {
		delete(f.kept, n)
	}
}

// Nodes returns the number of nodes held, garbage included.
func (f *Forest) Nodes() int { return f.live }

// Handles returns a number above every handle so far, for tables that are indexed by node.
func (f *Forest) Handles() int { return len(f.nodes) }

func (f *Forest) size() int { return f.live*nodeBytes + len(f.edges)*edgeBytes }

// CollectionDue reports whether enough was built since the last collection to
// pay for another, or the budget asks for one.
func (f *Forest) CollectionDue() bool {
	size := f.size()
	return f.config.Stress || size > f.collectAt+f.postponed || int64(size) > f.account.Spare() && size > f.survived+f.survived/4
}

// Postpone lets that many more bytes gather before each collection, if the budget allows.
func (f *Forest) Postpone(bytes int) { f.postponed = bytes }

// Collect reclaims every node that cannot be reached from the roots, from a
// kept diagram or from a node under construction.
func (f *Forest) Collect(roots ...Node) {
	alive, edgeCount := f.mark(roots)
	edges := make([]Edge, 0, min(cap(f.edges), 2*edgeCount+firstCollection/edgeBytes))
	f.free, f.live = 0, 0
	for n := len(f.nodes) - 1; n > 0; n-- {
		d := &f.nodes[n]
		if !alive[n] {
			*d = node{level: freeLevel, rest: f.free}
			f.free = Node(n)
			continue
		}
		f.live++
		if d.level != f.levels {
			start := len(edges)
			edges = append(edges, f.Edges(Node(n))...)
			d.start = int32(start)
		}
	}
	f.edges = edges
	f.rehash(len(f.table))
	for i := range f.entries {
		if e := &f.entries[i]; !alive[e.a] || e.b >= 0 && !alive[e.b] || !alive[e.result] {
			*e = entry{}
		}
	}
	f.stores, f.survived = 0, f.size()
	f.collectAt = max(firstCollection, 3*f.survived)
	f.hold(0)
}

func (f *Forest) mark(roots []Node) (alive []bool, edgeCount int) {
	alive = make([]bool, len(f.nodes))
	var todo []Node
	reach := func(n Node) {
		if !alive[n] {
			alive[n] = true
			todo = append(todo, n)
		}
	}
	reach(Empty)
	reach(Full)
	for _, n := range roots {
		reach(n)
	}
	for n := range f.kept {
		reach(n)
	}
	for _, e := range f.stack {
		reach(e.Child)
	}
	for len(todo) > 0 {
		n := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if f.nodes[n].level == f.levels {
			continue
		}
		reach(f.nodes[n].rest)
		for _, e := range f.Edges(n) {
			reach(e.Child)
			edgeCount++
		}
	}
	return alive, edgeCount
}
