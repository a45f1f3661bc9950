package formula

import "github.com/coalesce-spn/coalesce/petri"

func (p *Parser) greatSPNOperand() *Expr {
	const shape = "write: when condition: value; ever value;"
	token := p.Next()
	switch {
	case token.Is("#"):
		if p.Token.Kind != Word {
			p.Unexpected("a place", "write #P for the tokens of P")
		}
		return node(petri.Tokens, p.Next())
	case token.Text == "True", token.Text == "False":
		return &Expr{Op: petri.Number, Line: token.Line, Text: token.Text, Value: truth(token.Text == "True")}
	case token.Text == "when":
		condition := p.Formula()
		p.Expect(":", shape)
		then := p.Formula()
		p.Expect(";", shape)
		p.Expect("ever", shape)
		otherwise := p.Formula()
		p.Expect(";", shape)
		return node(petri.If, token, condition, then, otherwise)
	case p.Token.Is("["):
		return p.call(token)
	}
	return node(Name, token)
}
