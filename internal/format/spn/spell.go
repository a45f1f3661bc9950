package spn

// The spelling of names in a written file.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

var (
	keywords = slices.Concat(clauseWords, []string{wordDegree, wordInf, wordAll, "capacity"})

	// wholeIndices matches the indices that reading spells just as they stand.
	wholeIndices = source.Pattern(`^\[(?:0|-?[1-9]\d{0,8})(?:,(?:0|-?[1-9]\d{0,8})){0,31}\]$`)
)

// spellAll spells distinct names so that they stay distinct.
func (w *writer) spellAll(count int, name func(int) string) []string {
	taken := make(map[string]bool, count)
	for i := range count {
		taken[name(i)] = true
	}
	spelt := make([]string, count)
	for i := range count {
		chosen := readable(name(i))
		if chosen != name(i) {
			for base, n := chosen, i; taken[chosen]; n += count {
				chosen = base + "_" + strconv.Itoa(n)
			}
			taken[chosen], w.renamed = true, append(w.renamed, name(i))
		}
		spelt[i] = spell(chosen)
	}
	return spelt
}

// readable returns the name if a file can hold it, and otherwise one like it that
// leaves room for a number.
func readable(name string) string {
	const room = 30 // bytes
	text := source.Normalize(strings.ToValidUTF8(name, "\ufffd"))
	if text == name && len(name) <= formula.MaxNameLength {
		return name
	}
	return strings.ToValidUTF8(text[:min(len(text), formula.MaxNameLength-room)], "")
}

func spell(name string) string {
	if word := stem(name); isWord(word) && (word == name || wholeIndices().MatchString(name[len(word):])) {
		return name
	}
	return quote(name)
}

// isWord reports whether a name needs no quotes.
func isWord(name string) bool {
	token := formula.NewParser(name, 0, formula.SPN).Token
	return token.Kind == formula.Word && token.Text == name && !slices.ContainsFunc(keywords, token.Is)
}

func quote(name string) string {
	if quoted := strconv.Quote(name); !strings.Contains(quoted, `\`) {
		return quoted
	}
	return strconv.QuoteToASCII(name) // or an accent could merge with the letter of an escape
}
