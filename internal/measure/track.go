package measure

// Track is a value that changes in steps, with its integral up to its last change.
type Track struct {
	Value, Since float64
	area         float64
}

// Set gives the value from now on.
func (t *Track) Set(value, now float64) {
	if value != t.Value {
		t.Value, t.Since, t.area = value, now, t.area+float64(t.Value*(now-t.Since))
	}
}

// Mean returns the average from start to now, and begins a new one.
func (t *Track) Mean(start, now float64) float64 {
	mean := t.Value // exactly, if it never changed
	if t.Since > start {
		mean = (t.area + float64(t.Value*(now-t.Since))) / (now - start)
	}
	t.Since, t.area = now, 0
	return mean
}
