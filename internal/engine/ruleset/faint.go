package ruleset

// faintShare is the share of the steps below which a transition is as good as never drawn.
// The stream's 53 bits give such a share to three digits at best, and may round it to 0.
const faintShare = 1e-13

// Faint returns the timed transitions whose rates are too small, beside the others, for the
// event stream.
//
// They do no harm where trajectories meet without them. A step differs from that of an
// exact stream with a probability of about 2^-53 for each rule. So the law of a sample is off
// by at most that times the steps that it took, however far apart the rates are.
func (table *Table) Faint() (transitions []int) {
	widths := make([]float64, len(table.System.Net.Transitions))
	for _, rule := range table.Rules[:table.Timed] {
		widths[rule.Transition] += rule.Width
	}
	for t, width := range widths {
		if width > 0 && width < faintShare*table.Lambda {
			transitions = append(transitions, t)
		}
	}
	return transitions
}
