package structure

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Entry is a non-zero element of a sparse vector.
type Entry struct {
	Index int
	Value int64
}

// Vector is a sparse vector, by rising index.
type Vector []Entry

// Bag returns the weights of some arcs, by place.
func Bag(arcs []petri.Arc) Vector {
	bag := make(Vector, len(arcs))
	for i, a := range arcs {
		bag[i] = Entry{a.Place, int64(a.Weight)}
	}
	slices.SortFunc(bag, func(a, b Entry) int { return cmp.Compare(a.Index, b.Index) })
	return bag
}

// Minus returns v - w.
func (v Vector) Minus(w Vector) Vector { return Combine(1, v, -1, w) }

// GCD returns the greatest common divisor of the values' sizes.
func (v Vector) GCD() (g int64) {
	for _, x := range v {
		for rest := max(x.Value, -x.Value); rest != 0; {
			g, rest = rest, g%rest
		}
	}
	return g
}

// Key returns a string that only equal vectors share.
func (v Vector) Key() string {
	var key []byte
	for _, x := range v {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(x.Index)), x.Value)
	}
	return string(key)
}

func (v Vector) at(index int) int64 {
	if i, found := slices.BinarySearchFunc(v, index, func(x Entry, i int) int { return cmp.Compare(x.Index, i) }); found {
		return v[i].Value
	}
	return 0
}

// Combine returns x·a + y·b.
func Combine(x int64, a Vector, y int64, b Vector) Vector {
	sum := make(Vector, 0, len(a)+len(b))
	for len(a) > 0 || len(b) > 0 {
		var next Entry
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Index < b[0].Index:
			next, a = Entry{a[0].Index, x * a[0].Value}, a[1:]
		case len(a) == 0 || b[0].Index < a[0].Index:
			next, b = Entry{b[0].Index, y * b[0].Value}, b[1:]
		default:
			next, a, b = Entry{a[0].Index, x*a[0].Value + y*b[0].Value}, a[1:], b[1:]
		}
		if next.Value != 0 {
			sum = append(sum, next)
		}
	}
	return sum
}
