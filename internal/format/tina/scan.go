package tina

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

var (
	keywords = []string{"net", "tr", "pl", "pr", "nt", "lb"}
	window   = source.Pattern(`^([\[\]])\s*(\d+)\s*,\s*(\d+|[wW])\s*([\[\]])`)
	scales   = map[string]int{"": 1, "K": 1e3, "M": 1e6, "G": 1e9}
)

// scanner reads a file from left to right. Its first error sticks, and ends the text.
type scanner struct {
	rest      string // starts with a word or a symbol
	line      int    // of rest
	last      int    // the line of what was read last
	lineStart bool   // nothing on its line comes before rest
	words     int
	err       error
}

func newScanner(text string) scanner {
	s := scanner{rest: text, line: 1, lineStart: true}
	s.advance(0)
	return s
}

func (s *scanner) fail(line int, cause, remedy string) {
	if s.err == nil {
		s.err, s.rest = source.Fail(line, cause, remedy), ""
	}
}

func (s *scanner) unexpected(wanted, remedy string) {
	if found, _, _ := strings.Cut(s.rest, "\n"); found != "" {
		s.fail(s.line, "expected "+wanted+", found "+source.Quote(found), remedy)
	}
	s.fail(s.last, "expected "+wanted+", found the end of the file", remedy)
}

// advance moves past some bytes, and the spaces and comments after them.
func (s *scanner) advance(length int) {
	rest := strings.TrimLeftFunc(s.rest[length:], unicode.IsSpace)
	for strings.HasPrefix(rest, "#") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	passed := s.rest[:len(s.rest)-len(rest)]
	s.last, s.line, s.rest = s.line, s.line+strings.Count(passed, "\n"), rest
	s.lineStart = length == 0 || strings.Contains(passed[length:], "\n")
	if s.words++; s.words > formula.MaxTokens {
		s.fail(s.line, fmt.Sprintf("the file exceeds the limit of %d words and symbols", formula.MaxTokens), "write the net with loops in a .spn file")
	}
}

func (s *scanner) accept(symbol string) bool {
	found := strings.HasPrefix(s.rest, symbol)
	if found {
		s.advance(len(symbol))
	}
	return found
}

// word returns the name without braces that comes next, or "".
func (s *scanner) word() string {
	end := strings.IndexFunc(s.rest, func(r rune) bool {
		return r != '_' && r != '\'' && !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r)
	})
	if end < 0 {
		return s.rest
	}
	return s.rest[:end]
}

// keyword returns the keyword that comes next, or "". Only the first word of a line
// may be in another case, since elsewhere "PL" is a good name.
func (s *scanner) keyword() string {
	word := s.word()
	if s.lineStart {
		word = strings.ToLower(word)
	}
	if slices.Contains(keywords, word) {
		return word
	}
	return ""
}

func (s *scanner) atName() bool {
	return strings.HasPrefix(s.rest, "{") || s.word() != "" && s.keyword() == ""
}

// text reads a name, a label or a note.
func (s *scanner) text(wanted string) string {
	if !s.atName() {
		s.unexpected(wanted, "write letters, digits, _ and ', or any text in braces")
		return ""
	}
	if word := s.word(); word != "" {
		s.advance(len(word))
		return word
	}
	var text []byte
	for i := 1; i < len(s.rest) && s.rest[i] != '{'; i++ {
		switch {
		case s.rest[i] == '}':
			s.advance(i + 1)
			return string(text)
		case s.rest[i] == '\\' && i+1 < len(s.rest) && strings.IndexByte(`{}\`, s.rest[i+1]) >= 0:
			i++
		}
		text = append(text, s.rest[i])
	}
	s.fail(s.line, `"{" is not closed`, `close it, and write \{, \} and \\ inside it`)
	return ""
}

func (s *scanner) name(wanted string) string {
	name := s.text(wanted)
	if name == "" || len(name) > formula.MaxNameLength {
		s.fail(s.last, "the name "+source.Quote(name)+" is empty or too long", fmt.Sprintf("give it 1 to %d bytes", formula.MaxNameLength))
	}
	return name
}

// count reads a weight or a marking.
func (s *scanner) count(least int) int {
	word := s.word()
	digits := strings.TrimRightFunc(word, unicode.IsLetter)
	n, err := strconv.Atoi(digits)
	scale := scales[strings.ToUpper(word[len(digits):])]
	if err != nil || scale == 0 || n < least || n > petri.MaxTokens/scale {
		s.unexpected(fmt.Sprintf("a whole number from %d to %d", least, petri.MaxTokens), "write it like 3, 4K or 2M")
		return least
	}
	s.advance(len(word))
	return n * scale
}

// window reads a time window, if one comes next, and reports whether it
// restricts anything.
func (s *scanner) window() bool {
	if !strings.HasPrefix(s.rest, "[") && !strings.HasPrefix(s.rest, "]") {
		return false
	}
	const longest = 200
	parts := window().FindStringSubmatch(s.rest[:min(len(s.rest), longest)])
	if parts == nil {
		s.unexpected("a time window", "write it like [0,5], ]2,3[ or [1,w[")
		return false
	}
	s.advance(len(parts[0]))
	return parts[1] != "[" || strings.Trim(parts[2], "0") != "" || !strings.EqualFold(parts[3], "w")
}
