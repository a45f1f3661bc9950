package spn

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// maxLoopDepth bounds loops inside one another.
const maxLoopDepth = 32

const (
	transitionShape = "write: transition name: A + 2 B -> C rate 1.5"
	measureShape    = "write: measure busy = Queue > 0"
	loopShape       = "write: for i in 0..N-1 { ... }"
)

// Keywords are known by their position, so they can be names too.
var (
	statementWords = []string{"param", "place", "transition", "for", "measure", "column", "piece"}
	clauseWords    = []string{"rate", "servers", "when", "immediate", "weight", "priority", "delay", "route", "massaction", "read", "reset", "set", "of"}
)

type parser struct {
	*formula.Parser
	file      *file
	variables []string // of the open loops
	settled   bool     // a statement has shown whether the file holds a heap
}

func parse(text string) (*file, error) {
	p := parser{
		Parser: formula.NewParser(text, 1, formula.SPN),
		file:   &file{params: map[string]bool{}, places: map[string]bool{}, stems: map[string]bool{}},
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
	switch p.settle(first); {
	case p.Accept("param"):
		for more := true; more; more = p.comma() {
			name := p.declare(p.file.params)
			p.Expect("=", "write: param N = 3")
			block = append(block, &param{name: name, value: p.Formula()})
		}
	case p.Accept("place"):
		for more := true; more; more = p.comma() {
			block = append(block, p.place())
		}
	case p.Accept("transition"):
		block = append(block, p.transition())
	case p.Accept("column"):
		for more := true; more; more = p.comma() {
			block = append(block, p.column())
		}
	case p.Accept("piece"):
		block = append(block, p.piece())
	case p.Accept("for"):
		block = append(block, p.loop(first.Line))
	case p.Accept("measure"):
		for more := true; more; more = p.comma() {
			name := p.name("the measure's name", measureShape)
			p.Expect("=", measureShape)
			block = append(block, &measure{name: name, value: p.Formula()})
		}
	case p.atClause():
		p.Unexpected("a statement", `to continue a transition, end the line above with \`)
	default:
		p.Unexpected("a statement", source.Suggest(first.Text, statementWords, "start the line with param, place, transition, measure or for"))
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

func (p *parser) place() *place {
	s := &place{name: p.declare(p.file.places)}
	p.file.stems[stem(s.name.Text)] = true
	if p.Accept("=") {
		s.tokens = p.Formula()
	}
	for {
		switch {
		case s.capacity == nil && p.Accept("capacity"):
			s.capacity = p.Formula()
		case s.folded == "" && p.Accept("of"):
			s.folded = p.folded()
		default:
			return s
		}
	}
}

func stem(name string) string {
	stem, _, _ := strings.Cut(name, "[")
	return stem
}

// folded reads the name after "of".
func (p *parser) folded() string {
	if !p.Token.IsName() {
		p.Unexpected("the name of the coloured place or transition", `write: place "Fork[red]" of Fork`)
	}
	return p.Next().Text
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
