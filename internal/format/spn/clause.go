package spn

// The parsing of a transition: its two sides and its clauses.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

var laws = []string{
	string(petri.Constant), string(petri.Uniform), string(petri.Erlang), string(petri.Gamma), string(petri.Weibull),
	string(petri.Lognormal), string(petri.Hyperexponential), string(petri.Empirical), string(petri.Exponential),
}

// conflicts lists the clauses that cannot go together.
var conflicts = []struct{ one, other, remedy string }{
	{"immediate", "rate", `write "weight" for its chance against other immediate transitions`},
	{"immediate", "delay", "keep one"},
	{"immediate", "servers", `use "degree" in the weight`},
	{"immediate", "route", `write "weight" for its chance against other immediate transitions`},
	{"delay", "rate", "keep one"},
	{"delay", "massaction", "give it a rate"},
	{"massaction", "servers", "keep one"},
}

func (p *parser) transition() *transition {
	t := &transition{name: p.name("the transition's name", transitionShape)}
	p.Expect(":", transitionShape)
	t.inputs = p.side()
	p.Expect("->", transitionShape)
	t.outputs = p.side()
	given := map[string]bool{}
	for !p.atStatementEnd() {
		p.clause(t, given)
	}
	p.checkClauses(t.name.Line, given)
	return t
}

func (p *parser) side() []term {
	var terms []term
	for more := true; more; more = p.Accept("+") {
		if p.Token.Kind != formula.Numeral && !p.Token.IsName() && !p.Token.Is("(") {
			p.Unexpected("a place", "write 0 for a side without places")
		}
		opening := p.Token
		first := p.Operand()
		if len(terms) == 0 && opening.Text == "0" && opening.Kind == formula.Numeral && (p.Token.Is("->") || p.atClause() || p.atStatementEnd()) {
			return nil
		}
		if !p.Accept("*") && opening.IsName() && p.isPlace(first) {
			if slices.ContainsFunc(clauseWords, opening.Is) && p.Token.Kind == formula.Numeral {
				p.Fail(opening.Line, fmt.Sprintf("expected a place, found %v", opening), "write 0 for a side without places")
			}
			terms = append(terms, term{place: first})
			continue
		}
		target := p.name("a place after the weight", "write a weight before its place, as in 2 A or (N+1) A")
		if p.isNumber(target.Text) {
			p.Fail(target.Line, "expected a place after the weight, found the parameter "+source.Quote(target.Text), "put a weight with several parts in parentheses")
		}
		terms = append(terms, term{weight: first, place: target, bare: opening.IsName() && first.Op == formula.Name})
	}
	return terms
}

// isPlace reports whether the operand just read is a term's place and not its
// weight. A weight is a parameter, or else a mistake that resolving reports.
func (p *parser) isPlace(operand *formula.Expr) bool {
	if operand.Op != formula.Name {
		return false
	}
	if !p.Token.IsName() {
		return true
	}
	if p.isNumber(operand.Text) {
		return false
	}
	if p.atClause() {
		return true
	}
	// A word that is no place so far, but is close to a clause, is a mistyped one.
	_, near := source.Nearest(p.Token.Text, clauseWords)
	return near && !p.file.places[p.Token.Text]
}

// isNumber reports whether a name is a parameter or a loop variable here.
func (p *parser) isNumber(name string) bool {
	return p.file.params[name] || slices.Contains(p.variables, name)
}

func (p *parser) clause(t *transition, given map[string]bool) {
	i := slices.IndexFunc(clauseWords, p.Token.Is)
	if i < 0 {
		token := p.Token
		p.comma()
		p.Fail(token.Line, fmt.Sprintf("expected a clause such as rate or when, or the end of the line, found %v", token),
			source.Suggest(token.Text, clauseWords, transitionShape))
		return
	}
	word := clauseWords[i]
	if given[word] {
		p.Fail(p.Token.Line, "the transition has two "+source.Quote(word)+" clauses", "keep one")
	}
	given[word] = true
	p.Next()
	switch word {
	case "rate", "weight":
		t.rate = p.Formula()
	case "servers":
		t.servers = p.Formula()
	case "route":
		t.route = p.Formula()
	case "priority":
		t.priority = p.Formula()
	case "when":
		t.guard = p.Formula()
	case "immediate":
		t.immediate = true
	case "massaction":
		t.massAction = true
	case "delay":
		p.delay(t)
	case "of":
		t.folded = p.folded()
	case "read":
		t.reads = p.side()
	case "reset":
		for more := true; more; more = p.comma() {
			t.resets = append(t.resets, p.name("a place", "write: reset A, B"))
		}
	case "set":
		const shape = "write: set A = 0, B = A + B"
		for more := true; more; more = p.comma() {
			place := p.name("a place", shape)
			p.Expect("=", shape)
			t.assignments = append(t.assignments, assignment{place, p.Formula()})
		}
	}
}

func (p *parser) checkClauses(line int, given map[string]bool) {
	for _, c := range conflicts {
		if given[c.one] && given[c.other] {
			p.Fail(line, fmt.Sprintf("the transition has both %q and %q", c.one, c.other), c.remedy)
		}
	}
	for _, word := range []string{"weight", "priority"} {
		if given[word] && !given["immediate"] {
			p.Fail(line, fmt.Sprintf("the transition has a %s but is timed", word), `add "immediate", or drop the `+word)
		}
	}
}

func (p *parser) delay(t *transition) {
	line := p.Token.Line
	switch d := p.law(); {
	case d == nil || d.law != petri.Exponential:
		t.delay = d
	case len(d.parameters) > 1:
		p.Fail(line, fmt.Sprintf("the exponential delay has %d parameters", len(d.parameters)), "give it one, its rate")
	default:
		t.rate = d.parameters[0]
	}
}

// law returns nil if it fails to find one.
func (p *parser) law() *delay {
	const shape = "write: delay uniform(0, 2)"
	i := slices.IndexFunc(laws, p.Token.Is)
	if i < 0 {
		p.Unexpected("a law such as constant(0.5)", source.Suggest(p.Token.Text, laws, "use "+strings.Join(laws, ", ")))
		return nil
	}
	p.Next()
	p.Expect("(", shape)
	d := &delay{law: petri.Law(laws[i])}
	for more := true; more; more = p.Accept(",") {
		d.parameters = append(d.parameters, p.Formula())
	}
	p.Expect(")", shape)
	return d
}
