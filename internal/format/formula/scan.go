package formula

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Limits on the text that a [Parser] scans.
const (
	MaxTokens     = 10_000_000 // words, numbers and symbols in all
	MaxNameLength = 1000       // bytes
)

// Kind classifies a token.
type Kind uint8

// The kinds of token.
const (
	End     Kind = iota // of the text; also what follows an error
	Newline             // only in the SPN dialect
	Numeral
	Word
	Quoted
	Symbol
)

// Token is a word, number, quoted name or symbol.
type Token struct {
	Kind  Kind
	Text  string // a name is without its quotes, and a symbol is in ASCII
	Value float64
	Line  int
}

// Is reports whether the token is the given symbol, or the given keyword in
// any case.
func (t Token) Is(text string) bool {
	return t.Kind == Symbol && t.Text == text || t.Kind == Word && strings.EqualFold(t.Text, text)
}

// IsName reports whether the token is a word or a quoted name.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == Quoted }

// String describes the token for a message.
func (t Token) String() string {
	if t.Kind == End || t.Kind == Newline {
		return "the end of the line"
	}
	return source.Quote(t.Text)
}

// symbols pairs each spelling with its meaning, longer spellings first.
var symbols = [][2]string{
	{"->", "->"}, {"..", ".."}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&&"}, {"||", "||"},
	{"→", "->"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"−", "-"},
}

const singleSymbols = "+-*/%^<>=!()[]{},:;#"

type scanner struct {
	rest    string
	line    int
	lines   bool // line ends are tokens, and # starts a comment
	likeC   bool // it has the comments of C, and the symbol &
	allowed int  // how many more tokens may be scanned
}

func (s *scanner) scan() (Token, error) {
	if !s.likeC {
		s.skipSpace()
	} else if err := s.skipComments(); err != nil {
		return Token{}, err
	}
	if s.rest == "" {
		return Token{Kind: End, Line: s.line}, nil
	}
	if s.allowed--; s.allowed < 0 {
		return Token{}, source.Fail(s.line, fmt.Sprintf("the file exceeds the limit of %d words and symbols", MaxTokens), "write repeated parts as loops")
	}
	r, _ := utf8.DecodeRuneInString(s.rest)
	switch {
	case r == '\n':
		token := s.take(Newline, 1)
		s.line++
		return token, nil
	case digitAt(s.rest, 0), r == '.' && digitAt(s.rest, 1):
		return s.numeral()
	case r == '"':
		return s.quoted()
	case r == '_' || unicode.IsLetter(r):
		return checkLength(s.take(Word, wordLength(s.rest)))
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(s.rest, symbol[0]) {
			token := s.take(Symbol, len(symbol[0]))
			token.Text = symbol[1]
			return token, nil
		}
	}
	if strings.ContainsRune(singleSymbols, r) || s.likeC && r == '&' {
		return s.take(Symbol, 1), nil
	}
	remedy := "remove it"
	if s.lines {
		remedy += `, or put the name that holds it in "straight quotes"`
	}
	return Token{}, source.Fail(s.line, fmt.Sprintf("unexpected character %q (%U)", r, r), remedy)
}

func (s *scanner) take(kind Kind, length int) Token {
	token := Token{Kind: kind, Text: s.rest[:length], Line: s.line}
	s.rest = s.rest[length:]
	return token
}

func (s *scanner) skipSpace() {
	if !s.lines {
		s.rest = strings.TrimLeftFunc(s.rest, isSpace)
		return
	}
	for {
		s.rest = skipToToken(s.rest)
		after, continued := strings.CutPrefix(s.rest, `\`)
		if !continued {
			return
		}
		if after, continued = strings.CutPrefix(skipToToken(after), "\n"); !continued {
			return
		}
		s.rest = after
		s.line++
	}
}

// skipToToken skips spaces and a comment, but not the end of the line.
func skipToToken(text string) string {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r != '\n' && isSpace(r) })
	if !strings.HasPrefix(text, "#") {
		return text
	}
	if end := strings.IndexByte(text, '\n'); end >= 0 {
		return text[end:]
	}
	return ""
}

// isSpace includes the spaces of no width that come with pasted text.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func digitAt(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func skipDigits(text string, i int) int {
	for digitAt(text, i) {
		i++
	}
	return i
}

func wordLength(text string) int {
	for i, r := range text {
		if r != '_' && !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r) {
			return i
		}
	}
	return len(text)
}

func (s *scanner) numeral() (Token, error) {
	end := skipDigits(s.rest, 0)
	if after := s.rest[end:]; strings.HasPrefix(after, ".") && !strings.HasPrefix(after, "..") {
		end = skipDigits(s.rest, end+1)
	}
	if end < len(s.rest) && (s.rest[end] == 'e' || s.rest[end] == 'E') {
		digits := end + 1
		if digits < len(s.rest) && (s.rest[digits] == '+' || s.rest[digits] == '-') {
			digits++
		}
		if digitAt(s.rest, digits) {
			end = skipDigits(s.rest, digits)
		}
	}
	if glued := wordLength(s.rest[end:]); glued > 0 {
		return Token{}, source.Fail(s.line, source.Quote(s.rest[:end+glued])+" is neither a number nor a name", `put a space or "*" after the number`)
	}
	token := s.take(Numeral, end)
	var ok bool
	if token.Value, ok = ParseNumber(token.Text); !ok {
		return Token{}, source.Fail(s.line, "the number "+token.String()+" is out of range", "keep numbers between 1e-300 and 1e300")
	}
	return token, nil
}

// ParseNumber reads a decimal number. It rejects one too large for a float64,
// and one so small that it would turn into 0.
func ParseNumber(text string) (float64, bool) {
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	return value, err == nil && (value != 0 || !strings.ContainsAny(mantissa, "123456789"))
}

func (s *scanner) quoted() (Token, error) {
	literal, err := strconv.QuotedPrefix(s.rest)
	if err != nil {
		return Token{}, source.Fail(s.line, "a quoted name is not closed, or has a bad escape", `end it with " on the same line, and write \" and \\ inside it`)
	}
	token := s.take(Quoted, len(literal))
	name, err := strconv.Unquote(literal)
	if err != nil || name == "" || !utf8.ValidString(name) {
		return Token{}, source.Fail(s.line, "a quoted name is empty or is not text", "write the name between the quotes")
	}
	token.Text = source.Normalize(name)
	return checkLength(token)
}

func checkLength(name Token) (Token, error) {
	if len(name.Text) > MaxNameLength {
		return Token{}, source.Fail(name.Line, fmt.Sprintf("the name %v is longer than the limit of %d bytes", name, MaxNameLength), "shorten it")
	}
	return name, nil
}
