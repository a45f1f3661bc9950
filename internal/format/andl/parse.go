package andl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	netShape        = "write: spn [name] { constants: ... places: ... transitions: ... }"
	transitionShape = "write: name : conditions : updates : rate ;"
	conditionShape  = "write [p < n], [p >= n], [p = n], [m <= p < n] or [p]"
)

var (
	opening = source.Pattern(`^(?i:[a-z]*pn)\b`)

	sections    = []string{"functions", "constants", "places", "transitions", "observers"}
	subheadings = map[string][]string{
		"places":      {"discrete", "continuous"},
		"transitions": {"stochastic", "immediate", "deterministic", "scheduled", "continuous"},
	}
	comparisons = map[string]petri.Op{
		"<": petri.Less, "<=": petri.LessEq, ">": petri.Greater, ">=": petri.GreaterEq, "=": petri.Equal, "==": petri.Equal, "!=": petri.NotEqual,
	}
)

type file struct {
	name        string
	timed       bool
	observed    bool // it has observers
	valueSets   []string
	constants   []*constant
	places      []assignment
	transitions []transition
}

// assignment is a place's declaration, or an update: the sign is +, - or =.
type assignment struct {
	place formula.Token
	sign  string
	value *formula.Expr
}

type transition struct {
	name       formula.Token
	kind       string          // its subheading
	conditions []*formula.Expr // each a comparison, or the Name of a modifier
	updates    []assignment
	function   *formula.Expr // may be nil
}

type parser struct {
	*formula.Parser
	file
	section, subheading string
}

// Starts reports whether a text opens as an ANDL file does.
func Starts(text string) bool {
	text = formula.SkipComments(text)
	class := opening().FindString(text[:min(len(text), formula.MaxNameLength)])
	rest := formula.SkipComments(text[len(class):])
	return class != "" && (strings.HasPrefix(rest, "[") || strings.HasPrefix(rest, "{"))
}

func parse(text string) (*file, error) {
	p := &parser{Parser: formula.NewParser(text, 1, formula.ANDL)}
	switch class := p.Next(); strings.ToLower(class.Text) {
	case "spn", "gspn", "xspn":
		p.timed = true
	case "pn", "xpn":
	default:
		p.Fail(class.Line, fmt.Sprintf("ANDL nets of the class %v are not supported", class), "export an uncoloured pn, xpn, spn, gspn or xspn")
	}
	if p.Token.Is("[") {
		p.name = p.Enclosed(']')
	}
	p.Expect("{", netShape)
	for !p.Token.Is("}") && p.Err() == nil {
		p.statement()
	}
	if p.Next(); p.Token.Kind != formula.End {
		p.Unexpected("the end of the file", "keep one net in a file")
	}
	return &p.file, p.Err()
}

func (p *parser) word(wanted, remedy string) formula.Token {
	if p.Token.Kind == formula.End {
		p.Fail(p.Token.Line, "the file ends early", `close the net with "}"`)
	} else if p.Token.Kind != formula.Word {
		p.Unexpected(wanted, remedy)
	}
	return p.Next()
}

func (p *parser) statement() {
	first := p.word("a heading or a declaration", netShape)
	word := strings.ToLower(first.Text)
	heading := p.Accept(":")
	// A transition may be named like a heading; then its conditions follow.
	if heading && p.section == "transitions" && (p.Token.Is("[") || p.Token.Is(":")) {
		p.transition(first)
		return
	}
	switch {
	case heading && slices.Contains(sections, word):
		p.section, p.subheading = word, ""
	case heading && slices.Contains(subheadings[p.section], word):
		p.subheading = word
	case heading && (p.section == "constants" || p.section == "observers"): // a group
	case heading:
		known := slices.Concat(sections, subheadings[p.section])
		p.Fail(first.Line, fmt.Sprintf("the heading %v is unknown here", first), source.Suggest(word, known, "use "+strings.Join(known, ", ")))
	case p.section == "constants":
		p.constant(first)
	case p.section == "places":
		p.place(first)
	case p.section == "functions":
		p.Fail(first.Line, "functions of one's own are not supported", "write the formula where it is used")
	case p.section == "observers":
		for p.observed = true; !p.Token.Is(";") && !p.Token.Is("}") && p.Token.Kind != formula.End; {
			p.Next()
		}
		p.Expect(";", "end the observer with it")
	case p.section == "transitions":
		p.Unexpected(`":"`, transitionShape)
	default:
		p.Unexpected(`":"`, netShape)
	}
}

