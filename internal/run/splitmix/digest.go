package splitmix

import "fmt"

// Digest sums up a list of samples, so that two programs can compare theirs. It
// starts at zero.
type Digest uint64

// Add takes in the next marking.
func (d *Digest) Add(marking []int) {
	for _, tokens := range marking {
		*d = Digest(Mix(uint64(*d) + uint64(tokens) + 1))
	}
}

func (d Digest) String() string { return fmt.Sprintf("%016x", uint64(d)) }
