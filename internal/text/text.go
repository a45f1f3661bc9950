// Package text writes names and numbers for people to read.
package text

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// Name returns a user's name as one word: quoted, if it has spaces, or anything
// that a terminal would act on or hide.
func Name(name string) string {
	odd := func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(` "=`, r) }
	if name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, odd) {
		return strconv.Quote(name)
	}
	return name
}

// harmless reports whether a character only shows. Some scripts are spelt with the two joiners.
func harmless(r rune) bool { return unicode.IsGraphic(r) || r == '\u200c' || r == '\u200d' }

// Printable escapes whatever a terminal would act on in a message, line breaks
// aside.
func Printable(message string) string {
	var b strings.Builder
	for _, r := range message {
		if r == '\n' || harmless(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// Line is [Printable] for text that must stay on one line.
func Line(s string) string { return strings.ReplaceAll(Printable(s), "\n", `\n`) }

// Cut shortens text to so many characters. It takes out the middle, since names often differ
// only at the end.
func Cut(s string, most int) string {
	runes := []rune(s)
	if len(runes) <= most {
		return s
	}
	return string(runes[:most-most/3-1]) + "…" + string(runes[len(runes)-most/3:])
}

// Count returns a number in full up to 15 digits, and as 1.76e218 beyond.
func Count(n *big.Int) string {
	if n.IsInt64() && n.Int64() < 1e15 {
		return humanize.Comma(n.Int64())
	}
	return Scientific(new(big.Float).SetPrec(64).SetInt(n))
}

// Scientific returns a number of at least 1 with three digits, as 2.32e4.
func Scientific(x *big.Float) string {
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(x.Text('e', 2))
}

// Sequence returns a firing sequence, with runs as t×3, and abridged if long.
func Sequence(names []string) string {
	const longest = 40 // runs
	var runs []string
	for rest := names; len(rest) > 0; {
		if len(runs) == longest {
			runs = append(runs, fmt.Sprintf("… and %d more, which `coalesce check --format json` lists", len(rest)))
			break
		}
		n := 1
		for n < len(rest) && rest[n] == rest[0] {
			n++
		}
		if runs = append(runs, Name(rest[0])); n > 1 {
			runs[len(runs)-1] += "×" + strconv.Itoa(n)
		}
		rest = rest[n:]
	}
	return "[" + strings.Join(runs, " ") + "]"
}
