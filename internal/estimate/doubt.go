package estimate

// Which estimates rest on too little evidence, and why.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/measure"
)

const (
	// A quantity needs enoughOccurrences of whatever moves it, and a transition that affects it
	// enoughFirings. A length is chosen to give ampleOccurrences, so that chance seldom decides.
	enoughOccurrences = 20
	enoughFirings     = 30
	ampleOccurrences  = 100

	// An excursion is large if one of them moves an estimate by more than this many standard
	// errors. The large ones together may make up as much of its mean, and no more.
	tolerated = 0.5

	// imbalanceChance is how often chance alone may make the flows of one place seem to disagree.
	imbalanceChance = 1e-7
)

const solveAdvice = "`coalesce solve` gives this net's exact values at once"

// doubts holds the reasons to distrust the quantities of a summary.
type doubts struct {
	*Summary
	tokens map[int]int // by waiting time: the column of its place

	// indirect has, by column, a reason that the column's own values do not show, or "".
	indirect []string
}

func (s *Summary) doubts() *doubts {
	d := &doubts{Summary: s, tokens: tokensColumns(s.Columns), indirect: make([]string, len(s.Columns))}
	links := s.links()
	for column := range s.Columns {
		if links[column].Unmeasured && s.seldomFired(column) {
			d.taint(links, column, fmt.Sprintf("it depends on %q, which can fire and hardly did", s.Columns[column].Name))
		}
	}
	strict := newLevel(1-imbalanceChance, s.Replications)
	for column := range s.Columns {
		if s.imbalanced(links[column].Flows, strict) {
			d.taint(links, column, fmt.Sprintf("the flows into and out of %q disagree", s.Columns[column].Name))
		}
	}
	for column := range s.Columns {
		if cause := s.missedExcursion(column, links[column].Excursions); cause != "" && d.indirect[column] == "" {
			d.indirect[column] = fmt.Sprintf("it depends on rare episodes that begin with %q, and too few of them occurred", cause)
		}
		if coversTheUnseen(&s.Columns[column], &s.ratios[column].top, float64(s.Replications)) {
			d.indirect[column] = ""
		}
		if s.cut > 0 {
			d.indirect[column] = "some replications met a burst of firings and were cut short, which biases it"
		}
	}
	return d
}

// links returns the outline's. With no outline, any transition may affect everything.
func (s *Summary) links() []Links {
	if s.Outline != nil {
		return s.Outline.Quantities
	}
	links, all := make([]Links, len(s.Columns)), make([]int, len(s.Columns))
	for column := range all {
		all[column] = column
	}
	for column, c := range s.Columns {
		if c.Kind == measure.Throughput && !c.constant() {
			links[column] = Links{Affects: all, Unmeasured: true}
		}
	}
	return links
}

// taint gives a reason to all that a column affects, directly or not, and that has none yet.
func (d *doubts) taint(links []Links, source int, reason string) {
	for pending := []int{source}; len(pending) > 0; {
		column := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, next := range links[column].Affects {
			if d.indirect[next] == "" && (!d.Columns[next].constant() || d.Columns[next].Kind != measure.Throughput) {
				d.indirect[next] = reason
				pending = append(pending, next)
			}
		}
	}
}

// firings returns the independent firings behind a throughput. Many in one replication may all
// be of one episode, so the replications that had none count too.
func (s *Summary) firings(column int) float64 {
	t := &s.ratios[column].top
	firings := t.mean * s.exposure()
	if t.least.value == 0 && t.least.count > 1 {
		return min(firings, t.n*math.Log(t.n/t.least.count))
	}
	return firings
}

func (s *Summary) seldomFired(column int) bool { return s.firings(column) < enoughFirings }

// imbalanced reports whether more tokens enter a place than leave it, or fewer, beyond chance.
func (s *Summary) imbalanced(flows []Flow, strict level) bool {
	surplus, noise := 0.0, 0.0
	for _, f := range flows {
		t, gain := &s.ratios[f.Column].top, float64(f.Gain)
		surplus += gain * t.mean
		noise += math.Abs(gain) * (t.standardError() + math.Sqrt(t.mean/s.exposure()))
	}
	return math.Abs(surplus) > strict.student*noise
}

