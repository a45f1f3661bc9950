package formula

// The colours and multisets of the GreatSPN dialect. Each construct is a Name node
// with operands, to which a reader gives its meaning.

import (
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// The Text of the constructs, with their operands.
const (
	Ordinal     = "CN"       // a colour
	Cardinality = "Card"     // a multiset
	SubclassOf  = "Subclass" // a colour
	Member      = "in"       // a colour and a set
	Shift       = "++"       // a colour; Value counts the steps forward
	Position    = "@"        // a class, or a Name without Text; Value is the index
	Tuple       = "<>"       // a coefficient, a filter, and a sum of sets for each position
)

// this stands for "@", which is not among the scanner's symbols.
const this = "__this__"

// ParseMultiset reads a text that is one multiset. The result is an Add, whose operands
// are tuples, names, token counts or such sums. A Neg marks one that is subtracted.
func ParseMultiset(text string, line int) (*Expr, error) {
	p := NewParser(strings.ReplaceAll(text, Position, " "+this+" "), line, GreatSPN)
	e := p.multiset()
	if p.Token.Kind != End {
		p.Unexpected(`"+" or "-"`, "correct the multiset")
	}
	return e, p.err
}

func (p *Parser) multiset() *Expr { return p.sum(p.summand) }

func (p *Parser) sum(read func() *Expr) *Expr {
	sum := node(petri.Add, p.Token)
	sum.Args = append(sum.Args, read())
	for sign := p.Token; p.Accept("+") || p.Accept("-"); sign = p.Token {
		operand := read()
		if sign.Is("-") {
			operand = node(petri.Neg, sign, operand)
		}
		sum.Args = append(sum.Args, operand)
	}
	return sum
}

func (p *Parser) summand() *Expr {
	switch {
	case p.opensTuple():
		return p.tuple()
	case p.Accept("#"):
		return node(petri.Tokens, p.word())
	case p.Accept("("):
		p.depth++
		p.enter()
		e := p.multiset()
		p.depth -= 2
		p.Expect(")", "close the parenthesis")
		return e
	}
	return node(Name, p.word())
}

// opensTuple looks past a name or a parenthesis, which may be a multiset or may start a
// tuple's coefficient.
func (p *Parser) opensTuple() bool {
	ahead := *p
	ahead.Accept("#")
	switch first := ahead.Next(); {
	case first.Is("("):
		for depth, seen := 1, 0; depth > 0; seen++ {
			switch token := ahead.Next(); {
			case token.Kind == End, seen > 4*MaxOperands: // too long for a coefficient
				return false
			case token.Is("("):
				depth++
			case token.Is(")"):
				depth--
			}
		}
	case first.Kind != Word:
		return true
	}
	return ahead.Token.Is("<") || ahead.Token.Is("[") || ahead.Token.Is("*") || ahead.Token.Is("/")
}

// tuple reads "coefficient [condition] <sets, sets> [filter]". The condition becomes
// part of the coefficient.
func (p *Parser) tuple() *Expr {
	const shape = "write a multiset such as 2<x, All> + <y, c1>"
	start := p.Token
	number := func(text string) *Expr {
		return &Expr{Op: petri.Number, Line: start.Line, Text: text, Value: truth(text == "1")}
	}
	coefficient, filter := number("1"), number("1")
	_, isFunction := p.dialect.function(start.Text)
	switch {
	case start.Is("<"), start.Is("["):
	case start.Kind == Word && !isFunction && !isConstruct(start.Text) && strings.HasPrefix(strings.TrimSpace(p.scanner.rest), "["):
		coefficient = node(Name, p.Next())
	default:
		p.negated = false
		p.enter()
		coefficient = p.infix(levelSum)
		p.depth--
	}
	if p.Token.Is("[") {
		coefficient = node(petri.If, start, p.bracketed(p.Formula), coefficient, number("0"))
	}
	var positions []*Expr
	p.Expect("<", shape)
	for more := true; more; more = p.Accept(",") {
		positions = append(positions, p.sum(p.set))
	}
	p.Expect(">", shape)
	if p.Token.Is("[") {
		filter = p.bracketed(p.Formula)
	}
	return &Expr{Op: Name, Line: start.Line, Text: Tuple, Args: append([]*Expr{coefficient, filter}, positions...)}
}

func isConstruct(name string) bool { return name == Ordinal || name == Cardinality || name == "Round" }

func (p *Parser) word() Token {
	if p.Token.Kind != Word {
		p.Unexpected("a name", "name a colour, a variable or a multiset")
	}
	return p.Next()
}

func (p *Parser) set() *Expr {
	name := p.word()
	if name.Text == SubclassOf {
		return node(Name, name, p.bracketed(func() *Expr { return p.colour(p.word()) }))
	}
	return p.colour(name)
}

// colour reads what follows a name that may be that of a colour.
func (p *Parser) colour(name Token) *Expr {
	e := node(Name, name)
	if name.Text == this {
		e.Text, e.Args = Position, []*Expr{{Op: Name, Line: name.Line}}
		if p.Token.Kind == Word && p.Token.Text != Member {
			e.Args[0].Text = p.Next().Text
		}
		if p.Accept("[") {
			index := p.Next()
			if e.Value = index.Value; index.Kind != Numeral {
				p.Fail(name.Line, "the index of "+source.Quote(Position)+" is not a number", "write @[0] for the first colour of a tuple")
			}
			p.Expect("]", "close the bracket")
		}
	}
	// The second sign is taken from the text, lest "-->" be scanned as "-" and "->".
	for (p.Token.Is("+") || p.Token.Is("-")) && strings.HasPrefix(p.scanner.rest, p.Token.Text) {
		if e.Text != Shift {
			e = &Expr{Op: Name, Line: name.Line, Text: Shift, Args: []*Expr{e}}
		}
		p.scanner.rest = p.scanner.rest[1:]
		if p.Next().Is("+") {
			e.Value++
		} else {
			e.Value--
		}
	}
	return e
}

// membership reads "in set" or "!in set", if one follows the colour.
func (p *Parser) membership(colour *Expr) *Expr {
	sign := p.Token
	negated := sign.Is("!") && strings.HasPrefix(p.scanner.rest, Member) && p.Accept("!")
	if !negated && p.Token.Text != Member {
		return colour
	}
	p.Expect(Member, "write x !in Subclass")
	e := &Expr{Op: Name, Line: sign.Line, Text: Member, Args: []*Expr{colour, p.set()}}
	if negated {
		return node(petri.Not, sign, e)
	}
	return e
}
