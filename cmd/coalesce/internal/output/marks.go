package output

import (
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Marks numbers the reasons for which the values in a table are not reliable.
type Marks struct{ reasons []string }

// Of returns what follows a value: nothing if it is reliable, and otherwise a mark such as " ?1".
func (m *Marks) Of(v coalesce.Value) string {
	if v.Doubt == "" {
		return ""
	}
	if !slices.Contains(m.reasons, v.Doubt) {
		m.reasons = append(m.reasons, v.Doubt)
	}
	return " " + mark(slices.Index(m.reasons, v.Doubt))
}

func mark(index int) string { return "?" + strconv.Itoa(index+1) }

// Legend explains each mark that was given out.
func (m *Marks) Legend() (lines []string) {
	for i, reason := range m.reasons {
		lines = append(lines, mark(i)+" Not reliable: "+reason)
	}
	return lines
}

// footer returns the legend and the advice, which may be empty, for a terminal.
func (m *Marks) footer(advice string) string {
	var b strings.Builder
	for _, line := range m.Legend() {
		b.WriteString(text.Line(line) + ".\n")
	}
	if advice != "" {
		b.WriteString(sentence(advice))
	}
	if b.Len() == 0 {
		return ""
	}
	return "\n" + b.String()
}
