package saturation

import (
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// fence keeps a search within caps. A firing that would take a level beyond its cap
// is left out, and noted.
type fence struct {
	caps    []int32
	clipped []bool
	onClip  func() // called at the first such firing, if not nil
	watch   func() // called whenever a node grows, if not nil
}

func (f *fence) clip(level int32) {
	if f.clipped[level] = true; f.onClip != nil {
		f.onClip()
		f.onClip = nil
	}
}

// capped returns a fence at that many tokens, for the levels with no proven bound.
func (x *explorer) capped(tokens int) *fence {
	f := &fence{caps: make([]int32, len(x.system.Initial)), clipped: make([]bool, len(x.system.Initial))}
	for level := range f.caps {
		if f.caps[level] = int32(tokens); x.bounded(int32(level)) {
			f.caps[level] = petri.MaxTokens
		}
	}
	return f
}

// bounded reports whether a level has a proven bound.
func (x *explorer) bounded(level int32) bool {
	return x.options.Bounds != nil && x.options.Bounds[x.system.Place[level]] != structure.NoBound
}
