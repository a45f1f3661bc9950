package pnml

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func oneOf(names ...string) func(string) bool {
	return func(name string) bool { return slices.Contains(names, name) }
}

// expectAttributes refuses any other attribute, and lets text pass.
func expectAttributes(e *source.Element, names ...string) error {
	bare := *e
	bare.Text = ""
	return bare.Expect(oneOf(names...))
}

// check refuses what a node or an arc holds besides the given attributes and
// labels, and annotations without meaning.
func (r *reader) check(e *source.Element, attributes func(string) bool, labels ...string) error {
	for _, child := range e.Children {
		if !slices.Contains(labels, child.Name) {
			if err := r.annotation(e, child); err != nil {
				return err
			}
			continue
		}
		for _, part := range child.Children {
			if part.Name != "text" && (part.Name != "structure" || !r.coloured) {
				if err := r.annotation(child, part); err != nil {
					return err
				}
			}
		}
	}
	return e.Expect(attributes)
}

// annotation passes an element that cannot change the net's meaning.
func (r *reader) annotation(parent, e *source.Element) error {
	switch e.Name {
	case "name", "graphics":
		return nil
	case "toolspecific":
		return r.toolSpecific(parent, e)
	case "hlinitialMarking", "hlinscription", "condition", "declaration", "structure":
		if !r.coloured {
			return source.Fail(e.Line, source.Quote(e.Name)+" belongs to coloured nets, and this net's type is another", "give the net the type "+grammar+"symmetricnet")
		}
	}
	return e.Unknown(parent)
}

// inertTools write only layout, provenance or facts that follow from the net.
var inertTools = []string{"nupn", "prom", "org.pnml.tool"}

// behaviour matches the words with which tools add timing or firing rules.
var behaviour = source.Pattern(`(?i)\brate|rates?\b|delay|\btim(e|ed|ing)\b|distribution|stochastic|immediate|priorit|weight|server|capacit|inhibit|reset|guard|marking`)

// toolSpecific refuses an unknown tool's data where timing and kinds of arc
// would be kept, and elsewhere if its words suggest them.
func (r *reader) toolSpecific(parent, e *source.Element) error {
	tool := e.Attr("tool")
	switch {
	case r.coloured:
	case isOwn(tool) && ownElements[parent.Name] != nil:
		return nil
	case isStochastic(tool) && oneOf("net", "transition")(parent.Name):
		r.stochastic = true
		return nil
	}
	empty := len(e.Children) == 0 && e.Expect(oneOf("tool", "version")) == nil
	if empty || slices.Contains(inertTools, strings.ToLower(tool)) {
		return nil
	}
	if isOwn(tool) || !oneOf("pnml", "net", "page", "place", "referencePlace")(parent.Name) || mentionsBehaviour(e) {
		return source.Fail(e.Line, fmt.Sprintf("the toolspecific data of %s in %s may change the net's meaning", source.Quote(tool), source.Quote(parent.Name)),
			"remove it if it does not")
	}
	r.skippedTools[tool] = true
	return nil
}

func mentionsBehaviour(data *source.Element) bool {
	for e := range data.All() {
		if behaviour().MatchString(e.Name) || behaviour().MatchString(e.Text) {
			return true
		}
		for _, a := range e.Attrs {
			if behaviour().MatchString(a.Name) || behaviour().MatchString(a.Value) {
				return true
			}
		}
	}
	return false
}

func (r *reader) noteSkippedTools() {
	if len(r.skippedTools) > 0 {
		r.net.Notef("the toolspecific data of %s is ignored", source.List(slices.Sorted(maps.Keys(r.skippedTools))))
	}
}

// only returns the one child of the given name, or nil if there is none.
func only(parent *source.Element, name string) (*source.Element, error) {
	return unique(parent, func(e *source.Element) bool { return e.Name == name })
}

// toolData returns the one toolspecific child of a tool, or nil if there is none.
func toolData(parent *source.Element, isTool func(string) bool) (*source.Element, error) {
	return unique(parent, func(e *source.Element) bool { return e.Name == "toolspecific" && isTool(e.Attr("tool")) })
}

func unique(parent *source.Element, matches func(*source.Element) bool) (*source.Element, error) {
	var found *source.Element
	for _, e := range parent.Children {
		if !matches(e) {
			continue
		}
		if found != nil {
			return nil, twice(e.Line, e.Name)
		}
		found = e
	}
	return found, nil
}

func twice(line int, name string) error {
	return source.Fail(line, source.Quote(name)+" is given twice", "keep one")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// label returns the name that an element shows, on one line, or "".
func label(parent *source.Element) (string, error) {
	e, err := only(parent, "name")
	if e == nil || e.Child("text") == nil {
		return "", err
	}
	return oneLine(e.Child("text").Text), nil
}

// text returns the text of a label that carries meaning.
func text(e *source.Element) (string, error) {
	content, err := only(e, "text")
	if err != nil {
		return "", err
	}
	if content == nil {
		return "", source.Fail(e.Line, source.Quote(e.Name)+" has no text element", "put its value inside <text> and </text>")
	}
	if len(content.Children) > 0 {
		return "", content.Children[0].Unknown(content)
	}
	return content.Text, e.Expect(oneOf())
}

// count reads a marking or a weight, whose least value is also its default.
func count(parent *source.Element, name string, least int) (int, error) {
	e, err := only(parent, name)
	if e == nil {
		return least, err
	}
	digits, err := text(e)
	if err != nil {
		return 0, err
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n < least || n > petri.MaxTokens {
		return 0, source.Fail(e.Child("text").Line, "the "+name+" is "+source.Quote(digits), fmt.Sprintf("make it a whole number from %d to %d", least, petri.MaxTokens))
	}
	return n, nil
}

func integer(what, digits string, line int) (int, error) {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0, source.Fail(line, "the "+what+" is "+source.Quote(digits), "make it a whole number")
	}
	return n, nil
}

// numbers reads a list with semicolons between its numbers, and perhaps after them.
func numbers(list string, line int) (values []float64, err error) {
	for field := range strings.SplitSeq(strings.TrimSuffix(list, ";"), ";") {
		value, ok := formula.ParseNumber(strings.TrimSpace(field))
		if !ok {
			return nil, source.Fail(line, "the parameter "+source.Quote(field)+" is not a number", "write it with a decimal point, and put semicolons between parameters")
		}
		values = append(values, value)
	}
	return values, nil
}
