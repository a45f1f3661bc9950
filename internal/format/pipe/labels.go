package pipe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// shape lists what an element may have.
type shape struct{ attributes, children []string }

var (
	valued = shape{children: []string{"value", "graphics"}}

	// An element without a shape here has no bearing on the net, nor has its content.
	shapes = map[string]shape{
		"token":        {attributes: []string{"id", "enabled", "red", "green", "blue"}},
		"definition":   {[]string{"id", "name", "expression", "defType", "type"}, []string{"graphics"}},
		"place":        {[]string{"id"}, []string{"graphics", "name", "initialMarking", "capacity", "tagged", "toolspecific"}},
		"transition":   {[]string{"id"}, []string{"graphics", "name", "orientation", "rate", "timed", "infiniteServer", "priority", "weight", "parameter", "toolspecific"}},
		"arc":          {[]string{"id", "source", "target"}, []string{"graphics", "name", "inscription", "tagged", "arcpath", "type"}},
		"type":         {attributes: []string{"value"}},
		"toolspecific": {[]string{"tool", "version", "rateDefinition", "markingDefinition"}, []string{"name"}},

		"name": valued, "initialMarking": valued, "capacity": valued, "rate": valued, "timed": valued, "infiniteServer": valued,
		"priority": valued, "weight": valued, "parameter": valued, "inscription": valued, "tagged": valued,
	}
	netParts = []string{"token", "definition", "place", "transition", "arc", "labels", "stategroup", "name"}
)

// screen refuses whatever the reader would otherwise pass over unknowingly.
func screen(e, parent *source.Element) error {
	allowed := shapes[parent.Name].children
	if parent.Name == "net" {
		allowed = netParts
	}
	if !slices.Contains(allowed, e.Name) {
		return e.Unknown(parent)
	}
	if e.Name == "value" && len(e.Children) > 0 {
		return e.Children[0].Unknown(e)
	}
	if e.Name == "tagged" {
		if tagged, err := flag(parent, e.Name); tagged || err != nil {
			return cmp.Or(err, source.Fail(e.Line, "tagged tokens and arcs are not supported", "remove the tag, and give the token a type of its own"))
		}
	}
	s, matters := shapes[e.Name]
	if !matters || parent.Name == "net" && e.Name == "name" {
		return nil
	}
	seen := map[string]bool{}
	for _, child := range e.Children {
		if seen[child.Name] && child.Name != "arcpath" && child.Name != "graphics" {
			return source.Fail(child.Line, "the "+e.Name+" has a second "+source.Quote(child.Name), "keep one")
		}
		seen[child.Name] = true
		if err := screen(child, e); err != nil {
			return err
		}
	}
	return e.Expect(func(attribute string) bool { return slices.Contains(s.attributes, attribute) })
}

// label returns the value of an element's label, or "".
func label(e *source.Element, name string) string {
	if l := e.Child(name); l != nil && l.Child("value") != nil {
		return l.Child("value").Text
	}
	return ""
}

// lineOf returns the line of a label, or of its element if it is absent.
func lineOf(e *source.Element, name string) int { return cmp.Or(e.Child(name), e).Line }

// reference returns the name of the definition that an element refers to, or "".
func reference(e *source.Element, attribute string) string {
	if tool := e.Child("toolspecific"); tool != nil && tool.Attr(attribute) != "" {
		return tool.Attr(attribute)
	}
	return label(e, "parameter")
}

func boolean(text string, line int) (bool, error) {
	switch strings.ToLower(text) {
	case "true":
		return true, nil
	case "false", "":
		return false, nil
	}
	return false, source.Fail(line, source.Quote(text)+" is neither true nor false", "write one of them")
}

func flag(e *source.Element, name string) (bool, error) {
	return boolean(label(e, name), lineOf(e, name))
}

func count(text string, line int, what string) (int, error) {
	value, ok := formula.ParseNumber(text)
	if !ok {
		return 0, source.Fail(line, what+" is "+source.Quote(text), "make it a whole number")
	}
	return draft.Count(value, 0, line, what)
}

// entry is what a marking or an inscription says of one token type.
type entry struct {
	kind int
	text string
	line int
}

func (r *reader) entries(e *source.Element, name string) ([]entry, error) {
	return r.split(label(e, name), lineOf(e, name))
}

// split reads "3" or "Default,3,Red,#(P@Red)". PIPE 5 writes a comma in a formula
// as it is, so commas in parentheses do not split.
func (r *reader) split(text string, line int) ([]entry, error) {
	if text == "" {
		return nil, nil
	}
	var fields []string
	depth, start := 0, 0
	for i, c := range text + "," {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth <= 0, i == len(text):
			fields, start = append(fields, strings.TrimSpace(text[start:i])), i+1
		}
	}
	switch {
	case len(fields) == 1 && len(r.types) == 1:
		fields = []string{r.types[0], text}
	case len(fields) == 1:
		fields = []string{defaultType, text}
	case len(fields)%2 == 1:
		return nil, source.Fail(line, source.Quote(text)+" is not a list of token types and counts", "write it like Default,1,Red,0")
	}
	var entries []entry
	seen := map[string]bool{}
	for pair := range slices.Chunk(fields, 2) {
		if seen[pair[0]] {
			return nil, source.Fail(line, "the token type "+source.Quote(pair[0])+" is listed twice", "keep one")
		}
		if seen[pair[0]] = true; r.typeIndex[pair[0]] < 0 && pair[1] == "0" {
			continue
		}
		kind, err := r.kind(pair[0], line)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{kind, pair[1], line})
	}
	return entries, nil
}

func (r *reader) kind(name string, line int) (int, error) {
	kind, declared := r.typeIndex[name]
	switch {
	case !declared:
		return 0, source.Fail(line, source.Quote(name)+" is not a token type", source.Suggest(name, r.types, "use "+source.List(r.types)))
	case kind < 0:
		return 0, source.Fail(line, "the token type "+source.Quote(name)+" is used but not enabled", "enable it, or set its counts to 0")
	}
	return kind, nil
}
