package update

// Guard is a condition that intervals on single places cannot express: that a function
// of the marking reaches a threshold. The function is a decision diagram, read from
// the top level down, which the guards of one transition share. It reads only levels at
// which the rule has a term, and is right only on markings that coupling can meet.
type Guard struct {
	Start     State
	nodes     []guardNode // by state
	threshold float64
}

// State is what a guard knows after some levels.
type State int32

// The two states in which a guard is decided.
const (
	Fails State = 0
	Holds State = 1
)

type guardNode struct {
	level     int32
	runs      []run   // by rising end; the last one reaches to any count
	low, high float64 // the function's least and greatest value from here on
}

// run sends the token counts up to end, after those of the run before, to next.
type run struct {
	end  int32
	next State
}

func newGuard(nodes []guardNode, root State, threshold float64) *Guard {
	g := &Guard{nodes: nodes, threshold: threshold}
	g.Start = g.decided(root)
	return g
}

func (g *Guard) decided(s State) State {
	switch node := &g.nodes[s]; {
	case node.high < g.threshold:
		return Fails
	case node.low >= g.threshold:
		return Holds
	}
	return s
}

// Reads reports whether the tokens at a level matter in a state.
func (g *Guard) Reads(s State, level int32) bool { return g.nodes[s].level == level }

// Next returns the state after reading the tokens at a level.
func (g *Guard) Next(s State, level, tokens int32) State {
	node := &g.nodes[s]
	if node.level != level {
		return s
	}
	runs := node.runs
	for len(runs) > 1 {
		if half := len(runs) / 2; tokens > runs[half-1].end {
			runs = runs[half:]
		} else {
			runs = runs[:half]
		}
	}
	return g.decided(runs[0].next)
}

// Holds reports whether the guard holds in a marking given by level.
func (g *Guard) Holds(marking []int32) bool {
	s := g.Start
	for s > Holds {
		level := g.nodes[s].level
		s = g.Next(s, level, marking[level])
	}
	return s == Holds
}
