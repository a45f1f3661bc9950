package spn

// Heaps of pieces. Columns are declared and named as places are.

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const pieceShape = "write: piece name: A for 2, B after 1 for uniform(0, 2) weight 3"

// In a piece and a cell, a part that the file leaves out is nil.
type piece struct {
	name, weight *formula.Expr
	delay        *delay
	cells        []cell
}

type cell struct {
	column        *formula.Expr
	after, length *delay
}

// settle notes whether a statement belongs to a heap or to a net.
func (p *parser) settle(first formula.Token) {
	ofHeap := first.Is("column") || first.Is("piece")
	if !ofHeap && !first.Is("place") && !first.Is("transition") && !first.Is("measure") {
		return
	}
	if p.settled && ofHeap != p.file.heap {
		p.Fail(first.Line, "the file mixes a heap's columns and pieces with a net's places, transitions or measures", "give each a file of its own")
	}
	p.settled, p.file.heap = true, ofHeap
}

func (p *parser) column() *place {
	s := &place{name: p.declare(p.file.places)}
	p.file.stems[stem(s.name.Text)] = true
	return s
}

func (p *parser) piece() *piece {
	s := &piece{name: p.name("the piece's name", pieceShape)}
	p.Expect(":", pieceShape)
	for more := true; more; more = p.comma() {
		c := cell{column: p.name("a column", pieceShape)}
		if p.Accept("after") {
			c.after = p.time()
		}
		if p.Accept("for") {
			c.length = p.time()
		}
		s.cells = append(s.cells, c)
	}
	for !p.atStatementEnd() {
		switch {
		case s.weight == nil && p.Accept("weight"):
			s.weight = p.Formula()
		case s.delay == nil && p.Accept("delay"):
			s.delay = p.time()
		default:
			p.Unexpected("a comma, one weight, one delay or the end of the line", pieceShape)
			return s
		}
	}
	return s
}

// time reads a law, or a formula for a constant time.
func (p *parser) time() *delay {
	if slices.ContainsFunc(laws, p.Token.Is) && !p.isNumber(p.Token.Text) {
		return p.law()
	}
	return &delay{petri.Constant, []*formula.Expr{p.Formula()}}
}

func (s *piece) resolve(r *resolver) error {
	err := cmp.Or(r.constants("an index", s.name.Args...), r.constants("a piece's weight", s.weight))
	times := []*delay{s.delay}
	for _, c := range s.cells {
		if err, times = cmp.Or(err, r.constants("an index", c.column.Args...)), append(times, c.after, c.length); err != nil {
			return err
		}
	}
	for _, time := range times {
		if time != nil {
			err = cmp.Or(err, r.constants("a time", time.parameters...))
		}
	}
	return err
}

func (s *piece) expand(x *expander) (err error) {
	if !x.placed {
		return nil
	}
	own := heaps.Piece{Weight: 1}
	if own.Name, err = x.name(s.name); err != nil {
		return err
	}
	if s.weight != nil {
		if own.Weight, err = x.eval(s.weight); err != nil {
			return err
		}
	}
	if own.Delay, err = x.time(s.delay); err != nil {
		return err
	}
	for _, c := range s.cells {
		next, err := x.cell(c)
		if err != nil {
			return err
		}
		own.Cells = append(own.Cells, next)
	}
	if own.Weight == 0 {
		x.weightless = append(x.weightless, own.Name)
	} else if err := own.Validate(x.places.names); err != nil {
		return draft.Invalid(s.name.Line, err)
	} else {
		x.pieces = append(x.pieces, own)
	}
	return x.declare(&x.transitions, own.Name, s.name.Line)
}

func (x *expander) cell(c cell) (own heaps.Cell, err error) {
	name, err := x.name(c.column)
	if err != nil {
		return own, err
	}
	var declared bool
	if own.Column, declared = x.places.index[name]; !declared {
		return own, source.Fail(c.column.Line, "the column "+source.Quote(name)+" is not declared", source.Suggest(name, x.places.names, "declare it with column"))
	}
	if own.After, err = x.time(c.after); err != nil {
		return own, err
	}
	own.For, err = x.time(c.length)
	return own, err
}

// time returns nil for a time that is absent or 0.
func (x *expander) time(d *delay) (*petri.Delay, error) {
	if d == nil {
		return nil, nil
	}
	time, err := x.delay(d)
	if err != nil || time.Law == petri.Constant && slices.Equal(time.Parameters, []float64{0}) {
		return nil, err
	}
	return time, nil
}

// finishHeap turns what was expanded into a heap.
func (x *expander) finishHeap() error {
	if len(x.weightless) > 0 {
		x.net.Notef("weight 0 leaves out the pieces %s", source.List(x.weightless))
	}
	x.net.Heap, x.net.Places = &heaps.Heap{Columns: x.places.names, Pieces: x.pieces}, nil
	if err := x.net.Heap.Validate(); err != nil {
		return draft.Invalid(0, err)
	}
	return nil
}
