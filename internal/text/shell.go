package text

import (
	"fmt"
	"regexp"
	"strings"
)

// bare matches a word that means nothing to a shell. A leading = would, to zsh.
var bare = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// Command returns a command line that a POSIX shell splits into just those words. A word with
// characters that cannot be shown takes the form $'...'.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch {
		case bare.MatchString(word):
			quoted[i] = word
		case Line(word) == word:
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		default:
			quoted[i] = "$'" + octal(word) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

func octal(word string) string {
	var escaped []byte
	for _, b := range []byte(word) {
		if b < ' ' || b > '~' || strings.IndexByte(`'\!`, b) >= 0 {
			escaped = fmt.Appendf(escaped, `\%03o`, b)
		} else {
			escaped = append(escaped, b)
		}
	}
	return string(escaped)
}
