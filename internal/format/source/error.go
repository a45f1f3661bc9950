// Package source holds what every reader needs: errors that point into a file,
// decoding to UTF-8, and XML trees that know their lines.
package source

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Error is a fault in the input. It prints as "file:line: cause; remedy".
type Error struct {
	File   string
	Line   int // from 1; 0 if the fault has no line
	Cause  string
	Remedy string

	// Names has what each flag could name to mend the fault, for a shell to complete.
	Names map[string][]string
}

// Error returns "file:line: cause; remedy", without the parts that are unset.
func (e *Error) Error() string {
	text := e.Cause
	if e.Remedy != "" {
		text += "; " + e.Remedy
	}
	switch {
	case e.File != "" && e.Line > 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, text)
	case e.File != "":
		return e.File + ": " + text
	case e.Line > 0:
		return fmt.Sprintf("line %d: %s", e.Line, text)
	}
	return text
}

// Fail returns an [*Error] without a file, which the outermost caller fills in.
func Fail(line int, cause, remedy string) error {
	return &Error{Line: line, Cause: cause, Remedy: remedy}
}

// Offer adds to an error of [Fail] the names that a flag could take.
func Offer(err error, flag string, names ...string) error {
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.Names = map[string][]string{flag: names}
	}
	return err
}

// maxQuoted is how many characters of the user's text a message shows.
const maxQuoted = 60

// Quote returns text in Go's quotes, cut to a length that suits a message.
func Quote(text string) string {
	count := 0
	for i := range text {
		if count == maxQuoted {
			return strconv.Quote(text[:i]) + "..."
		}
		count++
	}
	return strconv.Quote(text)
}

// List quotes the first few names and says how many more there are.
func List(names []string) string {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, Quote(name))
	}
	text := strings.Join(quoted, ", ")
	if len(names) > shown {
		text += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return text
}

// Nearest returns the candidate that name most likely misspells, if one is
// close. Case does not count, and a tie goes to the earlier candidate.
func Nearest(name string, candidates []string) (string, bool) {
	const longest = 100 // comparing costs the product of the lengths
	length := utf8.RuneCountInString(name)
	if length > longest {
		return "", false
	}
	name = strings.ToLower(name)
	best, found := "", false
	bound := min(length-1, max(2, length/3)) + 1
	for _, candidate := range candidates {
		gap := utf8.RuneCountInString(candidate) - length
		if max(gap, -gap) >= bound {
			continue
		}
		if d := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); d < bound {
			best, found, bound = candidate, true, d
		}
	}
	return best, found
}

// Suggest returns a remedy for an unknown name: the nearest candidate as a
// question, or otherwise if none is close.
func Suggest(name string, candidates []string, otherwise string) string {
	if near, ok := Nearest(name, candidates); ok {
		return "did you mean " + Quote(near) + "?"
	}
	return otherwise
}
