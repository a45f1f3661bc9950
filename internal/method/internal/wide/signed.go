package wide

// Signed is a sum that keeps its positive and its negative terms apart. Nothing cancels
// until its value is asked for, and it then knows how much did. Both parts are tidy.
type Signed struct{ Positive, Negative Number }

// noise is the share of a sum's size below which its value is only the rounding of its parts.
const noise = 0x1p-48

// SignedOf takes a finite float.
func SignedOf(x float64) Signed { return Signed{Of(max(x, 0)), Of(max(-x, 0))} }

// Plus returns the sum.
func (a Signed) Plus(b Signed) Signed {
	return Signed{a.Positive.Plus(b.Positive), a.Negative.Plus(b.Negative)}
}

// Negated returns the sum with its sign turned.
func (a Signed) Negated() Signed { return Signed{a.Negative, a.Positive} }

// Scaled returns the product with a tidy number.
func (a Signed) Scaled(by Number) Signed { return Signed{a.Positive.Times(by), a.Negative.Times(by)} }

// Times returns the product.
func (a Signed) Times(b Signed) Signed {
	return a.Scaled(b.Positive).Plus(a.Scaled(b.Negative).Negated())
}

// Size returns the sum of the absolute values of the terms.
func (a Signed) Size() Number { return a.Positive.Plus(a.Negative) }

// Left returns the absolute value as a share of the size: 1 if nothing cancels, and 0 if all does.
func (a Signed) Left() float64 {
	if a.Positive.Frac == 0 || a.Negative.Frac == 0 {
		return 1
	}
	share := a.Positive.Over(a.Size()).Float()
	return max(2*share-1, 1-2*share)
}

// Float returns the value, which is 0 where the parts differ only by rounding. It is not
// finite if a part is beyond the floats.
func (a Signed) Float() float64 {
	if a.Left() < noise {
		return 0
	}
	return a.Positive.Float() - a.Negative.Float()
}
