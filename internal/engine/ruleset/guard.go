package ruleset

// Guard is a condition that intervals on single places cannot express: that a function
// of the marking reaches a threshold. The function is a decision diagram, read from
// the top level down, which the guards of one transition share. It reads only levels at
// which the rule has a term, and is right only on markings that coupling can meet.
type Guard struct {
	Start     State
	nodes     []GuardNode // by state
	threshold float64
}

// State is what a guard knows after some levels.
type State int32

// The two states in which a guard is decided.
const (
	Fails State = 0
	Holds State = 1
)

// GuardNode is a node of the function's diagram.
type GuardNode struct {
	Level     int32
	Runs      []Run   // by rising end; the last one reaches to any count
	Low, High float64 // the function's least and greatest value from here on
}

// Run sends the token counts up to End, after those of the run before, to Next.
type Run struct {
	End  int32
	Next State
}

// NewGuard returns the condition that the function at a root reaches a threshold.
func NewGuard(nodes []GuardNode, root State, threshold float64) *Guard {
	g := &Guard{nodes: nodes, threshold: threshold}
	g.Start = g.decided(root)
	return g
}

func (g *Guard) decided(s State) State {
	switch node := &g.nodes[s]; {
	case node.High < g.threshold:
		return Fails
	case node.Low >= g.threshold:
		return Holds
	}
	return s
}

// Reads reports whether the tokens at a level matter in a state.
func (g *Guard) Reads(s State, level int32) bool { return g.nodes[s].Level == level }

// Next returns the state after reading the tokens at a level.
func (g *Guard) Next(s State, level, tokens int32) State {
	node := &g.nodes[s]
	if node.Level != level {
		return s
	}
	runs := node.Runs
	for len(runs) > 1 {
		if half := len(runs) / 2; tokens > runs[half-1].End {
			runs = runs[half:]
		} else {
			runs = runs[:half]
		}
	}
	return g.decided(runs[0].Next)
}

// Holds reports whether the guard holds in a marking given by level.
func (g *Guard) Holds(marking []int32) bool {
	s := g.Start
	for s > Holds {
		level := g.nodes[s].Level
		s = g.Next(s, level, marking[level])
	}
	return s == Holds
}
