package gspn

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Limits on the colours of all classes together.
const (
	maxColours     = 1_000_000
	maxColourBytes = 64 << 20
)

// class is a simple colour class.
type class struct {
	name     string
	sort     *colour.Sort
	circular bool
	starts   []int // of its static subclasses
}

// span is a run of a class's colours: one colour, a static subclass, or all.
type span struct {
	class       *class
	first, size int
	isColour    bool
	ambiguous   bool // its name also stands for other colours
}

// spanName is a name within one class or, if that is nil, within all.
type spanName struct {
	name  string
	class *class
}

// palette holds the names that colour classes bring.
type palette struct {
	domains   map[string]*colour.Sort
	classes   map[*colour.Sort]*class
	spans     map[spanName]span
	variables map[string]*colour.Variable

	colours, bytes int
}

func (b *builder) declareColours() error {
	b.domains, b.classes = map[string]*colour.Sort{"": colour.Dot}, map[*colour.Sort]*class{}
	b.spans, b.variables = map[spanName]span{}, map[string]*colour.Variable{}
	for _, products := range []bool{false, true} { // a product may precede its factors
		for _, c := range b.model.Classes {
			if strings.Contains(c.Definition, "*") != products {
				continue
			}
			p := formula.NewParser(c.Definition, c.Line, formula.GreatSPN)
			declare := b.declareClass
			if products {
				declare = b.declareProduct
			}
			err := declare(c.Node, p)
			if p.Token.Kind != formula.End && err == nil {
				p.Unexpected("the end", classShape)
			}
			if err = cmp.Or(p.Err(), err); err != nil {
				return c.within("definition", c.Line, err)
			}
		}
	}
	for _, v := range b.model.Variables {
		c, err := b.class(v.Class, v.Line)
		if err != nil {
			return err
		}
		b.variables[v.Name] = b.coloured.Declare(v.Name, c.sort)
	}
	return nil
}

const classShape = `write a class as in "circular c{1..N} is Low + {a, b} is High", or a product as in "C * D"`

func (b *builder) domain(name string, line int) (*colour.Sort, error) {
	if s := b.domains[name]; s != nil {
		return s, nil
	}
	var names []string
	for _, c := range b.model.Classes {
		names = append(names, c.Name)
	}
	return nil, source.Fail(line, source.Quote(name)+" is not a colour class of this net", source.Suggest(name, names, "declare it"))
}

func (b *builder) class(name string, line int) (*class, error) {
	s, err := b.domain(name, line)
	if err == nil && b.classes[s] == nil {
		err = source.Fail(line, source.Quote(name)+" is not a simple colour class", "name one that is not a product")
	}
	return b.classes[s], err
}

func (b *builder) declareProduct(n Node, p *formula.Parser) (err error) {
	var factors []*colour.Sort
	for more := true; more; more = p.Accept("*") {
		c, err := b.class(word(p), n.Line)
		if err != nil {
			return err
		}
		factors = append(factors, c.sort)
	}
	b.domains[n.Name], err = colour.Product(n.Line, factors...)
	return err
}

func word(p *formula.Parser) string {
	if p.Token.Kind != formula.Word {
		p.Unexpected("a name", classShape)
	}
	return p.Next().Text
}

func (b *builder) declareClass(n Node, p *formula.Parser) (err error) {
	c := &class{name: n.Name}
	for slices.Contains([]string{"ordered", "circular", "unordered", "enum", "agent"}, p.Token.Text) {
		if keyword := p.Next().Text; keyword != "agent" {
			c.circular = keyword == "ordered" || keyword == "circular"
		}
	}
	var colours []string
	for more := true; more; more = p.Accept("+") {
		subclass, err := b.subclass(p)
		if err != nil {
			return err
		}
		if p.Accept("is") {
			b.name(word(p), span{class: c, first: len(colours), size: len(subclass)})
		}
		c.starts, colours = append(c.starts, len(colours)), append(colours, subclass...)
	}
	if c.sort, err = colour.Enumeration(n.Line, n.Name, colours, c.circular); err != nil {
		return err
	}
	for i, name := range colours {
		b.name(name, span{class: c, first: i, size: 1, isColour: true})
	}
	b.name(n.Name, span{class: c, size: len(colours)})
	b.domains[n.Name], b.classes[c.sort] = c.sort, c
	return nil
}

func (b *builder) name(name string, s span) {
	for _, key := range []spanName{{name, s.class}, {name, nil}} {
		first, taken := b.spans[key]
		if !taken {
			first = s
		}
		first.ambiguous = first.ambiguous || first.class != s.class || first.first != s.first || first.size != s.size
		first.isColour = first.isColour || s.isColour
		b.spans[key] = first
	}
}

func (b *builder) namesColours(name string, within *class) bool {
	return b.spans[spanName{name, within}].class != nil
}

// subclass reads "{a, b}" or "prefix{1..N}".
func (b *builder) subclass(p *formula.Parser) (colours []string, err error) {
	line, prefix := p.Token.Line, ""
	if p.Token.Kind == formula.Word {
		prefix = p.Next().Text
	}
	p.Expect("{", classShape)
	ahead := *p
	if ahead.Next(); prefix == "" && !ahead.Token.Is("..") {
		for more := true; more; more = p.Accept(",") {
			colours = append(colours, word(p))
		}
		p.Expect("}", classShape)
		return colours, cmp.Or(p.Err(), b.countColours(len(colours), 0, line))
	}
	from := p.Next()
	p.Expect("..", classShape)
	to := p.Next()
	if p.Expect("}", classShape); p.Err() != nil {
		return nil, p.Err()
	}
	first, err := b.count(from.Text, 0, line, "the first index")
	if err != nil {
		return nil, err
	}
	last, err := b.count(to.Text, first, line, "the last index")
	if err = cmp.Or(err, b.countColours(last-first+1, len(prefix), line)); err != nil {
		return nil, err
	}
	for i := first; i <= last; i++ {
		colours = append(colours, prefix+strconv.Itoa(i))
	}
	return colours, nil
}

func (b *builder) countColours(count, length, line int) error {
	if b.colours, b.bytes = b.colours+count, b.bytes+count*length; b.colours > maxColours || b.bytes > maxColourBytes {
		return source.Fail(line, fmt.Sprintf("the classes exceed the limit of %d colours, or of %d bytes in their names", maxColours, maxColourBytes), "use fewer colours")
	}
	return nil
}

// subclassOf returns the static subclass that holds a colour.
func (c *class) subclassOf(colour int) int {
	next, _ := slices.BinarySearch(c.starts, colour+1)
	return next - 1
}
