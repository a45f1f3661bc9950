package update

// The event stream is SplitMix64 used as a counter, so any step of any sample
// can be had at once, and nothing is stored. It is part of the product's
// interface: changing it changes every sample.

const gamma = 0x9e3779b97f4a7c15

// uniformBits is the precision of a uniform variate.
const uniformBits = 53

// Mix is SplitMix64's output function.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Stream is the endless past of one sample.
type Stream uint64

// NewStream returns the stream of the sample with that index, from 0.
func NewStream(seed, index uint64) Stream { return Stream(Mix(Mix(seed) + index)) }

// bits returns 2^53 × the variate of the step that is back steps before time 0.
func (s Stream) bits(back uint64) uint64 { return Mix(uint64(s)+back*gamma) >> (64 - uniformBits) }

// Uniform returns the variate in [0, 1) of the step that is back steps before
// time 0. The step with back = 0 is applied last.
func (s Stream) Uniform(back uint64) float64 { return float64(s.bits(back)) / (1 << uniformBits) }

// Steps are consecutive steps of a stream, in the order of time.
type Steps struct {
	Rules  []int32 // timed ones, by index
	Stream Stream
	Back   uint64 // how many steps before time 0 the first is
}

// Split returns the first n steps, or all if there are fewer, and the rest.
func (s Steps) Split(n int) (first, rest Steps) {
	n = min(n, len(s.Rules))
	return Steps{s.Rules[:n], s.Stream, s.Back}, Steps{s.Rules[n:], s.Stream, s.Back - uint64(n)}
}

// key starts the random choices that step i makes beyond its rule.
func (s Steps) key(i int) uint64 { return Mix(Mix(uint64(s.Stream)+(s.Back-uint64(i))*gamma) + gamma) }
