package product

// The mean of a sum, or of a product of independent parts, follows from the means of its
// operands, which is far cheaper than summing the whole formula. But 1 - (Up > 0) would then be
// the difference of two numbers near 1. So where the operands' means cancel, and the formula's
// own values do not, the whole formula is summed after all.

import (
	"errors"
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	// leastLeft is the least share of the operands' means that may be left of their sum. It
	// allows the loss of three digits out of sixteen.
	leastLeft = 1e-3

	// typicalDraws is the number of markings that show how large a formula's values mostly are.
	typicalDraws = 32
)

var errUndefined = errors.New("the formula has no value in some marking")

// mean errs by a small share of the mean of the formula's absolute value.
func (s *summer) mean(f *petri.Formula) (wide.Signed, error) {
	switch {
	case f.Op == petri.Number:
		return wide.SignedOf(f.Value), nil
	case f.Op == petri.Tokens:
		return wide.Signed{Positive: s.tokens[f.Place]}, nil
	case !s.splits(f):
		return s.sum(s.inVariables(f))
	}
	mean, err := s.meanByOperands(f)
	if err != nil || mean.Left() >= leastLeft || !s.marginal && s.oftenReaches(f, leastLeft*mean.Size().Float()) {
		return mean, err
	}
	mean, err = s.sum(s.inVariables(f))
	if spent, ok := errors.AsType[*limit.Error](err); ok && s.ctx.Err() == nil {
		return mean, &limit.Error{
			Cause:  "the terms of a measure cancel, so it must be summed as a whole, and " + spent.Cause,
			Remedy: "write it without the difference, as Up == 0 for 1 - (Up > 0), or " + spent.Remedy,
			Memory: spent.Memory,
		}
	}
	return mean, err
}

// splits reports whether a formula's mean follows from those of its operands.
func (s *summer) splits(f *petri.Formula) bool {
	switch f.Op {
	case petri.Add, petri.Sub, petri.Neg:
		return true
	case petri.Div:
		return f.Args[1].Op == petri.Number && f.Args[1].Value != 0
	case petri.Mul:
		return s.independent(f.Args)
	}
	return false
}

func (s *summer) meanByOperands(f *petri.Formula) (wide.Signed, error) {
	mean, err := s.mean(f.Args[0])
	if err != nil || f.Op == petri.Neg {
		return mean.Negated(), err
	}
	for _, arg := range f.Args[1:] {
		operand, err := s.mean(arg)
		if err != nil {
			return mean, err
		}
		switch f.Op {
		case petri.Add:
			mean = mean.Plus(operand)
		case petri.Sub:
			mean = mean.Plus(operand.Negated())
		case petri.Mul:
			mean = mean.Times(operand)
		case petri.Div:
			mean = mean.Times(wide.SignedOf(math.Copysign(1, arg.Value))).Scaled(wide.One.Over(operand.Size()))
		}
	}
	return mean, nil
}

// oftenReaches reports whether a formula is larger than some size in a quarter of the markings
// that are drawn. If its mean is small all the same, as that of A - B on two like queues, then
// its own values cancel, and summing them would gain no digit. The draws are always the same.
func (s *summer) oftenReaches(f *petri.Formula, size float64) bool {
	for len(s.typical) < typicalDraws {
		s.typical = append(s.typical, s.Draw(update.NewStream(0, uint64(len(s.typical)))))
	}
	count := 0
	for _, marking := range s.typical {
		if math.Abs(f.At(marking)) > size {
			count++
		}
	}
	return 4*count >= typicalDraws
}

// independent reports whether no two formulas read the diagram, or the same queue.
func (s *summer) independent(formulas []*petri.Formula) bool {
	reader := map[int]int{}
	for i, f := range formulas {
		for p := range f.Places() {
			part := max(s.variable[p], len(s.diagram.levels)-1)
			if other, read := reader[part]; read && other != i {
				return false
			}
			reader[part] = i
		}
	}
	return true
}
