// Package trajectory steps single markings: plain simulation of the uniformized
// chain.
//
// Whether a random rule fires is a coin toss that a processor cannot predict.
// So rules are padded to one length and applied through a mask, and a step has
// no branch that depends on the marking.
package trajectory

import "github.com/coalesce-spn/coalesce/internal/update"

// Program is a table of rules compiled for stepping. Goroutines may share it.
type Program struct {
	table  *update.Table
	length int    // terms a rule
	terms  []term // rule r has terms[r*length:][:length]
}

type term struct {
	level    int32 // irregular, in a rule's first term, if it did not fit
	min, max int32
	delta    int32
}

const irregular = -1

// regularShare is the share of steps whose rules must fit the common length.
const regularShare = 0.8

// Compile prepares a table's rules.
func Compile(table *update.Table) *Program {
	p := &Program{table: table, length: commonLength(table)}
	p.terms = make([]term, len(table.Rules)*p.length)
	for r := range table.Rules {
		rule, terms := &table.Rules[r], p.terms[r*p.length:][:p.length]
		if rule.Guard != nil || len(rule.Terms) > p.length {
			terms[0].level = irregular
			continue
		}
		for i := range terms {
			// Padding asks nothing of a level and adds 0 to it. Spreading it over
			// the levels keeps steps from waiting on one another's stores.
			terms[i] = term{level: int32((r + i) % len(table.System.Initial)), max: 1<<31 - 1}
			if i < len(rule.Terms) {
				t := rule.Terms[i]
				terms[i] = term{t.Level, t.Min, t.Max, t.Delta}
			}
		}
	}
	return p
}

func commonLength(table *update.Table) int {
	const longest = 8
	var share [longest + 1]float64
	for r := range table.Rules {
		if n := len(table.Rules[r].Terms); n <= longest {
			share[n] += table.Rules[r].Width / table.Lambda
		}
	}
	length := 1
	for covered := share[0] + share[1]; covered < regularShare && length < longest; covered += share[length] {
		length++
	}
	return length
}

// Run applies rules, by index and in order, to a marking given by level.
func (p *Program) Run(marking []int32, rules []int32) {
	for _, r := range rules {
		terms := p.terms[int(r)*p.length:][:p.length]
		if terms[0].level == irregular {
			if rule := &p.table.Rules[r]; rule.Fires(marking) {
				rule.Add(marking, 1)
			}
			continue
		}
		var short int32 // negative if some condition fails
		for i := range terms {
			t := &terms[i]
			tokens := marking[t.level]
			short |= (tokens - t.min) | (t.max - tokens)
		}
		fires := ^(short >> 31)
		for i := range terms {
			marking[terms[i].level] += terms[i].delta & fires
		}
	}
}
