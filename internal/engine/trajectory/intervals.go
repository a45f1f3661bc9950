package trajectory

// The kernel for intervals. While a rule fires in all of the markings within them
// or in none, both ends move as one marking would.

// Interval bounds the tokens at one level.
type Interval struct{ Least, Most int32 }

// RunIntervals applies rules up to the first that is irregular or in doubt, and
// returns how many.
func (p *Program) RunIntervals(intervals []Interval, rules []int32) int {
	for done, r := range rules {
		terms := p.terms[int(r)*p.length:][:p.length]
		if terms[0].level == irregular {
			return done
		}
		var someFail, allFail int32 // negative if so
		for i := range terms {
			t := &terms[i]
			x := intervals[t.level]
			someFail |= (x.Least - t.min) | (t.max - x.Most)
			allFail |= (x.Most - t.min) | (t.max - x.Least)
		}
		if someFail^allFail < 0 {
			return done
		}
		fires := ^(someFail >> 31)
		for i := range terms {
			x, delta := &intervals[terms[i].level], terms[i].delta&fires
			x.Least, x.Most = x.Least+delta, x.Most+delta
		}
	}
	return len(rules)
}
