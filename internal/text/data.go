package text

// CSV and JSON are for programs, but they reach terminals and spreadsheets too.

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// formulaStart is what makes a spreadsheet compute a cell. Some take the full-width signs too.
const formulaStart = `[=+\-@＝＋－＠]`

var (
	riskyCell = regexp.MustCompile(`^(?:'|"*(?:\pZ|` + formulaStart + `))`)

	// Where the comma is the decimal sign, a spreadsheet starts a new cell after each semicolon.
	riskyPart = regexp.MustCompile(`;([\pZ"']*` + formulaStart + `)`)
)

// Cell returns a name that a spreadsheet will not take for a formula: with an apostrophe in
// front, or after a semicolon, if need be. It is also a [Line].
func Cell(name string) string {
	cell := riskyPart.ReplaceAllString(Line(name), ";'$1")
	if riskyCell.MatchString(cell) || strings.TrimLeftFunc(name, unicode.IsSpace) != name {
		return "'" + cell
	}
	return cell
}

// JSON escapes what encoding/json leaves of the characters that a terminal acts on. The value
// stays the same, since only its strings can have those.
func JSON(encoded []byte) []byte {
	safe := make([]byte, 0, len(encoded))
	for _, r := range string(encoded) {
		if r <= '~' || harmless(r) {
			safe = utf8.AppendRune(safe, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			safe = fmt.Appendf(safe, `\u%04x`, unit)
		}
	}
	return safe
}
