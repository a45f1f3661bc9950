package simulate

// Markings packed into words, so that a few additions test and fire a transition.

import (
	"math/bits"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// field is where a place's tokens lie. The bit above them is its guard, and is 0 in a marking.
type field struct {
	word         int32
	shift, width uint8
}

func (f field) most() int { return 1<<f.width - 1 }

func (f field) guard() uint64 { return 1 << (f.shift + f.width) }

// packing lays out the places. Its last word has none, and stands in where a step needs only one.
type packing struct {
	fields []field
	guards []uint64 // by word
}

func newPacking(bounds []int) packing {
	p := packing{guards: []uint64{0}}
	used := 0
	for _, bound := range bounds {
		width := bits.Len(uint(bound))
		if used+width+1 > 64 {
			p.guards = append(p.guards, 0)
			used = 0
		}
		f := field{int32(len(p.guards) - 1), uint8(used), uint8(width)}
		p.fields = append(p.fields, f)
		p.guards[f.word] |= f.guard()
		used += width + 1
	}
	p.guards = append(p.guards, 0)
	return p
}

func (p *packing) get(words []uint64, place int32) int {
	f := p.fields[place]
	return int(words[f.word]>>(f.shift&63)) & f.most()
}

// set reports whether the tokens fit.
func (p *packing) set(words []uint64, place int32, tokens int) bool {
	f := p.fields[place]
	words[f.word] = words[f.word]&^(uint64(f.most())<<f.shift) | uint64(tokens&f.most())<<f.shift
	return tokens <= f.most()
}

// wordStep is what a step does to one word. Adding probe carries into the guard of each field that
// has enough tokens, or too many. The step is enabled if just the guards in want are then set.
type wordStep struct{ probe, want, delta uint64 }

// step tests and fires a transition on two different words.
type step struct {
	parts [2]wordStep
	words [2]int32

	transition int32
	sequel     sequel
}

// sequel is what is left to do once a step has passed its test.
type sequel uint32

const (
	nothing    sequel = iota
	settling          // immediate transitions may be enabled
	everything        // the test was only a part of the firing rule, and the step changed nothing
)

// newStep takes the terms of an event in the declared order of places. The step is whole if it could
// take them all in, and is not possible if one needs more tokens than its place ever has.
func (p *packing) newStep(terms []event.Term) (s step, whole, possible bool) {
	spare := int32(len(p.guards) - 1)
	s.words, whole = [2]int32{0, spare}, true
	used := 0
	for _, term := range terms {
		f := p.fields[term.Level]
		if int(term.Min) > f.most() || term.Min > term.Max {
			return s, false, false
		}
		if used == 0 || s.words[used-1] != f.word {
			if used == len(s.words) {
				whole = false
				continue
			}
			s.words[used] = f.word
			used++
		}
		part, capped := &s.parts[used-1], int(term.Max) < f.most()
		part.delta += uint64(int64(term.Delta) << f.shift)
		switch {
		case term.Min > 0:
			part.probe += uint64(f.most()+1-int(term.Min)) << f.shift
			part.want |= f.guard()
			whole = whole && !capped
		case capped:
			part.probe += uint64(f.most()-int(term.Max)) << f.shift
		}
	}
	if p.small() && s.words[0] == 1 {
		s.words, s.parts = [2]int32{0, 1}, [2]wordStep{{}, s.parts[0]}
	}
	return s, whole, true
}

// small reports whether two words hold the marking. Part i of each step is then for word i.
func (p *packing) small() bool { return len(p.guards) <= 3 }

// wrong returns the guards that fail the test.
func (w *wordStep) wrong(word, guards uint64) uint64 { return (word+w.probe)&guards ^ w.want }

// ifZero returns all ones for 0, and otherwise 0. It takes no branch, since none could be predicted.
func ifZero(x uint64) uint64 {
	_, borrow := bits.Sub64(x, 1, 0)
	return -borrow
}

// enabled returns all ones if the step passes its test, and otherwise 0.
func (s *step) enabled(words, guards []uint64) uint64 {
	a, b := s.words[0], s.words[1]
	return ifZero(s.parts[0].wrong(words[a], guards[a]) | s.parts[1].wrong(words[b], guards[b]))
}
