package formula

import "github.com/coalesce-spn/coalesce/petri"

func (p *Parser) greatSPNOperand() *Expr {
	token := p.Next()
	switch {
	case token.Is("#"):
		if p.Token.Kind != Word {
			p.Unexpected("a place", "write #P for the tokens of P")
		}
		return node(petri.Tokens, p.Next())
	case token.Text == "True", token.Text == "False":
		return &Expr{Op: petri.Number, Line: token.Line, Text: token.Text, Value: truth(token.Text == "True")}
	case token.Text == "when", token.Text == "ever":
		return p.cases(token)
	case token.Text == "Round" && p.Token.Is("["):
		half := &Expr{Op: petri.Number, Line: token.Line, Text: "0.5", Value: 0.5}
		return node(petri.Floor, token, node(petri.Add, token, p.bracketed(p.Formula), half))
	case token.Text == "Log" && p.Token.Is("["):
		return node(petri.Log, token, p.bracketed(p.Formula))
	case token.Text == Ordinal && p.Token.Is("["):
		return node(Name, token, p.bracketed(func() *Expr { return p.colour(p.word()) }))
	case token.Text == Cardinality && p.Token.Is("["):
		return node(Name, token, p.bracketed(p.multiset))
	case p.Token.Is("[") && token.Text != this:
		for name := range functions[GreatSPN] {
			if token.Is(name) {
				token.Text = name
			}
		}
		return p.call(token)
	}
	return p.membership(p.colour(token))
}

// cases reads any number of "when condition: value;" and then "ever value;". The
// first keyword has been read.
func (p *Parser) cases(keyword Token) *Expr {
	const shape = "write: when condition: value; ever value;"
	first := p.Formula()
	if keyword.Is("ever") {
		p.Expect(";", shape)
		return first
	}
	p.Expect(":", shape)
	then := p.Formula()
	p.Expect(";", shape)
	if !p.Token.Is("when") && !p.Token.Is("ever") {
		p.Unexpected(`"ever"`, shape)
		return first
	}
	return node(petri.If, keyword, first, then, p.cases(p.Next()))
}

func (p *Parser) bracketed(read func() *Expr) *Expr {
	p.Expect("[", "open the bracket")
	e := read()
	p.Expect("]", "close the bracket")
	return e
}
