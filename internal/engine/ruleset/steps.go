package ruleset

import "github.com/coalesce-spn/coalesce/internal/run/splitmix"

// Steps are consecutive steps of a stream, in the order of time.
type Steps struct {
	Rules  []int32 // timed ones, by index
	Stream uint64  // an update.Stream
	Back   uint64  // how many steps before time 0 the first is
}

// Split returns the first n steps, or all if there are fewer, and the rest.
func (s Steps) Split(n int) (first, rest Steps) {
	n = min(n, len(s.Rules))
	return Steps{s.Rules[:n], s.Stream, s.Back}, Steps{s.Rules[n:], s.Stream, s.Back - uint64(n)}
}

// key starts the random choices that step i makes beyond its rule.
func (s Steps) key(i int) uint64 {
	return splitmix.Mix(splitmix.Mix(s.Stream+(s.Back-uint64(i))*splitmix.Gamma) + splitmix.Gamma)
}
