// Package splitmix is the generator SplitMix64, used as a counter: any of its numbers can be had at
// once, and nothing is stored. Every sample depends on it, so it must never change.
package splitmix

// Gamma is the step of the counter.
const Gamma = 0x9e3779b97f4a7c15

// Precision is the number of bits in a uniform variate.
const Precision = 53

// Mix is the output function.
func Mix(z uint64) uint64 {
	z = Top(z)
	return z ^ z>>31
}

// Top is Mix as far as its top 31 bits go.
func Top(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	return (z ^ z>>27) * 0x94d049bb133111eb
}

// Unmix inverts Mix. The factors are the inverses of its own, modulo 2^64.
func Unmix(z uint64) uint64 {
	z = (z ^ z>>31 ^ z>>62) * 0x319642b2d24d8ec3
	z = (z ^ z>>27 ^ z>>54) * 0x96de1b173f119089
	return z ^ z>>30 ^ z>>60
}

// Bits returns 2^53 times the uniform variate with an index, of the sequence that a key names.
func Bits(key, index uint64) uint64 { return Mix(key+index*Gamma) >> (64 - Precision) }
