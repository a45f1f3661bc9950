package measure

// Instant is a model time, held as the sum of two floats. One float would drop a short sojourn
// late in a long run; two keep about 32 digits.
type Instant struct{ high, low float64 }

// At returns the instant at a time.
func At(time float64) Instant { return Instant{high: time} }

// Time returns the instant, rounded to one float.
func (i Instant) Time() float64 { return i.high }

// After returns the instant that comes a finite duration later.
func (i Instant) After(duration float64) Instant {
	// Knuth's two-sum finds what rounding took from the sum.
	sum := i.high + duration
	added := sum - i.high
	low := i.low + ((i.high - (sum - added)) + (duration - added))
	high := sum + low
	return Instant{high, low - (high - sum)}
}

// Since returns the time that has passed since an earlier instant.
func (i Instant) Since(earlier Instant) float64 {
	return (i.high - earlier.high) + (i.low - earlier.low)
}

// Track is a value that changes in steps, with its integral up to its last change.
type Track struct {
	Value float64
	Since Instant
	area  float64
}

// Set gives the value from now on.
func (t *Track) Set(value float64, now Instant) {
	if value != t.Value {
		t.area += float64(t.Value * now.Since(t.Since))
		t.Value, t.Since = value, now
	}
}

// Mean returns the average from start to now, and begins a new one.
func (t *Track) Mean(start, now Instant) float64 {
	mean := t.Value // exactly, if it never changed
	if t.Since != start {
		mean = (t.area + float64(t.Value*now.Since(t.Since))) / now.Since(start)
	}
	t.Since, t.area = now, 0
	return mean
}
