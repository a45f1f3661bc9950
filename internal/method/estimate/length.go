package estimate

// Choosing a length at which the default number of replications has enough evidence.

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// The steps of a replication that are affordable, beside longest.
const (
	modestSteps     = 1 << 12 // for a quantity that is merely reported
	incidentalSteps = 1 << 14 // for everyday behaviour, where only guided quantities are asked for
	measureSteps    = 1 << 18 // for a measure, which the user wrote down
)

// affordable returns the most steps of a replication that a column's own evidence is worth.
func (o Options) affordable(c *Column) int {
	switch {
	case o.Precision > 0 && o.covers(c):
		return longest
	case c.Kind == measure.Formula:
		return measureSteps
	}
	return modestSteps
}

// wantsLongerTrials reports whether some quantity that is worth far longer runs moved in too few
// trials to tell how long those must be.
func (o Options) wantsLongerTrials(s *survey, outline *Outline) bool {
	const telling = 4 // occurrences
	for column := range s.Columns {
		c := &s.Columns[column]
		if affordable := o.affordable(c); affordable > modestSteps && 8*s.Length.Steps <= affordable &&
			!c.constant() && outline.Quantities[column].Guided == nil && !s.steady(column) && s.ratios[column].top.occurrences() < telling {
			return true
		}
	}
	return false
}

// choice is the longest of the affordable lengths that were asked for.
type choice struct{ Length }

// ask asks for a length, which must have at most so many steps. If it has up to twice as many, it
// is cut down to those, since lengths are asked for with room to spare.
func (c *choice) ask(base Length, factor float64, affordable int) {
	most := float64(affordable) / float64(base.Steps)
	if !(factor <= 2*most) {
		return
	}
	if length := base.times(min(factor, most)); length.Duration > c.Duration {
		c.Length = length
	}
}

// chooseLength lengthens the runs of the first survey wherever that is affordable and is expected
// to make a quantity reliable. The last survey has the longest trials.
func (o Options) chooseLength(first, last *survey, outline *Outline) Length {
	c := choice{first.Length}
	for column := range first.Columns {
		quantity, links := &first.Columns[column], &outline.Quantities[column]
		if links.Unmeasured {
			c.ask(last.Length, max(ampleOccurrences, 2*links.Needs)/projected(last.firings(column)), longest)
		}
		if quantity.constant() || quantity.Kind == measure.WaitingTime || links.Guided != nil {
			continue
		}
		affordable := o.affordable(quantity)
		if !last.steady(column) {
			occurrences := last.ratios[column].top.occurrences()
			if math.IsInf(occurrences, 0) && first.ratios[column].top.occurrences() < trials {
				occurrences = 3 * trials // every long trial had some
			}
			c.ask(last.Length, ampleOccurrences/projected(occurrences), affordable)
		}
		c.ask(first.Length, first.factorFor(column, links.Excursions), affordable)
		if !first.prominent(column, links.Excursions) || first.wide(column) {
			continue
		}
		rated := slices.DeleteFunc(slices.Clone(links.Excursions), func(x Excursion) bool { return x.Share == 0 })
		c.ask(first.Length, first.factorFor(column, rated), longest)
	}
	return c.Length
}

// wide reports whether a column's interval will be too wide for anything unseen to matter, as
// where the starts fall into several modes.
func (s *survey) wide(column int) bool {
	t := &s.ratios[column].top
	return !t.dominated() && coversTheUnseen(&s.Columns[column], t, defaultReplications)
}

// prominent reports whether a column is a measure, or the tokens of a place that is not nearly
// always empty. Excursions that are known to matter to those are worth the longest runs.
func (s *survey) prominent(column int, excursions []Excursion) bool {
	const slight = 1e-3 // tokens
	mean := s.ratios[column].top.mean
	for _, x := range excursions {
		mean += x.Share
	}
	kind := s.Columns[column].Kind
	return kind == measure.Formula || kind == measure.Tokens && mean >= slight
}

// factorFor returns how many times longer than the trials the replications must be for a column's
// excursions to average out. It may be infinite.
func (s *survey) factorFor(column int, excursions []Excursion) float64 {
	const spare = 2 // the replications should pass even where their variance comes out low
	deviation := s.standardError(column) * s.exposure()
	everyday := deviation * deviation / s.exposure()
	unseen := func(Excursion) bool { return true }
	suffices := func(factor float64) bool {
		exposure := factor * defaultReplications * s.Length.Duration
		standardError := math.Sqrt(variance(everyday, excursions, exposure) / exposure)
		return tooLarge(excursions, standardError, exposure, unseen) == ""
	}
	if suffices(1) {
		return 1
	}
	for factor := 2.0; spare*factor*float64(s.Length.Steps) <= 2*longest; factor *= 2 {
		if suffices(factor) {
			return spare * factor
		}
	}
	return math.Inf(1)
}

// variance returns the variance, for each unit of time, that runs of some exposure can be counted
// on to show. To the everyday variance it adds that of the excursions which occur often enough.
func variance(everyday float64, excursions []Excursion, exposure float64) float64 {
	for _, x := range excursions {
		if expected := x.Share / x.Size * exposure; expected >= 1 {
			everyday += x.Share * x.Size
		}
	}
	return everyday
}
