// Package merge joins shards into the result of the unsharded run. It has one file open at a
// time, and one result in memory.
package merge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// mostNamed bounds the parts that one message names.
const mostNamed = 20

// Parts are all the shards of one run, each finished and intact.
type Parts struct {
	head    saved.Head // of the whole
	paths   []string   // by shard
	outcome saved.Outcome

	// Mixed says that the shards' replications differ in length, as those of two releases can.
	// Each is unbiased, so they may be averaged. The whole is said to have the least length.
	Mixed bool
}

// Check reads the files through. Its refusal names each that is amiss, and each shard that is
// missing.
func Check(ctx context.Context, paths []string) (*Parts, error) {
	p, byShard := &Parts{outcome: saved.Outcome{Complete: true}}, map[int]string{}
	var first *saved.Head // which all others must match
	var shortest, outlined *saved.Head
	var firstPath string
	var faults []string
	unplaced := false // some file may be a shard that seems to be missing
	for _, path := range paths {
		head, outcome, err := read(ctx, path, func([]byte) error { return nil })
		if err != nil && !errors.As(err, new(*saved.Refusal)) {
			return nil, err
		}
		if err != nil {
			faults, unplaced = append(faults, err.Error()), true
			continue
		}
		if first == nil {
			first, firstPath = head, path
		}
		shard := head.Run.Shard
		if difference := mismatch(head, first); difference != "" {
			faults, unplaced = append(faults, fmt.Sprintf("%s is not of the same run as %s: %s; give the parts of one run", path, firstPath, difference)), true
			continue
		}
		if other, repeated := byShard[shard.Index]; repeated {
			faults = append(faults, fmt.Sprintf("shard %v is repeated, in %s and %s; give it once", shard, other, path))
			continue
		}
		if !outcome.Complete {
			faults = append(faults, fmt.Sprintf("%s is incomplete; run --shard %v again with --resume", path, shard))
		}
		byShard[shard.Index] = path
		if shard.Index == 0 {
			p.head = *head
		}
		p.Mixed = p.Mixed || head.Run.Length() != first.Run.Length()
		if shortest == nil || head.Run.RunTime < shortest.Run.RunTime {
			shortest = head
		}
		if head.Layout.Outline != nil && (outlined == nil || shard.Index < outlined.Run.Shard.Index) {
			outlined = head
		}
		p.outcome.SetupSeconds += outcome.SetupSeconds
		p.outcome.SamplingSeconds += outcome.SamplingSeconds
	}
	indices := slices.Sorted(maps.Keys(byShard))
	report := text.Abridged(faults, "\n  ", mostNamed)
	if first != nil && len(indices) < first.Run.Shard.Count && (!unplaced || len(paths) < first.Run.Shard.Count) {
		if report != "" {
			report += "\n  "
		}
		report += missing(indices, first.Run.Shard.Count)
	}
	if report != "" {
		return nil, saved.Refuse("cannot merge:\n  %s", report)
	}
	for _, index := range indices {
		p.paths = append(p.paths, byShard[index])
	}
	p.head.Run.Shard, p.head.Version = nil, p.head.Run.Kind.Version()
	p.head.Run.SetLength(shortest.Run.Length())
	if outlined != nil {
		p.head.Layout.Quantities, p.head.Layout.Outline = outlined.Layout.Quantities, outlined.Layout.Outline
	}
	return p, nil
}

// read visits the results of a shard. One that is cut off after its head is merely incomplete.
func read(ctx context.Context, path string, visit func(row []byte) error) (_ *saved.Head, outcome saved.Outcome, err error) {
	file, err := saved.Open(ctx, path)
	if err != nil {
		return nil, outcome, err
	}
	defer file.Close()
	if unstarted, _ := file.Has(0, []byte(saved.UnstartedHead())); unstarted { // a failure to read recurs below
		return nil, outcome, saved.Refuse("%s is of a run that was stopped during set-up; run its shard again with --resume", path)
	}
	d, err := file.Document()
	switch {
	case errors.Is(err, saved.ErrCut):
		return nil, outcome, saved.Refuse("%s is incomplete; run its shard again with --resume", path)
	case err != nil:
		return nil, outcome, err
	case d.Run.Shard == nil:
		return nil, outcome, saved.Refuse("%s is not a shard; give only what runs with --shard wrote", path)
	}
	outcome, err = file.Rows(d, func(row []byte, _ int64) error { return visit(row) })
	switch {
	case errors.Is(err, saved.ErrCut):
		err = nil
	case errors.Is(err, errShape):
		err = file.Damaged(err.Error())
	}
	return &d.Head, outcome, err
}

// mismatch says how a shard differs from another, but for its index and the length of its replications.
func mismatch(head, other *saved.Head) string {
	id := head.Identity
	id.Run.SetLength(other.Run.Length())
	if id.Run.Shard.Count == other.Run.Shard.Count {
		id.Run.Shard = other.Run.Shard
	}
	if difference := id.Difference(&other.Identity); difference != "" {
		return difference
	}
	if !slices.Equal(head.Columns, other.Columns) || len(head.Layout.Quantities) != len(other.Layout.Quantities) {
		return "its columns differ"
	}
	return ""
}

// missing names the shards that are not among some, which are sorted, as ranges.
func missing(present []int, count int) string {
	var gaps []string
	next := 0
	for _, index := range append(slices.Clone(present), count) {
		if index == next+1 {
			gaps = append(gaps, strconv.Itoa(next))
		} else if index > next {
			gaps = append(gaps, fmt.Sprintf("%d-%d", next, index-1))
		}
		next = index + 1
	}
	return fmt.Sprintf("missing of the %d shards: %s; run each with --shard K/%d", count, text.Abridged(gaps, ", ", mostNamed), count)
}
