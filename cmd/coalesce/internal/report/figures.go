package report

// Histograms, modes and coupling curves.

import (
	"fmt"
	"html/template"
	"slices"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/chart"
	"github.com/coalesce-spn/coalesce/internal/text"
)

func (r *Report) histograms() (figures []figure) {
	law := func(e *estimates, place string) []coalesce.Value {
		if e == nil {
			return nil
		}
		return e.Distributions[slices.IndexFunc(e.Distributions, func(d coalesce.Distribution) bool { return d.Place == place })].Probability
	}
	if r.estimates == nil && r.solution == nil {
		return nil
	}
	for _, place := range r.histogramPlaces() {
		figures = append(figures, figure{place, chart.Histogram(law(r.estimates, place), law(asEstimates(r.solution), place))})
	}
	return figures
}

type modesView struct {
	*coalesce.Diagnosis
	Count           int
	Reached, Lasted string
	Head            []string
	Rows            [][]string // the mean tokens of the telling places
	Abridged        bool
	Markings        []string
	Joined          string
	Plateau         template.HTML
}

func newModesView(d *coalesce.Diagnosis, s Subject) *modesView {
	const mostModes = 8
	if d == nil {
		return nil
	}
	v := &modesView{Diagnosis: d, Count: len(d.Survivors), Reached: count(int(d.ReachedSteps), "step"), Lasted: count(int(d.PlateauSteps), "step")}
	if v.Count == 1 {
		return v
	}
	listed := min(v.Count, mostModes)
	v.Head, v.Abridged = []string{"place"}, listed < v.Count || len(d.Telling) > shortList
	for mode, marking := range d.Survivors[:listed] {
		var marked []string
		for p, tokens := range marking {
			if tokens > 0 {
				marked = append(marked, text.Term(int64(tokens), s.Net.Places[p].Name))
			}
		}
		v.Head, v.Markings = append(v.Head, fmt.Sprint("mode ", mode)), append(v.Markings, text.Sum(marked, shortList))
	}
	for _, t := range d.Telling[:min(len(d.Telling), shortList)] {
		v.Rows = append(v.Rows, append([]string{t.Place}, mapped(t.MeanTokens[:listed], func(x float64) string { return fmt.Sprintf("%.3g", x) })...))
	}
	v.Joined = text.Abridged(mapped(d.Joining, text.Name), ", ", shortList)
	v.Plateau, _ = chart.CouplingCurves(d.Trace)
	return v
}

type couplingView struct {
	Start, Horizon, Met string
	Markings, Nodes     template.HTML
}

func newCouplingView(trace []coalesce.TracePoint) *couplingView {
	if len(trace) == 0 {
		return nil
	}
	last := trace[len(trace)-1]
	met := trace[slices.IndexFunc(trace, func(p coalesce.TracePoint) bool { return p.Markings.Cmp(last.Markings) == 0 })]
	v := &couplingView{Start: text.Count(trace[0].Markings), Horizon: count(int(last.Step), "step"), Met: count(int(met.Step), "step")}
	v.Markings, v.Nodes = chart.CouplingCurves(trace)
	return v
}
