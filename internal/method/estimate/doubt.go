package estimate

// Which estimates rest on too little evidence, and why.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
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
	if s.Outline == nil {
		for column := range s.Columns {
			d.indirect[column] = "these shards are of format version 1, whose runs did not look for rare events"
		}
		return d
	}
	links := s.Outline.Quantities
	for column, c := range s.Columns {
		switch {
		case links[column].Unmeasured && s.seldomFired(column):
			d.taint(links, column, fmt.Sprintf("it depends on %q, which can fire and hardly did", c.Name))
		case s.firings(column) < links[column].Needs:
			d.taint(links, column, fmt.Sprintf("it depends on %q, whose rare long delays have not averaged out", c.Name))
		}
	}
	strict := newLevel(1-imbalanceChance, s.Replications)
	for column := range s.Columns {
		if s.imbalanced(links[column].Flows, strict) {
			d.taint(links, column, fmt.Sprintf("the flows into and out of %q disagree", s.Columns[column].Name))
		}
	}
	for column := range s.Columns {
		d.indirect[column] = cmp.Or(d.indirect[column], s.missed(links[column].Excursions, s.standardError(column)))
		if !s.guided(column) && coversTheUnseen(&s.Columns[column], &s.ratios[column].top, float64(s.Replications)) {
			d.indirect[column] = ""
		}
		if s.cut > 0 {
			d.indirect[column] = "some replications met a burst of firings and were cut short, which biases it"
		}
	}
	return d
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

// standardError is that of a column's mean, as its interval has it. That of a waiting time is
// given as the change of its divisor that would move it as far.
func (s *Summary) standardError(column int) float64 {
	t := &s.ratios[column].top
	if bottom := &s.ratios[column].bottom; s.Columns[column].Kind == measure.WaitingTime && t.mean > 0 {
		return max(bottom.standardError(), t.standardError()/t.mean*bottom.mean)
	}
	if s.steady(column) {
		return t.standardError() + math.Sqrt(t.mean/s.exposure())
	}
	return t.standardError()
}

// missed returns the doubt that a quantity's excursions raise, given its standard error, or "".
func (s *Summary) missed(excursions []Excursion, standardError float64) string {
	unseen := func(x Excursion) bool { return s.seldomFired(x.Column) }
	if cause := tooLarge(excursions, standardError, s.exposure(), unseen); cause != "" {
		return fmt.Sprintf("it depends on rare episodes that begin at %q, and too few of them occurred", cause)
	}
	return ""
}

// tooLarge returns the cause of excursions that matter to a quantity, and that are too large to
// average out over some exposure. It is empty if there are none. Of an excursion whose rate is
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
		if d.guided(d.tokens[column]) { // its own values are those of the plain runs
			doubt = cmp.Or(d.indirect[d.tokens[column]], r.top.direct())
		}
		if r.bottom.least.value == 0 || r.bottom.dominated() || c.constant() {
			doubt = cmp.Or(doubt, r.bottom.direct())
		}
		return cmp.Or(doubt, d.indirect[column])
	case c.constant():
		return ""
	case d.guided(column) && d.cut == 0:
		return d.ofGuided(column)
	case d.steady(column):
		return d.indirect[column]
	}
	return cmp.Or(d.indirect[column], r.top.direct())
}

// ofProbability is of for one count of a distribution.
func (d *doubts) ofProbability(distribution, count int) string {
	t, place := &d.distributions[distribution][count], d.Distributions[distribution]
	column := slices.IndexFunc(d.Columns, func(c Column) bool { return c.Kind == measure.Tokens && c.Name == place })
	if column >= 0 && d.Columns[column].constant() {
		return ""
	}
	doubt := t.direct()
	if o := d.Outline; o != nil && distribution < len(o.Probabilities) && count < len(o.Probabilities[distribution]) {
		doubt = cmp.Or(d.missed(o.Probabilities[distribution][count], t.standardError()), doubt)
	}
	if column >= 0 {
		doubt = cmp.Or(d.indirect[column], doubt)
	}
	return doubt
}

func (s *Summary) solvable() bool { return s.Outline != nil && s.Outline.Solvable }

// Advice says what to try for a result that is not reliable, or that solve would answer at once.
// It may be empty.
func (s *Summary) Advice() string {
	if s.Outline == nil {
		return "to have the evidence judged, merge into JSON and extend that with --resume and a larger -n"
	}
	if s.solvable() {
		return solveAdvice
	}
	d := s.doubts()
	doubted := false
	for i, counts := range s.distributions {
		for count := range counts {
			doubted = doubted || d.ofProbability(i, count) != ""
		}
	}
	for column := range s.Columns {
		_, known := s.interval(column)
		doubted = doubted || known && d.of(column) != ""
	}
	if doubted {
		return "for more evidence, add --precision 10% --precise NAME with the quantity that matters, or raise -n"
	}
	return ""
}
