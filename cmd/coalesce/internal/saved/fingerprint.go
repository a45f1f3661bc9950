package saved

// The encoding that is hashed is part of the saved format, and must never change. So it is
// spelt out here, down to the words for operations, and leans on no printer or Go constant.
// A feature that nets gain later is to be encoded only where a net has it.

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

var operations = map[petri.Op]string{
	petri.Number: "number", petri.Tokens: "tokens", formula.Degree: "degree",
	petri.Neg: "neg", petri.Not: "not", petri.Floor: "floor", petri.Ceil: "ceil", petri.Trunc: "trunc", petri.Abs: "abs",
	petri.Sqrt: "sqrt", petri.Exp: "exp", petri.Log: "log",
	petri.Sub: "sub", petri.Div: "div", petri.Mod: "mod", petri.Rem: "rem", petri.Pow: "pow", petri.Binomial: "binomial",
	petri.Less: "<", petri.LessEq: "<=", petri.Greater: ">", petri.GreaterEq: ">=", petri.Equal: "==", petri.NotEqual: "!=",
	petri.Add: "add", petri.Mul: "mul", petri.Min: "min", petri.Max: "max", petri.And: "and", petri.Or: "or", petri.If: "if",
}

// encoder writes to a hash, which cannot fail. A number takes 8 bytes, most significant
// first, and a text or a list comes after its length.
type encoder struct{ w *bufio.Writer }

func digest(kind string, encode func(encoder)) string {
	hash := sha256.New()
	e := encoder{bufio.NewWriter(hash)}
	e.text(kind)
	encode(e)
	_ = e.w.Flush()
	return hex.EncodeToString(hash.Sum(nil))
}

func (e encoder) word(x uint64) {
	_, _ = e.w.Write(binary.BigEndian.AppendUint64(e.w.AvailableBuffer(), x))
}

func (e encoder) whole(n int) { e.word(uint64(n)) }

func (e encoder) real(x float64) {
	if x == 0 {
		x = 0 // not -0
	}
	e.word(math.Float64bits(x))
}

func (e encoder) text(s string) {
	e.whole(len(s))
	_, _ = e.w.WriteString(s)
}

func (e encoder) flag(set bool) bool {
	if set {
		e.whole(1)
	} else {
		e.whole(0)
	}
	return set
}

func list[T any](e encoder, items []T, encode func(T)) {
	e.whole(len(items))
	for _, item := range items {
		encode(item)
	}
}

// Fingerprint identifies a valid net that was read from a file or is built in. Its own name is
// left out, since that may come from the path.
func Fingerprint(net *petri.Net) string {
	return digest("net", func(e encoder) {
		list(e, net.Places, func(p petri.Place) { e.text(p.Name); e.text(p.Folded); e.whole(p.Tokens) })
		list(e, net.Transitions, e.transition)
		list(e, net.Measures, func(m petri.Measure) { e.text(m.Name); e.formula(m.Formula) })
	})
}

// HeapFingerprint is Fingerprint for a heap of pieces.
func HeapFingerprint(heap *heaps.Heap) string {
	return digest("heap", func(e encoder) {
		list(e, heap.Columns, e.text)
		list(e, heap.Pieces, func(p heaps.Piece) {
			e.text(p.Name)
			e.real(p.Weight)
			e.delay(p.Delay)
			list(e, p.Cells, func(c heaps.Cell) { e.whole(c.Column); e.delay(c.After); e.delay(c.For) })
		})
	})
}

// OrderFingerprint identifies an order of places. That of nil is empty.
func OrderFingerprint(places []int) string {
	if places == nil {
		return ""
	}
	return digest("order", func(e encoder) { list(e, places, e.whole) })[:16]
}

func (e encoder) transition(t petri.Transition) {
	e.text(t.Name)
	e.text(t.Folded)
	for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Inhibitors} {
		list(e, arcs, func(a petri.Arc) { e.whole(a.Place); e.whole(a.Weight) })
	}
	e.formula(t.Guard)
	list(e, t.Assignments, func(a petri.Assignment) { e.whole(a.Place); e.formula(a.Tokens) })
	e.flag(t.Disabled)
	e.flag(t.Immediate)
	e.whole(t.Priority)
	e.real(t.Rate)
	e.formula(t.RateFormula)
	e.flag(t.MassAction)
	if !e.flag(t.Servers == petri.Infinite) {
		e.whole(max(t.Servers, 1))
	}
	if e.flag(t.RateByDegree != nil) {
		e.byDegree(t.RateByDegree.(*formula.DegreeRate).Formula) // readers make no other kind
	}
	e.delay(t.Delay)
	e.real(t.Route)
}

func (e encoder) delay(d *petri.Delay) {
	if e.flag(d != nil) {
		e.text(string(d.Law))
		list(e, d.Parameters, e.real)
	}
}

func (e encoder) operation(op petri.Op, value float64) {
	word, known := operations[op]
	if !known {
		panic(fmt.Sprint("saved: no word for operation ", op))
	}
	if e.text(word); op == petri.Number {
		e.real(value)
	}
}

func (e encoder) formula(f *petri.Formula) {
	if !e.flag(f != nil) {
		return
	}
	if e.operation(f.Op, f.Value); f.Op == petri.Tokens {
		e.whole(f.Place)
	}
	list(e, f.Args, e.formula)
}

func (e encoder) byDegree(x *formula.Expr) {
	e.operation(x.Op, x.Value)
	list(e, x.Args, e.byDegree)
}
