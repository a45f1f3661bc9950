package spn

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
)

// maxLoopDepth bounds loops inside one another.
const maxLoopDepth = 32

const (
	transitionShape = "write: transition name: A + 2 B -> C rate 1.5"
	loopShape       = "write: for i in 0..N-1 { ... }"
)

// Keywords are known by their position, so they can be names too.
var (
	statementWords = []string{"param", "place", "transition", "for", "measure"}
	clauseWords    = []string{"rate", "servers", "when", "immediate", "weight", "priority", "delay", "massaction"}
)

type parser struct {
	*formula.Parser
	file      *file
	variables []string // of the open loops
}

func parse(text string) (*file, error) {
	p := parser{
		Parser: formula.NewParser(text, 1, formula.SPN),
		file:   &file{params: map[string]bool{}, places: map[string]bool{}},
	}
	p.file.statements = p.block()
	if p.Token.Is("}") {
		p.Fail(p.Token.Line, `this "}" closes no loop`, "remove it")
	}
	return p.file, p.Err()
}

// block reads statements up to a "}" or the end of the file.
func (p *parser) block() []statement {
	var block []statement
	for {
		p.skipNewlines()
		if p.atStatementEnd() {
			return block
		}
		block = p.statement(block)
		if !p.atStatementEnd() {
			p.Unexpected("the end of the line", "write one statement on a line, and put a name with spaces or signs in quotes")
		}
	}
}

func (p *parser) skipNewlines() {
	for p.Token.Kind == formula.Newline {
		p.Next()
	}
}

func (p *parser) atStatementEnd() bool {
	return p.Token.Kind == formula.Newline || p.Token.Kind == formula.End || p.Token.Is("}")
}

func (p *parser) atClause() bool { return slices.ContainsFunc(clauseWords, p.Token.Is) }

// statement appends what one line declares.
func (p *parser) statement(block []statement) []statement {
	first := p.Token
	switch {
	case p.Accept("param"):
		for more := true; more; more = p.comma() {
			name := p.declare(p.file.params)
			p.Expect("=", "write: param N = 3")
			block = append(block, &param{name: name, value: p.Formula()})
		}
	case p.Accept("place"):
		for more := true; more; more = p.comma() {
			s := &place{name: p.declare(p.file.places)}
			if p.Accept("=") {
				s.tokens = p.Formula()
			}
			block = append(block, s)
		}
	case p.Accept("transition"):
		block = append(block, p.transition())
	case p.Accept("for"):
		block = append(block, p.loop(first.Line))
	case first.Is("measure"):
		p.Fail(first.Line, `"measure" is not supported yet`, "remove the line")
	case p.atClause():
		p.Unexpected("a statement", `to continue a transition, end the line above with \`)
	default:
		p.Unexpected("a statement", source.Suggest(first.Text, statementWords, "start the line with param, place, transition or for"))
	}
	return block
}

// comma moves past a comma, but refuses a decimal one.
func (p *parser) comma() bool {
	found := p.Accept(",")
	if found && p.Token.Kind == formula.Numeral {
		p.Fail(p.Token.Line, "a number cannot hold a comma", "write a decimal point, and no thousands separators")
	}
	return found
}

// name reads a name with its indices.
func (p *parser) name(wanted, remedy string) *formula.Expr {
	first := p.Token
	if !first.IsName() {
		p.Unexpected(wanted, remedy)
	}
	name := p.Operand()
	if name.Op != formula.Name {
		p.Fail(first.Line, fmt.Sprintf("expected %s, found a call of %v", wanted, first), "write indices in square brackets")
	}
	return name
}

// newName reads a name that formulas will be able to use.
func (p *parser) newName() *formula.Expr {
	name := p.name("a name", "start a name with a letter, or put it in quotes")
	if !name.Quoted && (name.Text == wordDegree || name.Text == wordInf) {
		p.Fail(name.Line, source.Quote(name.Text)+" is a keyword", "choose another name, or put it in quotes")
	}
	return name
}

func (p *parser) declare(names map[string]bool) *formula.Expr {
	name := p.newName()
	names[name.Text] = true
	return name
}

func (p *parser) loop(line int) *loop {
	s := &loop{variable: p.newName()}
	if len(s.variable.Args) > 0 {
		p.Fail(line, "a loop variable cannot have an index", loopShape)
	}
	if len(p.variables) == maxLoopDepth {
		p.Fail(line, fmt.Sprintf("loops are nested deeper than the limit of %d", maxLoopDepth), "use fewer indices")
	}
	p.file.loops = append(p.file.loops, s)
	p.Expect("in", loopShape)
	s.from = p.Formula()
	p.Expect("..", loopShape)
	s.to = p.Formula()
	p.skipNewlines()
	if !p.Accept("{") {
		p.Fail(line, `the loop's range is not followed by "{"`, loopShape)
	}
	p.variables = append(p.variables, s.variable.Text)
	s.body = p.block()
	p.variables = p.variables[:len(p.variables)-1]
	if !p.Accept("}") {
		p.Fail(line, "the loop is not closed", `end it with "}"`)
	}
	return s
}

func (p *parser) transition() *transition {
	t := &transition{name: p.name("the transition's name", transitionShape)}
	p.Expect(":", transitionShape)
	t.inputs = p.side()
	p.Expect("->", transitionShape)
	t.outputs = p.side()
	for !p.atStatementEnd() {
		p.clause(t)
	}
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
		terms = append(terms, term{weight: first, place: target})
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

func (p *parser) clause(t *transition) {
	word := p.Token
	var slot **formula.Expr
	switch {
	case word.Is("rate"):
		slot = &t.rate
	case word.Is("servers"):
		slot = &t.servers
	case word.Is("when"):
		slot = &t.guard
	case word.Is("immediate"), word.Is("weight"), word.Is("priority"):
		p.Fail(word.Line, fmt.Sprintf("immediate transitions (%v) are not supported yet", word), "give the transition a rate")
	case word.Is("delay"):
		p.Fail(word.Line, `"delay" is not supported yet`, "give an exponential rate, as in rate 1/mean")
	case word.Is("massaction"):
		p.Fail(word.Line, `"massaction" is not supported yet`, `for a single input arc of weight 1, "servers inf" means the same`)
	default:
		p.comma()
		p.Fail(word.Line, fmt.Sprintf("expected rate, servers, when or the end of the line, found %v", word), source.Suggest(word.Text, clauseWords, transitionShape))
	}
	if slot == nil {
		return
	}
	if *slot != nil {
		p.Fail(word.Line, "the transition has two "+source.Quote(strings.ToLower(word.Text))+" clauses", "keep one")
	}
	p.Next()
	*slot = p.Formula()
}
