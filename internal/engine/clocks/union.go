package clocks

// union is the least box that holds several others, each of which differs in a few places from a
// box that is at hand when it is added.
type union struct {
	parts  int
	places []int
	tokens []interval // by place
	last   []int      // by place: the number of the last part that had it, from 1, or 0
}

func newUnion(places int) union {
	return union{tokens: make([]interval, places), last: make([]int, places)}
}

func (u *union) reset() {
	for _, place := range u.places {
		u.last[place] = 0
	}
	u.parts, u.places = 0, u.places[:0]
}

// begin starts another part.
func (u *union) begin() { u.parts++ }

func (u *union) has(place int) bool { return u.last[place] > 0 }

// add gives the tokens of a place in the present part. The parts since it was last added had others.
func (u *union) add(place int, tokens, others interval) {
	switch u.last[place] {
	case u.parts:
		return
	case 0:
		u.places = append(u.places, place)
		u.tokens[place] = tokens
	default:
		u.tokens[place] = u.tokens[place].hull(tokens)
	}
	if u.last[place] < u.parts-1 {
		u.tokens[place] = u.tokens[place].hull(others)
	}
	u.last[place] = u.parts
}

// finish completes the places that the last parts did not have, from the box at hand.
func (u *union) finish(b *box) {
	for _, place := range u.places {
		if u.last[place] < u.parts {
			u.tokens[place] = u.tokens[place].hull(b.at(place))
		}
	}
}

// apply makes the box the union.
func (u *union) apply(b *box) {
	for _, place := range u.places {
		b.set(place, u.tokens[place])
	}
}
