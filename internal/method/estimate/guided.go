package estimate

// Quantities that plain runs hardly ever see move. Each replication estimates those by steered
// excursions as well (package rare), and that value takes the place of its average.

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/rare"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/petri"
)

// mostGuides bounds the set-up where a precision is asked of very many rare quantities.
const mostGuides = 16

// findGuides takes each quantity that the precision names, or with no names each measure, and that
// some trial never saw move. It notes in the outline those for which it has found a guide.
func (e *Estimator) findGuides(ctx context.Context, q *quantities, o Options, s *survey, outline *Outline) error {
	const guiding = 0x6775696465 // keeps these events apart from all others
	tried := 0
	for column := range q.columns {
		c := &q.columns[column]
		if !o.covers(c) || len(o.Precise) == 0 && c.Kind != measure.Formula || c.constant() || tried == mostGuides ||
			math.IsInf(s.ratios[column].top.occurrences(), 0) {
			continue
		}
		target, possible := q.target(column)
		if !possible {
			continue
		}
		tried++
		// The default number of replications should do, with room to spare.
		deviation := o.Precision * math.Sqrt(defaultReplications) / 2.5
		random := rand.New(rand.NewPCG(splitmix.Mix(e.Seed^guiding), uint64(column)))
		g, err := rare.Learn(ctx, q.net, target, s.ends, deviation, random)
		if err != nil && !errors.Is(err, rare.ErrCut) {
			return err
		}
		outline.Quantities[column].Guided = g
	}
	return nil
}

// target takes the tokens of places, a throughput or a measure. It is not possible for a rate that a
// function of the degree gives, since no formula has that.
func (q *quantities) target(column int) (_ rare.Target, possible bool) {
	quantity, c := q.list[column], &q.columns[column]
	target, terms := rare.Target{Name: c.Name, Low: c.Low, High: c.High}, []*petri.Formula{petri.NumberOf(0)}
	for _, member := range quantity.Members {
		switch {
		case quantity.Kind == measure.Tokens:
			terms = append(terms, petri.TokensOf(member))
		case quantity.Kind == measure.Formula:
			terms = append(terms, q.net.Measures[member].Formula)
		case q.net.Transitions[member].Immediate:
			target.Immediates = append(target.Immediates, member)
		case q.net.Transitions[member].RateByDegree != nil:
			return target, false
		case !q.net.Transitions[member].Disabled:
			terms = append(terms, activity(&q.net.Transitions[member], measure.Throughput))
		}
	}
	target.Formula = petri.Add.Of(terms...)
	return target, true
}

// guidedFirings returns about how many firings the guides add to a replication.
func (o *Outline) guidedFirings() (firings int) {
	for _, links := range o.Quantities {
		if links.Guided != nil {
			firings += links.Guided.Firings
		}
	}
	return firings
}

// allGuided reports whether the precision asks for nothing that plain runs must give.
func (o Options) allGuided(q *quantities, outline *Outline) bool {
	for column := range q.columns {
		if c := &q.columns[column]; o.covers(c) && !c.constant() && outline.Quantities[column].Guided == nil {
			return false
		}
	}
	return outline.guidedFirings() > 0
}

// steer gives a replication's values their guided estimates, and reports whether one was cut short.
func (o *Outline) steer(ctx context.Context, run *markovRun, values []float64) (cut bool, err error) {
	for column, links := range o.Quantities {
		if links.Guided == nil {
			continue
		}
		values[column], err = links.Guided.NewFollower().Replicate(ctx, run.start, run.random)
		if errors.Is(err, rare.ErrCut) {
			cut = true
		} else if err != nil {
			return false, err
		}
	}
	return cut, nil
}

// guided reports whether a column's values come from steered excursions.
func (s *Summary) guided(column int) bool {
	return s.Length.Guided > 0 && s.Outline != nil && s.Outline.Quantities[column].Guided != nil
}

// Guided lists the quantities that were estimated by steered excursions.
func (s *Summary) Guided() (names []string) {
	for column, c := range s.Columns {
		if s.guided(column) {
			names = append(names, c.Name)
		}
	}
	return names
}

// ofGuided returns why a guided column is not reliable, or "" if it is. Excursions that miss a way to
// the target come out too low, with nothing in their own values to show it. So they are held against
// the sketch, and against what the probes found where the sketch did not go.
func (d *doubts) ofGuided(column int) string {
	const sketchSlack = 3
	if doubt := d.ratios[column].top.direct(); doubt != "" {
		return doubt
	}
	guide := d.Outline.Quantities[column].Guided
	x, _ := d.interval(column)
	reach, probed := max(math.Abs(x.High-guide.Usual), math.Abs(x.Low-guide.Usual)), 0.0
	for _, excursion := range d.Outline.Quantities[column].Excursions {
		if slices.Contains(guide.Unfollowed, excursion.Cause) {
			probed += excursion.Share
		}
	}
	if math.Abs(guide.Expected) > sketchSlack*reach || math.Abs(probed) > reach {
		return "the runs that were steered towards it found far less than the search before them"
	}
	if x.High-x.Low > math.Abs(guide.Expected) {
		return "the runs that were steered towards it are too few for how much they vary"
	}
	return ""
}
