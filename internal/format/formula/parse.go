package formula

import (
	"fmt"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Limits on one formula. They bound every recursion over its tree.
const (
	MaxDepth    = 100  // brackets, signs and powers inside one another
	MaxOperands = 2000 // numbers, names and bracketed parts
)

// Parser reads formulas from a stream of tokens, which it shares with the
// reader of the surrounding file.
//
// The first error sticks: from then on the current token is End, so that loops
// stop, and the results of all methods are placeholders. Check Err before
// using them.
type Parser struct {
	Token Token // the current token

	dialect  Dialect
	scanner  scanner
	err      error
	depth    int
	operands int
	negated  bool // a minus sign was read since the innermost bracket opened
}

// NewParser starts to read a text whose first line has the given number.
func NewParser(text string, line int, dialect Dialect) *Parser {
	p := &Parser{dialect: dialect, scanner: scanner{rest: text, line: line, lines: dialect == SPN, likeC: dialect == ANDL, allowed: MaxTokens}}
	p.Next()
	return p
}

// Parse reads a text that is one formula.
func Parse(text string, line int, dialect Dialect) (*Expr, error) {
	p := NewParser(text, line, dialect)
	e := p.Formula()
	if p.Token.Kind != End {
		p.Unexpected("an operator", "correct the formula")
	}
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// Err returns the first error.
func (p *Parser) Err() error { return p.err }

// Fail records an error, unless there is one already.
func (p *Parser) Fail(line int, cause, remedy string) {
	if p.err == nil {
		p.err = source.Fail(line, cause, remedy)
	}
	p.Token = Token{Kind: End}
}

// Unexpected fails because the current token is not what was wanted.
func (p *Parser) Unexpected(wanted, remedy string) {
	p.Fail(p.Token.Line, fmt.Sprintf("expected %s, found %v", wanted, p.Token), remedy)
}

// Next returns the current token and moves on.
func (p *Parser) Next() Token {
	token := p.Token
	if p.err == nil {
		p.Token, p.err = p.scanner.scan()
	}
	return token
}

// Accept moves on if the current token is the given symbol or keyword.
func (p *Parser) Accept(text string) bool {
	if !p.Token.Is(text) {
		return false
	}
	p.Next()
	return true
}

// Expect moves past the given symbol or keyword, or fails with the remedy.
func (p *Parser) Expect(text, remedy string) {
	if !p.Accept(text) {
		p.Unexpected(source.Quote(text), remedy)
	}
}

// Formula reads as long a formula as it can.
func (p *Parser) Formula() *Expr {
	outer := p.negated
	p.negated = false
	p.enter()
	e := p.infix(levelOr)
	p.depth--
	p.negated = outer
	return e
}

// Operand reads a number, a name with its indices, a call, or a formula in
// parentheses.
func (p *Parser) Operand() *Expr {
	if p.depth == 0 {
		p.operands = 0
	}
	if p.operands++; p.operands > MaxOperands {
		p.Fail(p.Token.Line, fmt.Sprintf("the formula exceeds the limit of %d operands", MaxOperands), "split it into parameters")
	}
	p.depth++
	defer func() { p.depth-- }()
	token := p.Token
	switch {
	case token.Kind == Numeral:
		p.Next()
		return &Expr{Op: petri.Number, Line: token.Line, Value: token.Value, Text: token.Text}
	case p.Accept("("):
		e := p.Formula()
		p.Expect(")", "close the parenthesis")
		e.Parenthesised = true
		return e
	case p.dialect == GreatSPN && (token.Is("#") || token.Kind == Word):
		return p.greatSPNOperand()
	case p.dialect == PIPE && (token.Is("#") || token.Kind == Word):
		return p.pipeOperand()
	case (p.dialect == ANDL || p.dialect == ORIS) && token.Kind == Word:
		return p.plainOperand()
	case p.dialect == SPN && token.IsName():
		p.Next()
		if token.Kind == Word && p.Token.Is("(") {
			return p.call(token)
		}
		e := &Expr{Op: Name, Line: token.Line, Text: token.Text, Quoted: token.Kind == Quoted}
		for p.Accept("[") {
			e.Args = append(e.Args, p.list("]")...)
		}
		return e
	}
	p.Unexpected("a number or a name", "complete the formula")
	return &Expr{}
}

// enter goes one level down. A bracket takes two, one in Operand and one in
// Formula.
func (p *Parser) enter() {
	if p.depth == 0 {
		p.operands = 0
	}
	if p.depth++; p.depth > 2*MaxDepth+1 {
		p.Fail(p.Token.Line, fmt.Sprintf("the formula is nested deeper than the limit of %d", MaxDepth), "split it into parameters")
	}
}

func node(op petri.Op, token Token, args ...*Expr) *Expr {
	return &Expr{Op: op, Line: token.Line, Text: token.Text, Args: args}
}

// infix reads operands joined by operators of the given level or tighter.
func (p *Parser) infix(level int) *Expr {
	left := p.signed()
	compared, negatedFactor := false, false
	for {
		o := p.dialect.operator(p.Token)
		if o.level < level {
			return left
		}
		token := p.Next()
		if o.level == levelCompare && compared {
			p.Fail(token.Line, "comparisons cannot be chained", `join them with "&&"`)
		}
		if o.level == levelSum && p.negated && p.dialect == GreatSPN {
			p.Fail(token.Line, "GreatSPN's editor reads -a+b as -(a+b)", "add parentheses to say which is meant")
		}
		if o.level == levelProduct && negatedFactor && p.dialect == GreatSPN {
			p.Fail(token.Line, "GreatSPN's editor reads a/-b*c as a/-(b*c)", "add parentheses to say which is meant")
		}
		negatedFactor = o.level == levelProduct && p.Token.Is("-")
		if o.level < levelSum {
			p.negated = false
		}
		compared = o.level == levelCompare
		left = node(o.op, token, left, p.infix(o.level+1))
	}
}

// signed reads an operand with its signs and powers: -2^2 is -(2^2), and 2^3^2
// is 2^(3^2).
func (p *Parser) signed() *Expr {
	token := p.Token
	switch {
	case p.Accept("-"):
		p.negated = true
		return node(petri.Neg, token, p.nestedSigned())
	case p.Accept("!"):
		e := node(petri.Not, token, p.nestedSigned())
		if p.dialect.operator(p.Token).level >= levelCompare {
			p.Fail(token.Line, `it is unclear how far "!" reaches`, "add parentheses, as in !(a < b)")
		}
		return e
	}
	base := p.Operand()
	if token = p.Token; p.dialect == SPN && p.Accept("^") {
		return node(petri.Pow, token, base, p.nestedSigned())
	}
	if (p.dialect == ANDL || p.dialect == ORIS) && p.Accept("^") {
		return node(petri.Pow, token, base, p.exponent())
	}
	return base
}

func (p *Parser) nestedSigned() *Expr {
	p.depth++
	p.enter()
	e := p.signed()
	p.depth -= 2
	return e
}

// list reads formulas between commas, and the closing bracket.
func (p *Parser) list(closing string) []*Expr {
	args := []*Expr{p.Formula()}
	for p.Accept(",") {
		args = append(args, p.Formula())
	}
	p.Expect(closing, "close the bracket")
	return args
}

func (p *Parser) call(name Token) *Expr {
	f, ok := p.dialect.function(name.Text)
	if !ok {
		names := p.dialect.functionNames()
		p.Fail(name.Line, fmt.Sprintf("the function %v is not supported", name), source.Suggest(name.Text, names, "use "+strings.Join(names, ", ")))
		return &Expr{}
	}
	opening, closing := p.dialect.callBrackets()
	p.Accept(opening)
	args := p.list(closing)
	if len(args) < f.operands || len(args) > f.operands && !f.variadic {
		p.Fail(name.Line, fmt.Sprintf("%v has the wrong number of operands, %d", name, len(args)), fmt.Sprintf("give it %d", f.operands))
	}
	return node(f.op, name, args...)
}