// standardError is that of a column's mean, as its interval has it.
func (s *Summary) standardError(column int) float64 {
	t := &s.ratios[column].top
	if s.steady(column) {
		return t.standardError() + math.Sqrt(t.mean/s.exposure())
	}
	return t.standardError()
}

// missedExcursion returns the cause of excursions that matter to a column, and that are too
// large for the replications to have averaged them out. It is empty if there are none.
func (s *Summary) missedExcursion(column int, excursions []Excursion) string {
	unseen := func(x Excursion) bool { return s.seldomFired(x.Column) }
	return tooLarge(excursions, s.standardError(column), s.exposure(), unseen)
}

// tooLarge is missedExcursion for any standard error and exposure. Of an excursion whose rate is
// not known, one may have been missed if it is unseen.
func tooLarge(excursions []Excursion, standardError, exposure float64, unseen func(Excursion) bool) (cause string) {
	var up, down, largest float64
	for _, x := range excursions {
		shift := math.Abs(x.Size) / exposure
		switch {
		case x.Share == 0 && shift > 2*tolerated*standardError && unseen(x):
			return x.Cause
		case shift > tolerated*standardError:
			up += max(x.Share, 0)
			down += max(-x.Share, 0)
			if math.Abs(x.Share) > largest {
				cause, largest = x.Cause, math.Abs(x.Share)
			}
		}
	}
	if max(up, down) > tolerated*standardError {
		return cause
	}
	return ""
}

// coversTheUnseen reports whether the interval from n replications like a tally's is so wide that
// nothing unseen can matter. The starts are exact, so the markings that none of them met have a
// probability below about 3/n.
func coversTheUnseen(c *Column, t *tally, n float64) bool {
	reach := max(c.High-t.mean, t.mean-c.Low)
	return c.Kind != measure.WaitingTime && 3*reach/n <= 2*t.standardError()*math.Sqrt(t.n/n)
}

// direct returns the reason that a quantity's own values give, or "".
func (t *tally) direct() string {
	switch {
	case !t.varied():
		return "it never varied in these runs, and is not known to be constant"
	case t.occurrences() < enoughOccurrences:
		return fmt.Sprintf("it rests on fewer than %d rare occurrences", enoughOccurrences)
	case t.dominated():
		return "its runs are so skewed that one outweighs all the others"
	}
	return ""
}

// of returns why a column is not reliable, or "" if it is.
func (d *doubts) of(column int) string {
	c, r := &d.Columns[column], &d.ratios[column]
	switch {
	case c.Kind == measure.WaitingTime && c.High > 0:
		doubt := d.of(d.tokens[column])
		if r.bottom.least.value == 0 || c.constant() {
			doubt = cmp.Or(doubt, r.bottom.direct())
		}
		return doubt
	case c.constant():
		return ""
	case d.steady(column):
		return d.indirect[column]
	}
	return cmp.Or(d.indirect[column], r.top.direct())
}

// ofProbability is of for one count of a place's distribution.
func (d *doubts) ofProbability(place string, t *tally) string {
	column := slices.IndexFunc(d.Columns, func(c Column) bool { return c.Kind == measure.Tokens && c.Name == place })
	switch {
	case column < 0:
		return t.direct()
	case d.Columns[column].constant():
		return ""
	}
	return cmp.Or(d.indirect[column], t.direct())
}

func (s *Summary) solvable() bool { return s.Outline != nil && s.Outline.Solvable }

// Advice says what to try for a result that is not reliable, or that solve would answer at once.
// It may be empty.
func (s *Summary) Advice() string {
	if s.solvable() {
		return solveAdvice
	}
	d := s.doubts()
	doubted := slices.ContainsFunc(slices.Concat(s.distributions...), func(t tally) bool { return t.direct() != "" })
	for column := range s.Columns {
		_, known := s.interval(column)
		doubted = doubted || known && d.of(column) != ""
	}
	if doubted {
		return "for more evidence, add --precision 10% --precise NAME with the quantity that matters, or raise -n"
	}
	return ""
}
