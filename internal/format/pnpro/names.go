package pnpro

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// reserved are the words that cannot name a node: the keywords of the editor's formulas,
// densities and logics, the names of its lexer's rules, and two keywords of DSPN-Tool.
var reserved = strings.Fields(`True False Infinite clock Act PROB_TA in is CN Card Subclass All If when ever
	Min Max Mod Pow Fract Factorial Abs Sin Cos Tan Asin Acos Atan Exp Log Sqrt Ceil Floor Round Binomial
	ordered unordered circular enum agent FromList FromTable FromTimeTable Call FBA
	S I Uniform Triangular Erlang TruncatedExp Pareto
	E A X G F U EX EF EG AX AF AG en bounds deadlock ndeadlock initial possibly impossibly invariantly
	has_deadlock quasi_liveness stable_marking liveness onesafe
	ID INT REAL STRING_LITERAL WHITESPACES DiracDelta Rect`)

// reservedInFormulas cannot follow # in a formula that WNRG and its kin read, or that the
// editor imports. They can still name a transition, since no formula mentions one.
var reservedInFormulas = strings.Fields(`fact comb sqrt pow inv max min or and not FLUSH id o u`)

var (
	identifierShape = source.Pattern(`^[A-Za-z_]\w*$`)
	unspellable     = source.Pattern(`\W+`)
)

// longest leaves room for a number that tells two names apart.
const longest = formula.MaxNameLength - 20

func isIdentifier(name string) bool {
	return len(name) <= longest && identifierShape().MatchString(name) && !slices.Contains(reserved, name)
}

// fitsFormulas reports whether the solvers can read an identifier as a place in a formula.
func fitsFormulas(name string) bool {
	return !strings.HasPrefix(name, "_") && !slices.Contains(reservedInFormulas, name)
}

// identifier turns fork[1,2] into fork_1_2, and drops accents.
func identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return -1
		}
		return r
	}, norm.NFD.String(name))
	name = strings.Trim(unspellable().ReplaceAllString(name, "_"), "_")
	name = name[:min(len(name), longest)]
	if !isIdentifier(name) || !fitsFormulas(name) {
		name = "n_" + name
	}
	return name
}

// identifiers names the places and transitions, which share one namespace. A name
// that will do is kept, and the others are returned as changed.
func identifiers(net *petri.Net) (places, transitions, changed []string) {
	var names []string
	for _, p := range net.Places {
		names = append(names, p.Name)
	}
	for _, t := range net.Transitions {
		names = append(names, t.Name)
	}
	taken, last := make(map[string]bool, len(names)), map[string]int{}
	var unfit []int
	for i, name := range names {
		if isIdentifier(name) && !taken[name] && (i >= len(net.Places) || fitsFormulas(name)) {
			taken[name] = true
		} else {
			unfit, changed = append(unfit, i), append(changed, name)
		}
	}
	for _, i := range unfit {
		stem := identifier(names[i])
		for names[i] = stem; taken[names[i]]; names[i] = stem + "_" + strconv.Itoa(last[stem]+1) {
			last[stem]++
		}
		taken[names[i]] = true
	}
	return names[:len(net.Places)], names[len(net.Places):], changed
}
