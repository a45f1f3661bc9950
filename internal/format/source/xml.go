package source

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
)

// Limits on an XML document.
const (
	MaxXMLDepth = 200       // elements inside one another
	MaxXMLParts = 5_000_000 // elements and attributes in all
)

const repairXML = "repair the file, or save it again from the program that wrote it"

// Element is an XML element. Names are without their namespace.
type Element struct {
	Name     string
	Line     int // where the start tag opens
	Attrs    []Attr
	Children []*Element
	Text     string // the element's own text, trimmed
}

// Attr is an attribute. Its Value is trimmed, and Verbatim has the spaces around it too.
type Attr struct{ Name, Value, Verbatim string }

// Lookup returns an attribute's value and whether the element has it.
func (e *Element) Lookup(name string) (string, bool) {
	for _, a := range e.Attrs {
		if a.Name == name {
			return a.Value, true
		}
	}
	return "", false
}

// Attr returns an attribute's value, or "" if the element lacks it.
func (e *Element) Attr(name string) string {
	value, _ := e.Lookup(name)
	return value
}

// Child returns the first child with the given name, or nil.
func (e *Element) Child(name string) *Element {
	for _, c := range e.Children {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// All yields the element and its descendants in document order.
func (e *Element) All() iter.Seq[*Element] {
	return func(yield func(*Element) bool) { e.walk(yield) }
}

func (e *Element) walk(yield func(*Element) bool) bool {
	if !yield(e) {
		return false
	}
	for _, c := range e.Children {
		if !c.walk(yield) {
			return false
		}
	}
	return true
}

// Unknown returns the refusal of an element that a reader does not know.
func (e *Element) Unknown(parent *Element) error {
	return Fail(e.Line, fmt.Sprintf("the element %s in %s is unknown and may change the net's meaning", Quote(e.Name), Quote(parent.Name)),
		"remove it if it does not")
}

// Expect refuses text in the element, and any attribute that known rejects.
func (e *Element) Expect(known func(attribute string) bool) error {
	if e.Text != "" {
		return Fail(e.Line, fmt.Sprintf("the element %s holds the stray text %s", Quote(e.Name), Quote(e.Text)), repairXML)
	}
	for _, a := range e.Attrs {
		if !known(a.Name) {
			return Fail(e.Line, fmt.Sprintf("the attribute %s of %s is unknown and may change the net's meaning", Quote(a.Name), Quote(e.Name)),
				"remove it if it does not")
		}
	}
	return nil
}

// ParseXML returns the root element of a decoded document.
func ParseXML(text string) (*Element, error) { return parseXML(text, MaxXMLParts) }

func parseXML(text string, maxParts int) (*Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	type frame struct {
		element *Element
		text    []byte
	}
	document := &Element{}
	open := []frame{{element: document}}
	parts := 0
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, malformed(err, line)
		}
		top := &open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			parts += 1 + len(token.Attr)
			switch {
			case parts > maxParts:
				return nil, Fail(line, fmt.Sprintf("the file exceeds the limit of %d elements and attributes", maxParts), "write the net with loops in a .spn file")
			case len(open) > MaxXMLDepth:
				return nil, Fail(line, fmt.Sprintf("elements are nested deeper than the limit of %d", MaxXMLDepth), "flatten the file")
			case top.element == document && len(document.Children) > 0:
				return nil, Fail(line, "the file has a second root element", "keep one document in a file")
			}
			element, err := newElement(token, line)
			if err != nil {
				return nil, err
			}
			top.element.Children = append(top.element.Children, element)
			open = append(open, frame{element: element})
		case xml.EndElement:
			top.element.Text = strings.TrimSpace(string(top.text))
			open = open[:len(open)-1]
		case xml.CharData:
			if top.element == document && strings.TrimSpace(string(token)) != "" {
				return nil, Fail(line, "there is text outside the root element", repairXML)
			}
			top.text = append(top.text, token...)
		case xml.Directive:
			if strings.Contains(string(token), "[") { // it could give attributes defaults
				return nil, Fail(line, "a DOCTYPE with declarations of its own is not supported", "remove it and write its values out")
			}
		}
	}
	if len(document.Children) == 0 {
		return nil, Fail(0, "the XML has no elements", repairXML)
	}
	return document.Children[0], nil
}

func newElement(start xml.StartElement, line int) (*Element, error) {
	e := &Element{Name: start.Name.Local, Line: line}
	seen := make(map[string]bool)
	for _, a := range start.Attr {
		name := a.Name.Local
		if a.Name.Space == "xmlns" || name == "xmlns" || strings.HasPrefix(a.Name.Space, "http://www.w3.org/") {
			continue // about the markup, not the net
		}
		if seen[name] {
			return nil, Fail(line, "the attribute "+Quote(name)+" is given twice", "keep one")
		}
		seen[name] = true
		e.Attrs = append(e.Attrs, Attr{Name: name, Value: strings.TrimSpace(a.Value), Verbatim: a.Value})
	}
	return e, nil
}

func malformed(err error, line int) error {
	const longest = 160 // the decoder's messages repeat names from the file
	cause := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		cause, line = syntax.Msg, syntax.Line
	}
	if len(cause) > longest {
		cause = cause[:longest] + "..."
	}
	return Fail(line, "malformed XML: "+strings.ToValidUTF8(cause, ""), repairXML)
}
