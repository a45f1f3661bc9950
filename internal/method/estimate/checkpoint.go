package estimate

// A summary as bytes, bit for bit. The encoding is part of the saved format, which
// docs/long-runs.md describes.

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

const tallyWords = 6

// words lists what a tally holds beside its count, which is the summary's.
func (t *tally) words() []*float64 {
	return []*float64{&t.mean, &t.squares, &t.least.value, &t.least.count, &t.most.value, &t.most.count}
}

// walk visits the summary's numbers in the order in which they are saved.
func (s *Summary) walk(visit func(words ...*float64)) {
	for i := range s.ratios {
		r := &s.ratios[i]
		visit(r.top.words()...)
		if s.Columns[i].Kind == measure.WaitingTime {
			visit(append(r.bottom.words(), &r.products)...)
		}
	}
	for _, tallies := range s.distributions {
		for i := range tallies {
			visit(tallies[i].words()...)
		}
	}
}

// Checkpoint returns all that the replications have added.
func (s *Summary) Checkpoint() []byte {
	data := binary.BigEndian.AppendUint64(nil, uint64(s.Replications))
	for _, tallies := range s.distributions {
		data = binary.BigEndian.AppendUint64(data, uint64(len(tallies)))
	}
	s.walk(func(words ...*float64) {
		for _, x := range words {
			data = binary.BigEndian.AppendUint64(data, math.Float64bits(*x))
		}
	})
	if s.cut > 0 {
		data = binary.BigEndian.AppendUint64(data, uint64(s.cut))
	}
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// Restored returns the summary of a checkpoint, with the design of s, or nil
// if the checkpoint is damaged or of another shape.
func (s *Summary) Restored(checkpoint []byte) *Summary {
	end := len(checkpoint) - crc32.Size
	if end < 8*(1+len(s.Distributions)) || end%8 != 0 || binary.BigEndian.Uint32(checkpoint[end:]) != crc32.ChecksumIEEE(checkpoint[:end]) {
		return nil
	}
	data := checkpoint[:end]
	next := func() (word uint64) {
		word, data = binary.BigEndian.Uint64(data), data[8:]
		return word
	}
	r := NewSummary(s.Design)
	r.Replications = int(next())
	counted, words := tally{n: float64(r.Replications)}, tallyWords*len(r.Columns)+(tallyWords+1)*r.divisors
	for i := range r.distributions {
		counts := next()
		if counts > uint64(end/8) || words > end/8 {
			return nil
		}
		r.distributions[i], words = slices.Repeat([]tally{counted}, int(counts)), words+tallyWords*int(counts)
	}
	if r.Replications < 0 || len(data) != 8*words && len(data) != 8*(words+1) {
		return nil
	}
	for i := range r.ratios {
		r.ratios[i] = ratio{top: counted, bottom: counted}
	}
	r.walk(func(words ...*float64) {
		for _, x := range words {
			*x = math.Float64frombits(next())
		}
	})
	if len(data) > 0 {
		r.cut = int(next())
	}
	return r
}
