package draft

// Unwritable refuses to write a net that the target format cannot hold.
type Unwritable struct {
	Format string // as people call it, such as "PNML"
	Cause  string // names the transition or place
	Remedy string
}

func (e *Unwritable) Error() string {
	return "the net cannot be written as " + e.Format + ": " + e.Cause + "; " + e.Remedy
}
