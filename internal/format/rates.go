package format

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// maxRateLines bounds the lines of a table of rates.
const maxRateLines = 2_000_000

var (
	separatorLine = source.Pattern(`(?i)^"?sep=([,;\t|])"?\n`)
	numberLike    = source.Pattern(`^[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?$`)
	maybeGrouped  = source.Pattern(`^\+?[1-9]\d{0,2}[.,]\d{3}$`)
	rateHeading   = source.Pattern(`(?i)^(?:(?:firing|base)[ _])?rates?(?:$|[ _(\[/])`)
	nameHeading   = source.Pattern(`(?i)^(?:transitions?|name|id)$`)
	valueHeading  = source.Pattern(`(?i)^(?:value|lambda|λ)$`)
	noteHeading   = source.Pattern(`(?i)^(?:notes?|comments?|remarks?|description|source)$`)
)

// row holds the cells of a row that are not empty.
type row struct {
	line    int
	cells   []string
	columns []int // of the cells
}

func (r row) isData() bool { return len(r.cells) >= 2 && numberLike().MatchString(r.cells[1]) }

func (r row) mayBeData() bool {
	return len(r.cells) >= 2 && slices.ContainsFunc(r.cells, numberLike().MatchString)
}

// headings returns which cells head the names and the rates, if the row is a
// header. It knows one by its words, since any other row may be a transition
// with a mistyped rate.
func (r row) headings() (name, rate int, ok bool) {
	name = slices.IndexFunc(r.cells, nameHeading().MatchString)
	rate = slices.IndexFunc(r.cells, rateHeading().MatchString)
	if name < 0 {
		return 0, 1, rate == 1
	}
	if rate < 0 {
		rate = slices.IndexFunc(r.cells, valueHeading().MatchString)
	}
	return name, rate, rate >= 0
}

func (r row) isHeader() bool {
	_, _, ok := r.headings()
	return ok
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
	top := 0
	if len(rows) > 0 {
		top = rows[0].line
	}
	if rows, err = dataRows(rows, separator); err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, source.Fail(0, "the table holds no rates", "write one row of transition,rate for each")
	}
	mark := decimalMark(rows, separator)
	rates := make(map[string]float64, len(rows))
	lines := make(map[string]int, len(rows))
	for _, r := range rows {
		rate, err := r.rate(mark, r.line == top)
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

// dataRows drops the header, if one comes before all data, and the titles above
// it. It leaves each row's name and rate in that order.
func dataRows(rows []row, separator rune) ([]row, error) {
	at := -1
	for i := 0; i < len(rows) && !rows[i].mayBeData(); i++ {
		if rows[i].isHeader() {
			at = i
		}
	}
	if at < 0 {
		for _, r := range rows {
			if len(r.cells) == 2 && len(rows[0].cells) == 2 && !slices.Equal(r.columns, rows[0].columns) {
				return nil, source.Fail(r.line, "the row's cells are not under those of the first row", "line them up")
			}
		}
		return rows, nil
	}
	header, rows := rows[at], rows[at+1:]
	name, rate, _ := header.headings()
	for i, heading := range header.cells {
		if i != name && i != rate && !noteHeading().MatchString(heading) {
			return nil, source.Fail(header.line, "the column "+source.Quote(heading)+" would be ignored", `remove it, or head it "note"`)
		}
	}
	for i := range rows {
		if err := rows[i].pick(header, header.columns[name], header.columns[rate], separator); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// pick keeps only the cells in the columns of the name and the rate.
func (r *row) pick(header row, nameColumn, rateColumn int, separator rune) error {
	for i, column := range r.columns {
		if _, headed := slices.BinarySearch(header.columns, column); !headed {
			return source.Fail(r.line, "the cell "+source.Quote(r.cells[i])+" is in a column without a heading", "remove it, or quote a cell that holds a comma")
		}
	}
	name, rate := slices.Index(r.columns, nameColumn), slices.Index(r.columns, rateColumn)
	if name < 0 || rate < 0 {
		return source.Fail(r.line, "the row "+source.Quote(r.cells[0])+" is not a name and a rate", "complete or remove it")
	}
	next := slices.Index(r.columns, rateColumn+1)
	if separator == ',' && next >= 0 && next != name && numberLike().MatchString(r.cells[next]) && !strings.Contains(r.cells[rate], ".") {
		return source.Fail(r.line, source.Quote(r.cells[rate]+","+r.cells[next])+" may be one number, or a rate and a note", "write the rate with a decimal point")
	}
	r.cells, r.columns = []string{r.cells[name], r.cells[rate]}, []int{nameColumn, rateColumn}
	return nil
}

// splitTable uses the separator that gives the most rows of a name and a
// number. The comma comes last, as it may be a decimal mark.
func splitTable(text string) (rows []row, separator rune, err error) {
	candidates := "\t;,"
	if m := separatorLine().FindStringSubmatch(text); m != nil {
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
		var r row
		for column, cell := range cells {
			if cell = strings.TrimSpace(cell); cell != "" {
				r.cells, r.columns = append(r.cells, cell), append(r.columns, column)
			}
		}
		if len(r.cells) > 0 {
			r.line, _ = reader.FieldPos(0)
			rows = append(rows, r)
		}
	}
}

// decimalMark returns the table's decimal mark, or "" if it does not show. It
// decides numbers such as 1,234, in which the mark could group thousands.
func decimalMark(rows []row, separator rune) string {
	point, comma := separator == ',', false
	for _, r := range rows {
		if r.isData() && !maybeGrouped().MatchString(r.cells[1]) {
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
	if maybeGrouped().MatchString(text) && (mark == "" || !strings.Contains(text, mark)) {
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
