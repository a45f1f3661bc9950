package update

import "github.com/coalesce-spn/coalesce/internal/run/splitmix"

// Stream is the endless past of one sample: a uniform variate for each step before time 0. It is
// SplitMix64 used as a counter, so any step can be had at once. It is part of the product's
// interface, since changing it would change every sample.
type Stream uint64

// NewStream returns the stream of the sample with that index, from 0.
func NewStream(seed, index uint64) Stream { return Stream(splitmix.Mix(splitmix.Mix(seed) + index)) }

// Uniform returns the variate in [0, 1) of the step that is back steps before time 0. The step
// with back = 0 is applied last.
func (s Stream) Uniform(back uint64) float64 {
	return float64(splitmix.Bits(uint64(s), back)) / (1 << splitmix.Precision)
}

// Skip returns the seed whose streams are those of another from an index on. With it, several
// processes can share the samples of one seed.
func Skip(seed, index uint64) uint64 { return splitmix.Unmix(splitmix.Mix(seed) + index) }
