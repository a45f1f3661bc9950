// Package trajectory steps plain markings: one, a pair that bounds others, or a
// list of many.
//
// Markings are packed into 64-bit words, a field for each level with a spare bit
// above it. One addition and one subtraction then test all of a rule's conditions
// in a word, by the carries into the spare bits, and one more addition fires it.
// Most rules touch one word. Whether a random rule fires is a coin toss that a
// processor cannot predict, so the firing goes through a mask and not a branch.
package trajectory

import (
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

// Program is a table of rules compiled for packed markings. Goroutines may share it.
type Program struct {
	table  *ruleset.Table
	fields []Field // by level
	words  int
	terms  []term // the first of rule r is terms[r]

	// The fields of one bit, as a mask for each word, and the wider ones.
	bits []uint64
	wide []Field
}

// Field says where a level's tokens lie.
type Field struct {
	Word  int32
	Shift uint32
	Mask  uint64 // of the tokens, once shifted down
}

// Of reads the field from its word.
func (f *Field) Of(word uint64) int32 { return int32(word >> (f.Shift & 63) & f.Mask) }

// term is what a rule asks of one word and does to it. The assembly knows its layout.
type term struct {
	low   uint64 // word + low has a field's spare bit set if there are enough tokens
	high  uint64 // high - word has it set if there are not too many
	spare uint64 // the spare bits of the rule's fields
	delta uint64
	word  int32
	next  int32 // the rule's next term, or last; or guarded, in its first term
}

const (
	last    = 0
	guarded = -1
)

// failsEither is not zero if one word has too few tokens for the term, or another too many.
func (t *term) failsEither(few, many uint64) uint64 {
	return t.spare &^ ((few + t.low) & (t.high - many))
}

func (t *term) fails(word uint64) uint64 { return t.failsEither(word, word) }

// Compile prepares a table's rules for markings within bounds, by level, that no
// rule leads out of.
func Compile(table *ruleset.Table, bounds []int32) *Program {
	p := &Program{table: table, fields: make([]Field, len(bounds)), words: 1, terms: make([]term, len(table.Rules))}
	masks, used := []uint64{0}, 0 // the bits of all fields, by word
	for level, bound := range bounds {
		width := bits.Len32(uint32(bound))
		if used+width+1 > 64 {
			p.words, used, masks = p.words+1, 0, append(masks, 0)
		}
		f := Field{int32(p.words - 1), uint32(used), 1<<width - 1}
		p.fields[level], used = f, used+width+1
		masks[f.Word] |= f.Mask << f.Shift
	}
	p.bits = slices.Clone(masks)
	for _, f := range p.fields {
		if f.Mask > 1 {
			p.wide = append(p.wide, f)
			p.bits[f.Word] &^= f.Mask << f.Shift
		}
	}
	for r := range table.Rules {
		at := r
		for i, t := range table.Rules[r].Terms {
			f := p.fields[t.Level]
			if i > 0 && f.Word != p.terms[at].word {
				p.terms[at].next, at = int32(len(p.terms)), len(p.terms)
				p.terms = append(p.terms, term{})
			}
			w := &p.terms[at]
			if w.spare == 0 {
				w.word, w.high = f.Word, masks[f.Word] // other fields must not borrow
			}
			// The bound is a condition too. No real marking fails it, but an interval may.
			spare, most := f.Mask+1, uint64(min(t.Max, bounds[t.Level]-max(t.Delta, 0)))
			w.spare |= spare << f.Shift
			w.low |= (spare - uint64(t.Min)) << f.Shift
			w.high = w.high&^(f.Mask<<f.Shift) | (spare+most)<<f.Shift
			w.delta += uint64(t.Delta) << f.Shift
		}
		if table.Rules[r].Guard != nil {
			p.terms[r].next = guarded
		}
	}
	return p
}

// Words returns the length of a packed marking.
func (p *Program) Words() int { return p.words }

// Field returns the place of a level in a packed marking.
func (p *Program) Field(level int32) Field { return p.fields[level] }

// Span returns a field that covers the levels from first up to end, which must share a word.
func (p *Program) Span(first, end int32) Field {
	span, last := p.fields[first], p.fields[end-1]
	span.Mask = (last.Mask+1)<<(last.Shift-span.Shift) - 1
	return span
}

// Pack writes a marking, given by level, into words.
func (p *Program) Pack(words []uint64, marking []int32) {
	clear(words)
	for level, f := range p.fields {
		words[f.Word] |= uint64(marking[level]) << f.Shift
	}
}

// Unpack is the reverse of Pack.
func (p *Program) Unpack(marking []int32, words []uint64) {
	for level, f := range p.fields {
		marking[level] = f.Of(words[f.Word])
	}
}

// passMask returns all ones if nothing failed, and else zero.
func passMask(failed uint64) uint64 {
	var mask uint64
	if failed == 0 {
		mask = ^mask // a conditional move
	}
	return mask
}
