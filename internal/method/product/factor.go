package product

// The factors u must make each complex's monomial, the product of u over its tokens,
// proportional to the solution of the linear traffic equations within each component. In
// logarithms that is a linear system. It is solved in rationals, so its condition costs
// nothing, and at deficiency 0 it holds exactly.

import (
	"context"
	"math"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

const (
	// rateTolerance is how far, relatively, a monomial may be from its share of the traffic.
	// The law is then exactly that of a net whose rates are as close to the model's. The
	// tolerance admits rounding, and no rate that was typed with fewer than 12 digits.
	rateTolerance = 1e-12

	// balanceTolerance is for the check of the result against the non-linear equations.
	balanceTolerance = 1e-11

	// mostBits limits the binary logarithms of the factors, so that their powers fit.
	mostBits = 1 << 31
)

func (l *Law) findFactors(ctx context.Context) error {
	values, err := l.solveTraffic(ctx, l.memory)
	if err != nil {
		return err
	}
	heights := make([]*big.Rat, len(values))
	for c, v := range values {
		heights[c] = log2(v)
	}
	if l.logFactors, err = l.echelon.Solve(ctx, heights); err != nil {
		return err
	}
	for p := range l.logFactors {
		if tooLarge(&l.logFactors[p]) {
			return refusef("the factor of place %q is beyond 2^±%d", l.net.Places[p].Name, mostBits)
		}
	}
	l.monomials = make([]wide.Number, len(values))
	for _, component := range l.graph.Components {
		first := l.logMonomial(l.graph.Complexes[component[0]])
		for _, c := range component {
			var gap big.Rat
			relative := l.logMonomial(l.graph.Complexes[c])
			relative.Sub(relative, first)
			bits, _ := gap.Sub(relative, gap.Sub(heights[c], heights[component[0]])).Float64()
			if math.Abs(bits)*math.Ln2 > rateTolerance {
				return refusef("the net has deficiency %d, and its rates do not solve the non-linear traffic equations: they miss by %.2g%% at the complex %s",
					l.echelon.Deficiency, -100*math.Expm1(-math.Abs(bits)*math.Ln2), l.spell(l.graph.Complexes[c]))
			}
			l.monomials[c] = exp2(relative, 1)
		}
	}
	return l.checkBalance()
}

func tooLarge(bits *big.Rat) bool {
	x, _ := bits.Float64()
	return math.Abs(x) > mostBits
}

func (l *Law) logMonomial(bag structure.Vector) *big.Rat {
	var sum, term big.Rat
	for _, x := range bag {
		sum.Add(&sum, term.Mul(term.SetInt64(x.Value), &l.logFactors[x.Index]))
	}
	return &sum
}

// checkBalance verifies that as much flows into each complex as out of it. The balance
// equation of any marking is a sum of these.
func (l *Law) checkBalance() error {
	in, out := make([]wide.Number, len(l.monomials)), make([]wide.Number, len(l.monomials))
	for _, r := range l.graph.Reactions {
		moved := l.constants[r.Transition].Times(l.monomials[r.From])
		in[r.To], out[r.From] = in[r.To].Plus(moved), out[r.From].Plus(moved)
	}
	for c := range in {
		if miss := math.Abs(in[c].Over(out[c]).Float() - 1); !(miss <= balanceTolerance) {
			return refusef("the measure that was found misses the balance of the complex %s by a share of %.2g", l.spell(l.graph.Complexes[c]), miss)
		}
	}
	return nil
}

func (l *Law) logWeight(place, tokens int) float64 {
	bits, _ := l.logFactors[place].Float64()
	return float64(tokens)*bits*math.Ln2 - l.services[place].logFactorial(tokens)
}
