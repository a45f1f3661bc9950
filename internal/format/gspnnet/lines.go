package gspnnet

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// maxLines bounds the size of the model that a file can describe.
const maxLines = 5_000_000

const saveAgain = "repair the file, or save it again from GreatSPN"

// lines reads a text line by line, and each line field by field. The first error sticks,
// and from then on the results are placeholders.
type lines struct {
	text   string // after the current line
	rest   string // of the current line
	number int
	err    error
}

func (l *lines) fail(cause, remedy string) {
	if l.err == nil {
		l.err = source.Fail(l.number, cause, remedy)
	}
}

// advance moves to the next line that is not blank, and reports whether there is one.
func (l *lines) advance() bool {
	for l.rest = ""; l.rest == "" && l.text != "" && l.err == nil; {
		l.rest, l.text, _ = strings.Cut(l.text, "\n")
		if l.rest, l.number = strings.TrimSpace(l.rest), l.number+1; l.number > maxLines {
			l.fail(fmt.Sprintf("the file exceeds the limit of %d lines", maxLines), "write the net with loops in a .spn file")
		}
	}
	return l.rest != "" && l.err == nil
}

// next moves to the line that holds what is named, once the current one is used up.
func (l *lines) next(what string) {
	if l.rest != "" {
		l.fail("the line ends with the unknown text "+source.Quote(l.rest), saveAgain)
	}
	if !l.advance() {
		l.fail("the file ends where "+what+" should be", saveAgain)
	}
}

func (l *lines) peek() string {
	if end := strings.IndexFunc(l.rest, unicode.IsSpace); end >= 0 {
		return l.rest[:end]
	}
	return l.rest
}

func (l *lines) field(what string) string {
	field := l.peek()
	if l.rest = strings.TrimSpace(l.rest[len(field):]); field == "" {
		l.fail("the line ends where "+what+" should be", saveAgain)
	}
	return field
}

func (l *lines) real(what string) float64 {
	field := l.field(what)
	value, ok := formula.ParseNumber(field)
	if !ok {
		l.fail("expected "+what+", found "+source.Quote(field), saveAgain)
	}
	return value
}

func (l *lines) integer(what string) int {
	field := l.field(what)
	value, err := strconv.ParseInt(field, 10, 32)
	if err != nil {
		l.fail("expected "+what+", found "+source.Quote(field), saveAgain)
		return 0
	}
	return int(value)
}

func (l *lines) count(what string) int {
	count := l.integer(what)
	if count < 0 {
		l.fail(what+" is negative", saveAgain)
	}
	return count
}

// repeat reads a number of records, which may be far more than the file holds.
func (l *lines) repeat(count int, read func()) {
	for ; count > 0 && l.err == nil; count-- {
		read()
	}
}

// layout skips coordinates, and then the layers, a list that ends with 0. Old files have
// no layers.
func (l *lines) layout(coordinates int) {
	l.repeat(coordinates, func() { l.real("a coordinate") })
	for l.err == nil {
		if _, err := strconv.Atoi(l.peek()); err != nil || l.count("a layer") == 0 {
			return
		}
	}
}

// label returns the text that may end a line, after its two coordinates.
func (l *lines) label() string {
	if l.rest == "" {
		return ""
	}
	l.real("a coordinate")
	l.real("a coordinate")
	if l.rest == "" {
		l.fail("the line ends where a domain, a guard or a function should be", saveAgain)
	}
	return l.remainder()
}

func (l *lines) remainder() (text string) {
	text, l.rest = l.rest, ""
	return text
}
