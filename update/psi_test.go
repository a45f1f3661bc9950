package update

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/mxd"
)

const bound = 2

// box lists the markings with at most bound tokens a place.
func box(places int) [][]int32 {
	markings := [][]int32{make([]int32, places)}
	for p := range places {
		for _, m := range markings {
			for tokens := range int32(bound) {
				next := slices.Clone(m)
				next[p] = tokens + 1
				markings = append(markings, next)
			}
		}
	}
	return markings
}

func moved(e *event.Event, m []int32) []int32 {
	next := slices.Clone(m)
	if e.Add(next, 1); slices.Min(next) < 0 || slices.Max(next) > bound {
		return nil
	}
	return next
}

// expectImages compares a relation with a partial function on markings.
func expectImages(t *testing.T, f *mdd.Forest, s *mxd.Space, r mxd.Relation, random *rand.Rand, want func([]int32) []int32) {
	t.Helper()
	markings := box(f.Levels())
	set, post, pre := mdd.Empty, mdd.Empty, mdd.Empty
	for _, m := range markings {
		if random.IntN(3) == 0 {
			set = f.Unite(set, f.Singleton(m))
		}
	}
	for _, m := range markings {
		next := want(m)
		if next != nil && f.Contains(set, m) {
			post = f.Unite(post, f.Singleton(next))
		}
		if next != nil && f.Contains(set, next) {
			pre = f.Unite(pre, f.Singleton(m))
		}
	}
	for range 2 {
		if s.PostImage(set, r) != post || s.PreImage(set, r) != pre {
			t.Fatal("an image differs from that of plain sets")
		}
		if f.CollectionDue() {
			f.Collect(set, post, pre)
			s.Pairs().Collect()
		}
	}
}

func TestRelationsAgreeWithPlainSets(t *testing.T) {
	for seed := range uint64(200) {
		net := testnet.Random(seed)
		places := len(net.Places)
		if places > 5 {
			continue
		}
		random, config := rand.New(rand.NewPCG(seed, 2)), mdd.Config{Stress: seed%2 == 0}
		system, f := event.New(net, random.Perm(places)), mdd.New(places, config)
		s := mxd.NewSpace(f, slices.Repeat([]int32{bound}, places), config)
		check := func(e *event.Event) {
			degreeAt := func(m []int32) int { return system.Transition(e).Degree(system.Marking(m)) }
			step, degree := s.Keep(encoder{s}.step(e)), s.Pairs().Keep(encoder{s}.degree(e))
			for _, m := range box(places) {
				pair := make([]int32, 2*places)
				for level, tokens := range m {
					pair[2*level] = tokens
				}
				if got := s.Pairs().Evaluate(degree, pair); int(got) != degreeAt(m) {
					t.Fatalf("seed %d: EDEG%v = %d, want %d", seed, m, got, degreeAt(m))
				}
			}
			expectImages(t, f, s, step, random, func(m []int32) []int32 { return moved(e, m) })
			for _, fires := range []func(int) bool{
				func(d int) bool { return d >= 1 }, func(d int) bool { return d >= 2 }, func(d int) bool { return d == 1 },
			} {
				psi := s.Keep(s.OrStay(step, s.Pairs().Where(degree, func(d int64) bool { return fires(int(d)) })))
				expectImages(t, f, s, psi, random, func(m []int32) []int32 {
					if fires(degreeAt(m)) {
						return moved(e, m)
					}
					return m
				})
				expectImages(t, f, s, s.Keep(s.Combine(mdd.Intersection, psi, s.Any())), random, func(m []int32) []int32 {
					if fires(degreeAt(m)) && e.Moves() {
						return nil
					}
					return m
				})
			}
		}
		for i := range system.Events {
			testnet.Must(t, f.Try(t.Context(), func() { check(&system.Events[i]) }))
		}
	}
}
