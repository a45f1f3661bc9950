package format

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
)

// maxRateLines bounds the lines of a table of rates.
const maxRateLines = 2_000_000

var (
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([,;\t|])"?\n`)
	numberLike    = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?$`)
	maybeGrouped  = regexp.MustCompile(`^\+?[1-9]\d{0,2}[.,]\d{3}$`)
	rateHeading   = regexp.MustCompile(`(?i)^(?:(?:firing|base)[ _])?rates?(?:$|[ _(\[/])`)
	nameHeading   = regexp.MustCompile(`(?i)^(?:transitions?|name|id)$`)
	valueHeading  = regexp.MustCompile(`(?i)^(?:value|lambda|λ)$`)
)

// row is a row of a table, without the empty cells at its ends.
type row struct {
	line  int
	cells []string
}

func (r row) isData() bool { return len(r.cells) >= 2 && numberLike.MatchString(r.cells[1]) }

// isHeader knows a header by its words, since any other row may be a transition
// with a mistyped rate.
func (r row) isHeader() bool {
	return len(r.cells) >= 2 &&
		(rateHeading.MatchString(r.cells[1]) || nameHeading.MatchString(r.cells[0]) && valueHeading.MatchString(r.cells[1]))
}

// ReadRates reads a table whose rows are a transition's name and its rate, as
// spreadsheets save it. A header is optional, and titles may stand above one.
func ReadRates(name string, r io.Reader) (map[string]float64, error) {
	rates, err := readRates(r)
	return rates, inFile(name, err)
}

func readRates(r io.Reader) (map[string]float64, error) {
	text, err := source.Decode(r)
	if err != nil {
		return nil, err
	}
	if strings.Count(text.Body, "\n") > maxRateLines {
		return nil, source.Fail(0, fmt.Sprintf("the table exceeds the limit of %d lines", maxRateLines), "list each transition once")
	}
	rows, separator, err := splitTable(text.Body)
	if err != nil {
		return nil, err
	}
	rows = belowHeader(rows)
	if len(rows) == 0 {
		return nil, source.Fail(0, "the table holds no rates", "write one row of transition,rate for each")
	}
	mark := decimalMark(rows, separator)
	rates := make(map[string]float64, len(rows))
	lines := make(map[string]int, len(rows))
	for i, r := range rows {
		rate, err := r.rate(mark, i == 0)
		if err != nil {
			return nil, err
		}
		name := r.cells[0]
		if first, taken := lines[name]; taken {
			return nil, source.Fail(r.line, fmt.Sprintf("%s already has a rate on line %d", source.Quote(name), first), "keep one of the rows")
		}
		rates[name], lines[name] = rate, r.line
	}
	return rates, nil
}

// belowHeader drops the header, if one comes before all data, and the titles
// above it.
func belowHeader(rows []row) []row {
	start := 0
	for i := 0; i < len(rows) && !rows[i].isData(); i++ {
		if rows[i].isHeader() {
			start = i + 1
		}
	}
	return rows[start:]
}

// splitTable uses the separator that gives the most rows of a name and a
// number. The comma comes last, as it may be a decimal mark.
func splitTable(text string) (rows []row, separator rune, err error) {
	candidates := "\t;,"
	if m := separatorLine.FindStringSubmatch(text); m != nil {
		candidates, text = m[1], text[len(m[0])-1:]
	}
	best := -1
	for _, candidate := range candidates {
		split, splitErr := splitRows(text, candidate)
		score := 0
		for _, r := range split {
			if (r.isData() || r.isHeader()) && !strings.ContainsAny(r.cells[0][len(r.cells[0])-1:], ",;") {
				score++
			}
		}
		if score > best || best == 0 && strings.ContainsRune(text, candidate) {
			best, rows, separator, err = score, split, candidate, splitErr
		}
	}
	return rows, separator, err
}

// splitRows returns the rows before an error too.
func splitRows(text string, separator rune) ([]row, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return rows, source.Fail(syntax.StartLine, "the quotes in this row do not match", "quote whole cells, and double a quote inside one")
		}
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); first >= 0 {
			line, _ := reader.FieldPos(0)
			rows = append(rows, row{line: line, cells: cells[first:]})
		}
	}
}

// decimalMark returns the table's decimal mark, or "" if it does not show. It
// decides numbers such as 1,234, in which the mark could group thousands.
func decimalMark(rows []row, separator rune) string {
	point, comma := separator == ',', false
	for _, r := range rows {
		if r.isData() && !maybeGrouped.MatchString(r.cells[1]) {
			point = point || strings.Contains(r.cells[1], ".")
			comma = comma || strings.Contains(r.cells[1], ",")
		}
	}
	switch {
	case point == comma:
		return ""
	case point:
		return "."
	}
	return ","
}

func (r row) rate(mark string, first bool) (float64, error) {
	fail := func(cause, remedy string) (float64, error) {
		if first && !r.isData() {
			remedy += `, or, if this is a title or a header, use the header "transition,rate" with titles above it`
		}
		return 0, source.Fail(r.line, cause, remedy)
	}
	if len(r.cells) == 1 {
		return fail("the row "+source.Quote(r.cells[0])+" is not a name and a rate", "complete or remove it")
	}
	if len(r.cells) > 2 {
		return fail(fmt.Sprintf("the row has %d cells", len(r.cells)), "keep only the name and the rate, and quote a cell that holds a comma")
	}
	text := r.cells[1]
	subject := "the rate " + source.Quote(text) + " of " + source.Quote(r.cells[0])
	if maybeGrouped.MatchString(text) && (mark == "" || !strings.Contains(text, mark)) {
		digits := strings.NewReplacer(",", "", ".", "").Replace(text)
		return fail(subject+" is ambiguous", fmt.Sprintf("write %s0 for the fraction, or %s", text, digits))
	}
	rate, ok := formula.ParseNumber(strings.Replace(text, ",", ".", 1))
	if !ok {
		return fail(subject+" is not a number in range", "write it like 2.5 or 1e-3, without units or thousands separators")
	}
	if rate < 0 {
		return fail(subject+" is negative", "give a rate of 0 or more")
	}
	return rate, nil
}
