package report

import (
	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// kind is a kind of quantity.
type kind struct {
	title, of string
	measured  measure.Kind
	minor     bool // folded away, and not plotted
	values    func(*estimates) []coalesce.Value
	bounds    func(*coalesce.PerformanceBounds) []coalesce.Enclosure // may be nil
}

// unlisted is the measure.Kind of what only an estimate has.
const unlisted measure.Kind = -1

var kinds = []kind{
	{"Growth rate", "height", unlisted, false, func(e *estimates) []coalesce.Value { return e.growth }, nil},
	{
		"Measures", "measure", measure.Formula, false, func(e *estimates) []coalesce.Value { return e.Measures },
		func(b *coalesce.PerformanceBounds) []coalesce.Enclosure { return b.Measures },
	},
	{
		"Mean tokens", "place", measure.Tokens, false, func(e *estimates) []coalesce.Value { return e.MeanTokens },
		func(b *coalesce.PerformanceBounds) []coalesce.Enclosure { return b.MeanTokens },
	},
	{
		"Throughput", "transition", measure.Throughput, false, func(e *estimates) []coalesce.Value { return e.Throughput },
		func(b *coalesce.PerformanceBounds) []coalesce.Enclosure { return b.Throughput },
	},
	{"Cycle time", "transition", unlisted, false, func(e *estimates) []coalesce.Value { return e.CycleTime }, nil},
	{"Utilisation", "transition", measure.Utilisation, true, func(e *estimates) []coalesce.Value { return e.Utilisation }, nil},
	{"Waiting time", "place", measure.WaitingTime, true, func(e *estimates) []coalesce.Value { return e.WaitingTime }, nil},
}

// in returns the values of this kind by name. The estimates may be nil.
func (k *kind) in(e *estimates) map[string]*coalesce.Value {
	if e == nil {
		return nil
	}
	values := k.values(e)
	byName := make(map[string]*coalesce.Value, len(values))
	for i := range values {
		byName[values[i].Name] = &values[i]
	}
	return byName
}

// names lists the quantities of this kind, and says at which the sums of colours begin.
func (k *kind) names(s Subject, e *estimates) (names []string, sums int) {
	if k.measured == unlisted || s.Net == nil {
		if e != nil {
			names = mapped(k.values(e), func(v coalesce.Value) string { return v.Name })
		}
		return names, len(names)
	}
	for _, q := range measure.Quantities(s.Net) {
		if q.Kind == k.measured {
			names = append(names, q.Name)
		}
	}
	switch k.measured {
	case measure.Tokens, measure.WaitingTime:
		return names, len(s.Net.Places)
	case measure.Throughput:
		return names, len(s.Net.Transitions)
	}
	return names, len(names)
}

// asEstimates lets a solution be read as estimates are. It keeps nil.
func asEstimates(s *coalesce.Solution) *estimates {
	if s == nil {
		return nil
	}
	return &estimates{Results: s.Results}
}
