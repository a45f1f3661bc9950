package trajectory

// The kernel for many markings. They lie in lanes: word w of lane i is
// columns[w*stride+i]. A step goes along the columns of its words, four lanes at a
// time on AVX2 where the processor has it.

// vectorLanes is what the number of lanes in a run must be a multiple of.
const vectorLanes = 4

func (p *Program) runColumns(columns []uint64, stride, lanes int, rules []int32) {
	for {
		if rules = rules[runUnguarded(columns, stride, lanes, p.terms, rules):]; len(rules) == 0 {
			return
		}
		for lane := range lanes {
			p.stepGuarded(&p.table.Rules[rules[0]], columns[lane:], stride)
		}
		rules = rules[1:]
	}
}

// runPortable applies rules up to the first that is guarded, and returns how many.
func runPortable(columns []uint64, stride, lanes int, terms []term, rules []int32) int {
	for done, r := range rules {
		first := terms[r]
		switch first.next {
		case guarded:
			return done
		case last:
			column := columns[int(first.word)*stride:][:lanes]
			for i, word := range column {
				column[i] = word + first.delta&passMask(first.fails(word))
			}
			continue
		}
		for lane := range lanes {
			var failed uint64
			for t := &first; ; t = &terms[t.next] {
				if failed |= t.fails(columns[int(t.word)*stride+lane]); t.next == last {
					break
				}
			}
			for t := &first; ; t = &terms[t.next] {
				if columns[int(t.word)*stride+lane] += t.delta & passMask(failed); t.next == last {
					break
				}
			}
		}
	}
	return len(rules)
}
