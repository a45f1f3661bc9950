package structure

import "github.com/coalesce-spn/coalesce/petri"

// NoBound stands for a place that no semiflow bounds by petri.MaxTokens.
const NoBound = -1

// PlaceBounds returns, for each place, the least bound on its tokens that one
// of the P-semiflows proves, or NoBound.
func PlaceBounds(net *petri.Net, flows []Vector) []int {
	const tooMany = 1 << 61 // a token sum beyond this proves nothing, and must not overflow
	bounds := make([]int, len(net.Places))
	for p := range bounds {
		bounds[p] = NoBound
	}
	for _, flow := range flows {
		var sum int64
		for _, x := range flow {
			sum = min(sum+x.Value*int64(net.Places[x.Index].Tokens), tooMany)
		}
		for _, x := range flow {
			if b := sum / x.Value; b <= petri.MaxTokens && (bounds[x.Index] == NoBound || int(b) < bounds[x.Index]) {
				bounds[x.Index] = int(b)
			}
		}
	}
	return bounds
}
