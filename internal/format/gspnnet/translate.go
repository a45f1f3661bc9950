package gspnnet

// The solvers' spellings of formulas, put into the editor's. Whatever is left over is
// refused when the formula is parsed.

import (
	"cmp"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

const name = `[\pL_][\pL\pM\pN_]*`

var (
	// A number is a token, so that its exponent is not taken for a word.
	token = source.Pattern(`[\d.]+(?:[eE][-+]?\d+)?|#\s*` + name + `|` + name + `(?:\s*[(:])?|<>|[<>/!=]=|&&|\|\||\S`)

	spellings = map[string]string{
		"=": "==", "/=": "!=", "<>": "!=", "&": "&&", "and": "&&", "|": "||", "or": "||", "~": "!", "not": "!",
		"{": "(", "}": ")", "Binom": "Binomial", "ever:": "ever",
	}
	functions = map[string]string{
		"min": "Min", "max": "Max", "pow": "Pow", "sqrt": "Sqrt", "comb": "Binomial", "log": "Log",
		"floor": "Floor", "ceil": "Ceil", "round": "Round", "abs": "Abs",
	}

	byCases      = source.Pattern(`^(?:when|ever)\b`)
	sameSubclass = source.Pattern(`\bd\(\s*(` + name + `)\s*\)\s*(=|<>|/=)\s*(?:d\(\s*(` + name + `)\s*\)|(` + name + `))`)
	neighbour    = source.Pattern(`([!^])\s*(` + name + `)`)
	everyColour  = source.Pattern(`([<,+-]\s*)S(?:\s+(` + name + `)|\b)`)
	shortForm    = source.Pattern(`^(\d*|` + name + `\s)\s*S$`)
	tuplePart    = source.Pattern(`[<>\[\]]|S\s+` + name + `|` + name + `(?:\s*\[)?`)
	plainWeight  = source.Pattern(`^<([^<>]*)>$`)
)

// translate rewrites a formula. Only in one about colours are "!x" and "^x" neighbours.
func translate(text string, colours bool) string {
	text = sameSubclass().ReplaceAllStringFunc(text, func(test string) string {
		parts := sameSubclass().FindStringSubmatch(test)
		set, member := parts[4], " in "
		if set == "" {
			set = "Subclass[" + parts[3] + "]"
		}
		if parts[2] != "=" {
			return "~(" + parts[1] + member + set + ")"
		}
		return parts[1] + member + set
	})
	if colours {
		text = neighbour().ReplaceAllStringFunc(text, func(term string) string {
			return term[1:] + map[byte]string{'!': "++", '^': "--"}[term[0]]
		})
	}
	var closers []string
	text = token().ReplaceAllStringFunc(text, func(t string) string {
		word, opens := strings.CutSuffix(t, "(")
		word = strings.Join(strings.Fields(word), "")
		switch last := len(closers) - 1; {
		case opens && functions[word] != "":
			closers = append(closers, "]")
			return functions[word] + "["
		case opens:
			closers = append(closers, ")")
			return respell(word) + "("
		case t == ")" && last >= 0:
			t, closers = closers[last], closers[:last]
			return t
		}
		return respell(word)
	})
	text = strings.TrimSpace(text)
	if cases := strings.TrimRight(text, "; "); byCases().MatchString(cases) {
		return cases + ";"
	}
	return strings.TrimSuffix(text, ";")
}

func respell(word string) string {
	if spelling, ok := spellings[word]; ok {
		return " " + spelling + " "
	}
	return word
}

func translateGuard(text string) string {
	if inner, ok := strings.CutPrefix(strings.TrimSuffix(text, ";"), "["); ok && strings.HasSuffix(inner, "]") {
		return translate(strings.TrimSuffix(inner, "]"), true)
	}
	return text
}

// translateWeight takes the number of classes of the arc's place.
func translateWeight(text string, arity int) string {
	if arity == 0 {
		return translate(plainWeight().ReplaceAllString(text, "$1"), false)
	}
	return translateMultiset(text, arity)
}

// variables returns the names that stand bare in the tuples of an arc's function.
func variables(function string) (names []string) {
	brackets, inTuple := 0, false
	for _, part := range tuplePart().FindAllString(function, -1) {
		switch {
		case strings.HasSuffix(part, "["):
			brackets++
		case part == "]":
			brackets--
		case brackets > 0: // in a condition, where < and > compare
		case part == "<", part == ">":
			inTuple = part == "<"
		case inTuple && strings.Fields(part)[0] != "S":
			names = append(names, part)
		}
	}
	return names
}

// translateMultiset reads "S" as all colours, and "S A" as those of a subclass. Alone,
// "2 S" has every tuple twice.
func translateMultiset(text string, arity int) string {
	if short := shortForm().FindStringSubmatch(text); short != nil {
		return short[1] + "<All" + strings.Repeat(",All", arity-1) + ">"
	}
	text = everyColour().ReplaceAllStringFunc(text, func(term string) string {
		parts := everyColour().FindStringSubmatch(term)
		return parts[1] + cmp.Or(parts[2], "All")
	})
	return translate(text, true)
}
