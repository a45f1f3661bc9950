package output

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

type structureJSON struct {
	Places           int                `json:"places"`
	Transitions      int                `json:"transitions"`
	Arcs             int                `json:"arcs"`
	Bound            *int               `json:"bound"`
	Classes          []string           `json:"classes"`
	PSemiflows       []map[string]int64 `json:"p_semiflows"`
	AllPSemiflows    bool               `json:"p_semiflows_complete"`
	TSemiflows       []map[string]int64 `json:"t_semiflows"`
	AllTSemiflows    bool               `json:"t_semiflows_complete"`
	Clusters         []clusterJSON      `json:"clusters"`
	Complexes        []map[string]int64 `json:"complexes"`
	Reactions        []reactionJSON     `json:"reactions"`
	Components       int                `json:"components"`
	WeaklyReversible bool               `json:"weakly_reversible"`
	Rank             *int               `json:"rank"`
	Deficiency       *int               `json:"deficiency"`
	ProductForm      *productFormJSON   `json:"product_form"`
	Methods          []methodJSON       `json:"methods"`
}

type clusterJSON struct {
	Places      []string `json:"places"`
	Transitions []string `json:"transitions"`
}

type reactionJSON struct {
	Transition string `json:"transition"`
	From       int    `json:"from"`
	To         int    `json:"to"`
}

type productFormJSON struct {
	Summary string   `json:"summary"`
	Queues  []string `json:"queues"`
	Factors []string `json:"factors"`
}

type methodJSON struct {
	Name    string `json:"name"`
	Applies *bool  `json:"applies"`
	Reason  string `json:"reason"`
}

// listOf never returns nil, which JSON would take for null.
func listOf[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func notNull(list []string) []string { return append([]string{}, list...) }

func weightsByName(sum []coalesce.Term) map[string]int64 {
	weights := make(map[string]int64, len(sum))
	for _, term := range sum {
		weights[term.Name] = term.Weight
	}
	return weights
}

func (j *structureJSON) fill(s *coalesce.Structure) {
	j.Classes, j.Components, j.WeaklyReversible = notNull(s.Classes), s.Components, s.WeaklyReversible
	j.PSemiflows, j.AllPSemiflows = listOf(s.PSemiflows, weightsByName), s.AllPSemiflows
	j.TSemiflows, j.AllTSemiflows = listOf(s.TSemiflows, weightsByName), s.AllTSemiflows
	j.Clusters = listOf(s.Clusters, func(c coalesce.Cluster) clusterJSON { return clusterJSON{notNull(c.Places), notNull(c.Transitions)} })
	j.Complexes = listOf(s.Complexes, weightsByName)
	j.Reactions = listOf(s.Reactions, func(r coalesce.Reaction) reactionJSON { return reactionJSON(r) })
	j.Methods = listOf(s.Methods, func(m coalesce.Method) methodJSON {
		if m.Undecided {
			return methodJSON{m.Name, nil, m.Reason}
		}
		return methodJSON{m.Name, &m.Applies, m.Reason}
	})
	if s.Rank >= 0 {
		j.Rank, j.Deficiency = &s.Rank, &s.Deficiency
	}
	if s.ProductForm != "" {
		j.ProductForm = &productFormJSON{s.ProductForm, notNull(s.Queues), notNull(s.Factors)}
	}
}

// How much of a long list, and of a long sum, the table shows.
const (
	shownItems = 6
	shownTerms = 8
)

func spell(sum []coalesce.Term) string {
	return text.Sum(listOf(sum, func(t coalesce.Term) string { return text.Term(t.Weight, t.Name) }), shownTerms)
}

// excerpt lists the first items under a heading.
func excerpt[T any](heading string, items []T, line func(T) string) string {
	if len(items) == 0 {
		return ""
	}
	shown := items
	if len(items) > shownItems+1 {
		shown = items[:shownItems]
	}
	var b strings.Builder
	b.WriteString("\n" + heading + "\n")
	for _, item := range shown {
		b.WriteString(hanging("  ", "    ", line(item)))
	}
	if len(shown) < len(items) {
		fmt.Fprintf(&b, "  … and %d more, which --format json lists\n", len(items)-len(shown))
	}
	return b.String()
}

// hanging wraps a message under an indent, whose first line starts with a label instead.
func hanging(label, indent, message string) string {
	return strings.TrimRight(label+strings.TrimPrefix(wrap(indent, strings.Split(message, " ")), indent), " \n") + "\n"
}

func structureRows(s *coalesce.Structure) [][]string {
	count := func(n int, all bool) string {
		if all {
			return strconv.Itoa(n)
		}
		return fmt.Sprintf("%d found before the search reached its limit", n)
	}
	reversible, deficiency := "weakly reversible", "not found, since the incidence matrix is too dense"
	if !s.WeaklyReversible {
		reversible = "not " + reversible
	}
	if s.Rank >= 0 {
		deficiency = fmt.Sprintf("%d = %d complexes - %d components - rank %d", s.Deficiency, len(s.Complexes), s.Components, s.Rank)
	}
	return [][]string{
		{"class", cmp.Or(strings.Join(s.Classes, ", "), "not a state machine, an event graph or free choice")},
		{"P-semiflows", count(len(s.PSemiflows), s.AllPSemiflows)},
		{"T-semiflows", count(len(s.TSemiflows), s.AllTSemiflows)},
		{"clusters", strconv.Itoa(len(s.Clusters))},
		{"reaction graph", reversible},
		{"deficiency", deficiency},
	}
}

func structureText(s *coalesce.Structure) string {
	names := func(list []string) string {
		return "{" + text.Abridged(listOf(list, text.Name), ", ", shownTerms) + "}"
	}
	var b strings.Builder
	b.WriteString("\nMethods\n")
	for _, m := range s.Methods {
		answer := "no"
		if m.Applies {
			answer = "yes"
		} else if m.Undecided {
			answer = "maybe"
		}
		label := fmt.Sprintf("  %-8s  %-5s  ", m.Name, answer)
		b.WriteString(hanging(label, strings.Repeat(" ", len(label)), m.Reason))
	}
	if s.ProductForm != "" {
		b.WriteString("\nProduct form\n" + hanging("  ", "  ", s.ProductForm))
		b.WriteString(hanging("  ", "    ", "invariant measure: "+cmp.Or(text.Abridged(s.Factors, " × ", shownTerms), "1")))
	}
	return b.String() +
		excerpt("Queues", s.Queues, func(line string) string { return line }) +
		excerpt("P-semiflows", s.PSemiflows, spell) +
		excerpt("T-semiflows", s.TSemiflows, spell) +
		excerpt("Clusters", s.Clusters, func(c coalesce.Cluster) string { return names(c.Places) + " " + names(c.Transitions) }) +
		excerpt("Reactions", s.Reactions, func(r coalesce.Reaction) string {
			return text.Name(r.Transition) + ": " + spell(s.Complexes[r.From]) + " -> " + spell(s.Complexes[r.To])
		})
}