func (p *parser) constant(first formula.Token) {
	const shape = "write: int N = 3; or double k = [0.1:0.2];"
	if first.Is("valuesets") && p.Token.Is("[") && p.valueSets == nil {
		p.valueSets = strings.FieldsFunc(p.Enclosed(']'), func(r rune) bool { return r == ':' || r == ',' })
		for i, name := range p.valueSets {
			p.valueSets[i] = strings.TrimSpace(name)
		}
		p.Accept(";")
		return
	}
	if !first.Is("int") && !first.Is("double") {
		p.Fail(first.Line, fmt.Sprintf("the type %v is unknown", first), shape)
	}
	c := &constant{name: p.word("a name", shape), integer: first.Is("int")}
	switch {
	case !p.Accept("="):
	case p.Accept("["):
		for more := true; more; more = p.Accept(":") || p.Accept(",") {
			var value *formula.Expr
			if !p.Token.Is(":") && !p.Token.Is(",") && !p.Token.Is("]") {
				value = p.Formula()
			}
			c.values = append(c.values, value)
		}
		p.Expect("]", shape)
	default:
		c.values = []*formula.Expr{p.Formula()}
	}
	p.Expect(";", shape)
	p.constants = append(p.constants, c)
}

func (p *parser) place(name formula.Token) {
	const shape = "write: name = tokens;"
	if p.subheading == "continuous" {
		p.Fail(name.Line, fmt.Sprintf("the place %v is continuous, which is not supported", name), "make it discrete")
	}
	p.Expect("=", shape)
	p.places = append(p.places, assignment{place: name, value: p.Formula()})
	p.Expect(";", shape)
}

func (p *parser) transition(name formula.Token) {
	if p.subheading == "scheduled" || p.subheading == "continuous" {
		p.Fail(name.Line, fmt.Sprintf("the transition %v is %s, which is not supported", name, p.subheading), "make it stochastic, immediate or deterministic")
	}
	t := transition{name: name, kind: p.subheading}
	p.brackets(func() { t.conditions = append(t.conditions, p.condition()...) })
	p.Expect(":", transitionShape)
	p.brackets(func() { t.updates = append(t.updates, p.update()) })
	if p.Accept(":") && !p.Token.Is(";") {
		t.function = p.Formula()
	}
	p.Expect(";", transitionShape)
	p.transitions = append(p.transitions, t)
}

// brackets reads "[...] & [...]", which may be empty.
func (p *parser) brackets(content func()) {
	for more := p.Token.Is("["); more; more = p.Accept("&") || p.Accept("&&") || p.Token.Is("[") {
		p.Expect("[", transitionShape)
		content()
		p.Expect("]", "close the bracket")
	}
}

func (p *parser) condition() []*formula.Expr {
	var chain []*formula.Expr
	left := p.Sum()
	for len(chain) < 2 && p.Token.Kind == formula.Symbol {
		op, ok := comparisons[p.Token.Text]
		if !ok {
			break
		}
		sign, right := p.Next(), p.Sum()
		chain, left = append(chain, &formula.Expr{Op: op, Line: sign.Line, Text: sign.Text, Args: []*formula.Expr{left, right}}), right
	}
	if len(chain) > 0 {
		return chain
	}
	if left.Op != formula.Name {
		p.Unexpected("a comparison", conditionShape)
	}
	return []*formula.Expr{left}
}

func (p *parser) update() assignment {
	const shape = "write [p + n], [p - n] or [p = n]"
	place := p.word("a place", shape)
	if !p.Token.Is("+") && !p.Token.Is("-") && !p.Token.Is("=") {
		p.Unexpected("+, - or =", shape)
	}
	return assignment{place: place, sign: p.Next().Text, value: p.Formula()}
}
