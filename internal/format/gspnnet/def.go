package gspnnet

// A .def file has the formulas of transitions, each under "|number"; then "|256" and the
// measures, up to a lone "|"; then the definitions, each "(name kind x y (@kind", a text,
// and "))".

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/gspn"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

type definition struct{ name, kind, text string }

type definitions struct {
	formulas map[int]string // by the number of the transition, from 1
	list     []definition
	fault    *source.Error // why the file cannot be used
}

func readDefinitions(companion func(string) (string, error)) *definitions {
	d := &definitions{formulas: map[int]string{}}
	if companion == nil {
		d.fault = &source.Error{Cause: "standard input has none", Remedy: "name the .net file instead"}
		return d
	}
	text, err := companion(".def")
	if err == nil {
		err = d.parse(&lines{text: text})
	}
	if err != nil {
		var ok bool
		if d.fault, ok = errors.AsType[*source.Error](err); !ok {
			d.fault = &source.Error{Cause: err.Error(), Remedy: "put it beside the .net file"}
		}
	}
	return d
}

func (d *definitions) parse(l *lines) error {
	l.next("|256")
	for l.err == nil {
		number, err := strconv.Atoi(strings.TrimSpace(strings.TrimPrefix(l.remainder(), "|")))
		if l.next(`a formula or "%"`); err != nil {
			l.fail(`expected "|" and the number of a transition on the line before`, saveAgain)
		}
		if number == 256 && l.rest[:min(1, len(l.rest))] == "%" { // transition 256 may have a formula too
			break
		}
		if _, taken := d.formulas[number]; taken {
			l.fail(fmt.Sprintf("transition number %d has two formulas", number), "keep one")
		}
		d.formulas[number] = l.until("|256", isHeading)
	}
	for l.remainder() != "|" && l.advance() {
		continue // past the measures
	}
	for l.advance() {
		name, opened := strings.CutPrefix(l.field("a name"), "(")
		if !opened {
			l.fail(`expected "(" and the name of a definition`, saveAgain)
		}
		kind := l.field("the kind of definition")
		l.remainder()
		l.next("the text of a definition")
		d.list = append(d.list, definition{name, kind, l.until(`"))"`, func(line string) bool { return line == "))" })})
	}
	return l.err
}

func isHeading(line string) bool {
	number, barred := strings.CutPrefix(line, "|")
	_, err := strconv.Atoi(strings.TrimSpace(number))
	return barred && err == nil
}

// until joins the lines from the current one up to the one that ends them.
func (l *lines) until(what string, ends func(line string) bool) string {
	var text []string
	for l.err == nil && !ends(l.rest) {
		text = append(text, l.remainder())
		l.next(what)
	}
	return strings.Join(text, " ")
}

// needDef reports whether the .def file can be used, and fails if not.
func (r *reader) needDef() bool {
	if fault := r.def.fault; fault != nil {
		where := ""
		if fault.Line > 0 {
			where = fmt.Sprintf("on its line %d ", fault.Line)
		}
		r.fail("this line needs the .def file, but "+where+fault.Cause, fault.Remedy)
	}
	return r.err == nil
}

const otherDef = "use the .def file that was saved with this net"

func (r *reader) formula(transition int) string {
	text, found := r.def.formulas[transition]
	if r.needDef() && !found {
		r.fail(fmt.Sprintf("the .def file has no formula for transition number %d", transition), otherDef)
	}
	return text
}

func (r *reader) marking(number int) string {
	if !r.needDef() || number > len(r.def.list) || r.def.list[number-1].kind != "m" {
		r.fail(fmt.Sprintf("definition number %d of the .def file is not a marking", number), otherDef)
		return ""
	}
	return r.def.list[number-1].text
}

// domain returns the name of the domain with the listed classes. That of a product is its
// definition.
func (r *reader) domain(classes string) string {
	if len(r.model.Classes) == 0 && r.needDef() {
		r.declareClasses()
	}
	name := strings.ReplaceAll(strings.Join(strings.Fields(classes), " "), ",", "*")
	if arity(name) > 1 && !r.products[name] {
		r.products[name] = true
		r.model.Classes = append(r.model.Classes, gspn.Class{Node: gspn.Node{Name: name, Line: r.number}, Definition: name})
	}
	return name
}

func arity(domain string) int {
	if domain == "" {
		return 0
	}
	return strings.Count(domain, "*") + 1
}

// declareClasses joins each class, "u A,B" or "o A", with its subclasses, "a{1-N}" or "{x,y}".
func (r *reader) declareClasses() {
	subclasses := map[string]string{}
	for _, d := range r.def.list {
		if d.kind == "c" && strings.Contains(d.text, "{") {
			subclasses[d.name] = strings.ReplaceAll(d.text, "-", "..") + " is " + d.name
		}
	}
	for _, d := range r.def.list {
		if d.kind != "c" || strings.Contains(d.text, "{") {
			continue
		}
		words := strings.Fields(strings.ReplaceAll(d.text, ",", " "))
		if len(words) < 2 || words[0] != "u" && words[0] != "o" {
			r.fail("the .def file defines the class "+source.Quote(d.name)+" as "+source.Quote(d.text), `write "u" or "o", and then its subclasses`)
			return
		}
		parts := words[1:]
		for i, name := range parts {
			if parts[i] = subclasses[name]; parts[i] == "" {
				r.fail("the .def file lacks the subclass "+source.Quote(name)+" of "+source.Quote(d.name)+", or uses it twice", saveAgain)
			}
			delete(subclasses, name)
		}
		order := map[string]string{"u": "unordered ", "o": "circular "}[words[0]]
		r.model.Classes = append(r.model.Classes, gspn.Class{Node: gspn.Node{Name: d.name, Line: r.number}, Definition: order + strings.Join(parts, " + ")})
	}
	if len(r.model.Classes) == 0 {
		r.fail("the place is coloured, but the .def file has no colour class", otherDef)
	}
}
