// Package heaps describes stochastic heaps of pieces: tasks that hold several resources
// at once, stacked as in Tetris. Package coalesce samples them.
//
// A [Heap] is plain data. Build one with keyed composite literals, since the structs may
// gain fields.
package heaps

import (
	"errors"
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// Heap grows by one piece at each step. The piece and its times are drawn afresh, and it
// falls until one of its cells rests on that cell's column.
type Heap struct {
	Name    string
	Columns []string // the resources
	Pieces  []Piece
}

// Piece is a task.
type Piece struct {
	Name string

	// Weight is positive. A piece is picked in proportion to it.
	Weight float64

	// Delay is one time that adds to the length of every cell. Nil stands for 0.
	Delay *petri.Delay

	Cells []Cell
}

// Cell is the part of a piece in one column. The lower contour there is After, and the
// upper one After + For + the piece's Delay. The times are independent, and nil stands for 0.
type Cell struct {
	Column     int // index into Heap.Columns
	After, For *petri.Delay
}

// Validate reports the first fault in the heap, or nil.
func (h *Heap) Validate() error {
	named := map[string]bool{"": true}
	for i, name := range h.Columns {
		if named[name] {
			return fmt.Errorf("column number %d is named %q; give each a name of its own", i+1, name)
		}
		named[name] = true
	}
	grows := false
	for i := range h.Pieces {
		p := &h.Pieces[i]
		if err := p.Validate(h.Columns); err != nil {
			return err
		}
		for _, c := range p.Cells {
			grows = grows || p.Delay != nil || c.For != nil
		}
	}
	if !grows {
		return errors.New("the heap has no piece that takes time; add one")
	}
	return nil
}

// Validate reports the first fault in a piece of a heap with those columns, or nil.
func (p *Piece) Validate(columns []string) error {
	if !(p.Weight > 0) || math.IsInf(p.Weight, 0) {
		return fmt.Errorf("piece %q has weight %v; give it a positive, finite one", p.Name, p.Weight)
	}
	if len(p.Cells) == 0 {
		return fmt.Errorf("piece %q covers no column; give it a cell", p.Name)
	}
	covered, times := map[int]bool{}, []*petri.Delay{p.Delay}
	for _, c := range p.Cells {
		switch {
		case c.Column < 0 || c.Column >= len(columns):
			return fmt.Errorf("piece %q covers column index %d; use 0 to %d", p.Name, c.Column, len(columns)-1)
		case covered[c.Column]:
			return fmt.Errorf("piece %q covers column %q twice; keep one cell", p.Name, columns[c.Column])
		}
		covered[c.Column], times = true, append(times, c.After, c.For)
	}
	for _, time := range times {
		if time == nil {
			continue
		}
		if err := time.Validate(); err != nil {
			return fmt.Errorf("piece %q %w", p.Name, err)
		}
	}
	return nil
}
