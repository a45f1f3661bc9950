package output

// The results of estimate and solve.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Answer is results, with how they were found.
type Answer struct {
	coalesce.Results
	Growth    *coalesce.Value // the growth rate of a heap, which has no other results
	Guarantee guarantee.Guarantee
	Intervals bool
	Advice    string   // what to try next; may be empty
	Heading   string   // for people
	Notes     []string // for people, after the tables
	Facts     Object   // for JSON

	// Checkpoint, if not nil, ends the JSON of an estimate. A sweep leaves it out.
	Checkpoint []byte
}

// Object is a JSON object that keeps the order of its keys.
type Object []member

type member struct {
	key   string
	value json.RawMessage
}

// With returns the object with one more key. The value must be one that encodes.
func With[T any](o Object, key string, value T) Object {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return append(o, member{key, encoded})
}

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	b := bytes.NewBufferString("{")
	for i, m := range o {
		if i > 0 {
			b.WriteByte(',')
		}
		key, err := json.Marshal(m.key)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(b, "%s:%s", key, m.value)
	}
	return append(b.Bytes(), '}'), nil
}

// finite returns nil, which JSON writes as null, for an infinite number.
func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

// section is the values of one kind, under their JSON key.
type section struct {
	key    string
	values []coalesce.Value
}

func (a *Answer) sections() []section {
	sections := []section{
		{"mean_tokens", a.MeanTokens}, {"throughput", a.Throughput}, {"utilisation", a.Utilisation},
		{"waiting_time", a.WaitingTime}, {"measures", a.Measures},
	}
	if a.CycleTime != nil {
		sections = append(sections, section{"cycle_time", a.CycleTime})
	}
	return sections
}

func (a *Answer) valueJSON(v coalesce.Value) Object {
	o := With(nil, "value", finite(v.Value))
	if a.Intervals {
		o = With(With(o, "low", finite(v.Low)), "high", finite(v.High))
		o = With(o, "reliable", v.Doubt == "")
	}
	if v.Doubt != "" {
		o = With(o, "reason", v.Doubt)
	}
	return o
}

func (a *Answer) appendJSON(o Object) Object {
	o = With(append(o, a.Facts...), "guarantee", a.Guarantee)
	if a.Advice != "" {
		o = With(o, "advice", a.Advice)
	}
	if a.Growth != nil {
		return With(o, "growth_rate", a.valueJSON(*a.Growth))
	}
	for _, s := range a.sections() {
		var values Object
		for _, v := range s.values {
			values = With(values, v.Name, a.valueJSON(v))
		}
		o = With(o, s.key, values)
	}
	var distributions Object
	for _, d := range a.Distributions {
		probabilities := make([]Object, len(d.Probability))
		for count, v := range d.Probability {
			probabilities[count] = a.valueJSON(v)
		}
		distributions = With(distributions, d.Place, probabilities)
	}
	return With(o, "distributions", distributions)
}

// line is one value, as CSV and sweeps list them.
type line struct {
	quantity string
	coalesce.Value
}

func (a *Answer) lines() (lines []line) {
	if a.Growth != nil {
		return []line{{"growth_rate", a.namedGrowth()}}
	}
	for _, s := range a.sections() {
		for _, v := range s.values {
			lines = append(lines, line{s.key, v})
		}
	}
	for _, d := range a.Distributions {
		for _, v := range d.Probability {
			v.Name = d.Place + "=" + v.Name
			lines = append(lines, line{"probability", v})
		}
	}
	return lines
}

// Doubted reports whether some value is not reliable.
func (a *Answer) Doubted() bool {
	return slices.ContainsFunc(a.lines(), func(l line) bool { return l.Doubt != "" })
}

func (a *Answer) namedGrowth() coalesce.Value {
	v := *a.Growth
	v.Name = "top"
	return v
}

// cells returns a value for CSV, with every digit. An infinite end is an empty cell.
func (a *Answer) cells(v coalesce.Value) []string {
	cells := make([]string, 3)
	for i, x := range []float64{v.Value, v.Low, v.High} {
		if finite(x) != nil {
			cells[i] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	if a.Intervals {
		return cells
	}
	return cells[:1]
}

// WriteAnswer writes the results of estimating or solving.
func WriteAnswer(w io.Writer, format Format, a *Answer) error {
	switch format {
	case JSON:
		o := a.appendJSON(nil)
		if a.Checkpoint != nil {
			o = With(o, "checkpoint", a.Checkpoint)
		}
		return writeJSON(w, o)
	case CSV:
		return writeString(w, a.csv())
	}
	return writeString(w, a.table())
}

func (a *Answer) csv() string {
	rows := [][]string{{"quantity", "name", "value"}}
	if a.Intervals {
		rows[0] = append(rows[0], "low", "high", "reliable")
	}
	for _, l := range a.lines() {
		row := append([]string{l.quantity, text.Cell(l.Name)}, a.cells(l.Value)...)
		if a.Intervals {
			row = append(row, strconv.FormatBool(l.Doubt == ""))
		}
		rows = append(rows, row)
	}
	return csvText(rows...)
}
