package trajectory

// The kernel for a block of lanes. A step compares each of the rule's levels with
// its interval, and adds the rule's changes through the mask of lanes that passed.
// Regular rules run in one go, on AVX2 where the processor has it.

import "github.com/coalesce-spn/coalesce/internal/update"

func (p *Program) runBlock(block []vector, rules []int32) {
	for {
		rules = rules[runRegular(block, p.terms, p.length, rules):]
		if len(rules) == 0 {
			return
		}
		stepIrregular(block, &p.table.Rules[rules[0]])
		rules = rules[1:]
	}
}

// runPortable applies rules up to the first irregular one, and returns how many.
func runPortable(block []vector, program []term, length int, rules []int32) int {
	for done, r := range rules {
		terms := program[int(r)*length:][:length]
		if terms[0].level == irregular {
			return done
		}
		var short vector
		for _, t := range terms {
			for lane, tokens := range &block[t.level] {
				short[lane] |= (tokens - t.min) | (t.max - tokens)
			}
		}
		for _, t := range terms {
			v := &block[t.level]
			for lane := range v {
				v[lane] += t.delta &^ (short[lane] >> 31)
			}
		}
	}
	return len(rules)
}

func stepIrregular(block []vector, rule *update.Rule) {
lanes:
	for lane := range blockLanes {
		state := update.Holds
		if rule.Guard != nil {
			state = rule.Guard.Start
		}
		for _, t := range rule.Terms {
			tokens := block[t.Level][lane]
			if !t.Admits(tokens) {
				continue lanes
			}
			if state > update.Holds {
				state = rule.Guard.Next(state, t.Level, tokens)
			}
		}
		if state == update.Holds {
			for _, t := range rule.Terms {
				block[t.Level][lane] += t.Delta
			}
		}
	}
}
