package update

// Skip returns the seed whose streams are those of another from an index on. There is one,
// since Mix is a bijection.
func Skip(seed, index uint64) uint64 { return unmix(Mix(seed) + index) }

// unmix inverts Mix. The factors are the inverses of its own, modulo 2^64.
func unmix(z uint64) uint64 {
	z = (z ^ z>>31 ^ z>>62) * 0x319642b2d24d8ec3
	z = (z ^ z>>27 ^ z>>54) * 0x96de1b173f119089
	return z ^ z>>30 ^ z>>60
}
