package formula

// What the dialects of PIPE, ANDL and ORIS add to the parser.

import (
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (p *Parser) pipeOperand() *Expr {
	token := p.Next()
	switch {
	case !p.Token.Is("("):
		p.Fail(token.Line, token.String()+" has no meaning in a formula of PIPE", "write #(P) for the tokens of P")
		return &Expr{}
	case token.Is("#"):
		return &Expr{Op: petri.Tokens, Line: token.Line, Text: p.Enclosed(')')}
	case token.Is("cap"):
		return &Expr{Op: Name, Line: token.Line, Text: p.Enclosed(')')}
	}
	return p.call(token)
}

func (p *Parser) plainOperand() *Expr {
	token := p.Next()
	switch {
	case p.dialect == ANDL && (token.Is("MassAction") || token.Is("BioMassAction")) && p.Accept("("):
		e := node(Name, token, p.Formula())
		p.Expect(")", "write MassAction(k)")
		return e
	case p.Token.Is("("):
		return p.call(token)
	case p.dialect == ORIS && (token.Text == "true" || token.Text == "false"):
		return &Expr{Op: petri.Number, Line: token.Line, Text: token.Text, Value: truth(token.Text == "true")}
	}
	return node(Name, token)
}

// exponent reads what follows ^ where programs differ on how powers group.
func (p *Parser) exponent() *Expr {
	sign := p.Token
	negative := p.Accept("-")
	e := p.Operand()
	if p.Token.Is("^") {
		p.Fail(p.Token.Line, "it is unclear how a^b^c groups", "add parentheses")
	}
	if negative {
		return node(petri.Neg, sign, e)
	}
	return e
}

// Sum reads a formula up to the first comparison outside brackets.
func (p *Parser) Sum() *Expr {
	p.enter()
	e := p.infix(levelSum)
	p.depth--
	return e
}

// Enclosed returns the text, as written but trimmed, between the current token,
// which is an opening bracket, and its match. It moves past that.
func (p *Parser) Enclosed(closing byte) string {
	if p.err != nil {
		return ""
	}
	s, opening, depth := &p.scanner, p.Token.Text[0], 1
	for i := range len(s.rest) {
		switch s.rest[i] {
		case opening:
			depth++
		case closing:
			depth--
		}
		if depth == 0 {
			text := s.rest[:i]
			s.skip(i + 1)
			p.Next()
			return strings.TrimSpace(text)
		}
	}
	p.Fail(p.Token.Line, p.Token.String()+" is not closed", "close it")
	return ""
}

func (s *scanner) skip(length int) {
	s.line += strings.Count(s.rest[:length], "\n")
	s.rest = s.rest[length:]
}

func (s *scanner) skipComments() error {
	s.skip(len(s.rest) - len(SkipComments(s.rest)))
	if strings.HasPrefix(s.rest, "/*") {
		return source.Fail(s.line, "the comment is not closed", `end it with "*/"`)
	}
	return nil
}

// SkipComments drops the spaces and the comments of C that a text starts with. A
// comment that is not closed stays.
func SkipComments(text string) string {
	for {
		text = strings.TrimLeftFunc(text, isSpace)
		switch {
		case strings.HasPrefix(text, "//"):
			_, text, _ = strings.Cut(text, "\n")
		case strings.HasPrefix(text, "/*"):
			_, after, closed := strings.Cut(text[2:], "*/")
			if !closed {
				return text
			}
			text = after
		default:
			return text
		}
	}
}
