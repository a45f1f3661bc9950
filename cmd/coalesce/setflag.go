package main

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxPoints bounds a sweep.
const maxPoints = 10_000

// settings is the flag --set. A parameter has one value, or several to sweep.
type settings struct {
	names  []string
	values [][]float64
}

func (s *settings) String() string { return "" }
func (s *settings) Type() string   { return "NAME=VALUE" }

func (s *settings) Set(argument string) error {
	name, list, err := splitAssignment(argument)
	if err != nil {
		return err
	}
	var values []float64
	for item := range strings.SplitSeq(list, ",") {
		more, err := parseRange(item)
		if err != nil {
			return err
		}
		values = append(values, more...)
	}
	if i := slices.Index(s.names, name); i >= 0 {
		if !slices.Equal(s.values[i], values) {
			return errGivenTwice
		}
		return nil
	}
	if s.names, s.values = append(s.names, name), append(s.values, values); s.size() > maxPoints {
		return fmt.Errorf("the sweep has more than %d points; take larger steps", maxPoints)
	}
	return nil
}

// parseRange reads a number, FROM..TO, or FROM..TO:STEP.
func parseRange(item string) ([]float64, error) {
	first, rest, isRange := strings.Cut(item, "..")
	from, err := parseNumber(first)
	if !isRange {
		return []float64{from}, err
	}
	last, stride, hasStep := strings.Cut(rest, ":")
	to, toErr := parseNumber(last)
	step, stepErr := 1.0, error(nil)
	if hasStep {
		step, stepErr = parseNumber(stride)
	}
	const slack = 1e-9 // of a step, so that 0.1..0.3:0.1 reaches its end
	count := math.Floor((to-from)/step+slack) + 1
	switch {
	case errors.Join(err, toErr, stepErr) != nil || strings.HasPrefix(last, "."):
		return nil, errors.New("write a range as 1..20, or with its step as 0.5..2:0.25")
	case !hasStep && (from != math.Trunc(from) || to != math.Trunc(to)):
		return nil, errors.New("a range of fractions needs its step, as in 0.5..2:0.25")
	case step == 0 || count < 1:
		return nil, errors.New("the range is empty; put its start first, and give a step towards its end")
	case count > maxPoints:
		return nil, fmt.Errorf("the range has more than %d values; take larger steps", maxPoints)
	}
	values := make([]float64, int(count))
	for i := range values {
		if values[i] = from + float64(float64(i)*step); math.Abs(values[i]) < slack*math.Abs(step) {
			values[i] = 0
		}
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(values[i], 'g', 14, 64), 64) // 0.3, not 0.30000000000000004
	}
	return values, nil
}

func (s *settings) size() int {
	size := 1
	for _, values := range s.values {
		size *= len(values)
	}
	return size
}

// swept returns the parameters that have several values.
func (s *settings) swept() (names []string) {
	for i, values := range s.values {
		if len(values) > 1 {
			names = append(names, s.names[i])
		}
	}
	return names
}

// points yields each choice of the values. The last parameter changes fastest.
func (s *settings) points() iter.Seq[map[string]float64] {
	return func(yield func(map[string]float64) bool) {
		for index := range s.size() {
			point := map[string]float64{}
			for i, values := range slices.Backward(s.values) {
				point[s.names[i]], index = values[index%len(values)], index/len(values)
			}
			if !yield(point) {
				return
			}
		}
	}
}
