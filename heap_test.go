package coalesce_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// Two resources serve tasks of their own, and now and then one that needs both.
func ExampleHeapSampler() {
	unit := &petri.Delay{Law: petri.Constant, Parameters: []float64{1}}
	heap := &heaps.Heap{Columns: []string{"left", "right"}, Pieces: []heaps.Piece{
		{Name: "a", Weight: 1, Delay: unit, Cells: []heaps.Cell{{Column: 0}}},
		{Name: "b", Weight: 1, Delay: unit, Cells: []heaps.Cell{{Column: 1}}},
		{Name: "both", Weight: 1, Delay: unit, Cells: []heaps.Cell{{Column: 0}, {Column: 1}}},
	}}
	sampler, err := coalesce.NewHeapSampler(heap, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	growth, err := sampler.Growth(context.Background(), 1, coalesce.EstimateOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", growth.Rate.Value) // exactly (2 + 1/√5)/3
	// Output: 0.82
}

func TestBadHeapsAndOptionsAreErrors(t *testing.T) {
	heap, err := coalesce.LoadHeap("examples/tasks.heap", coalesce.LoadOptions{})
	testnet.Must(t, err)
	_, notAHeap := coalesce.LoadHeap("examples/review.spn", coalesce.LoadOptions{})
	_, notANet := coalesce.Load("examples/tasks.heap", coalesce.LoadOptions{})
	errs := []error{notAHeap, notANet}
	for _, bad := range []*heaps.Heap{
		nil, {}, {Columns: []string{"a", "a"}}, {Columns: heap.Columns[:1], Pieces: heap.Pieces},
		{Columns: heap.Columns, Pieces: []heaps.Piece{{Cells: heap.Pieces[0].Cells}}}, {Columns: heap.Columns, Pieces: []heaps.Piece{{Weight: 1}}},
	} {
		_, err := coalesce.NewHeapSampler(bad, coalesce.Options{})
		errs = append(errs, err)
	}
	sampler, err := coalesce.NewHeapSampler(heap, coalesce.Options{})
	testnet.Must(t, err)
	for _, err := range sampler.Profiles(t.Context(), 1, -1) {
		errs = append(errs, err)
	}
	for i, err := range errs {
		if !errors.Is(err, coalesce.ErrInvalid) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}
