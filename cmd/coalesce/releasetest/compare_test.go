package releasetest

// This file says when two results of one run are the same. Samples must be equal. Of an estimate,
// the replications, their length and the values must be, but a later release may compute other
// intervals from them. Headings may change, and keys and columns may be added.

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// rounding is the relative difference that another order of summation may make to a value.
const rounding = 1e-9

// sameResult fails unless got is the same result as want, which the release gave for a command line.
func sameResult(t *testing.T, line, format, got, want string) {
	t.Helper()
	keepsLayout(t, format, got, want)
	if strings.HasPrefix(line, "estimate") {
		sameEstimates(t, format, got, want)
	} else {
		sameSamples(t, format, got, want)
	}
}

func sameSamples(t *testing.T, format, got, want string) {
	t.Helper()
	now, released := sampleRows(t, format, got), sampleRows(t, format, want)
	if len(released) < 2 {
		t.Fatalf("the release gives no samples:\n%s", want)
	}
	for i := range min(len(now), len(released)) {
		if now[i] != released[i] {
			t.Fatalf("the release gives\n\t%s\nwhere the present command gives\n\t%s", released[i], now[i])
		}
	}
	if len(now) != len(released) {
		t.Fatalf("the samples had %d rows, and now have %d", len(released), len(now))
	}
}

// listed matches the paths of the samples in JSON, of their columns, and of the mark that none is missing.
var listed = regexp.MustCompile(`^\.(places|columns|samples|candidates|profiles)\[|^\.complete$`)

// sampleRows returns the lines of a result without its headings, or in JSON a line for each value.
func sampleRows(t *testing.T, format, result string) []string {
	t.Helper()
	if format != "json" {
		isHeading := func(line string) bool { return strings.HasPrefix(line, "#") }
		return slices.DeleteFunc(strings.Split(result, "\n"), isHeading)
	}
	var rows []string
	for _, n := range nodes(t, result) {
		if listed.MatchString(n.path) {
			rows = append(rows, n.path+" "+n.text)
		}
	}
	return rows
}

func sameEstimates(t *testing.T, format, got, want string) {
	t.Helper()
	read := map[string]func(*testing.T, string) map[string]figure{
		"json": figuresOfJSON, "csv": figuresOfCSV, "table": figuresOfTable,
	}[format]
	now, released := read(t, got), read(t, want)
	if len(released) == 0 {
		t.Fatalf("the release gives no estimates:\n%s", want)
	}
	for name, old := range released {
		f, found := now[name]
		switch {
		case !found:
			t.Errorf("%s is gone", name)
		case !f.agreesWith(old):
			t.Errorf("%s was %s, and is now %s", name, old.text, f.text)
		}
	}
}

// figure is a value in an estimate.
type figure struct {
	text    string
	rounded bool // to its last digit, as in a table, where the width of the interval sets the digits
}

func (f figure) agreesWith(other figure) bool {
	a, errA := strconv.ParseFloat(f.text, 64)
	b, errB := strconv.ParseFloat(other.text, 64)
	if f.text == other.text || errA != nil || errB != nil {
		return f.text == other.text
	}
	allowed := rounding * math.Abs(b)
	if f.rounded {
		allowed += (lastDigit(f.text) + lastDigit(other.text)) / 2
	}
	return math.Abs(a-b) <= allowed
}

// lastDigit returns the worth of the last digit of a number: 0.01 for 3.14, and 100 for 1.2e3.
func lastDigit(number string) float64 {
	digits, exponent, _ := strings.Cut(number, "e")
	_, decimals, _ := strings.Cut(digits, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	return math.Pow10(power - len(decimals))
}

// estimated matches the paths of what the replications of an estimate fix.
var estimated = regexp.MustCompile(`\.value$|^\.(replications|run_time|run_steps|complete)$`)

func figuresOfJSON(t *testing.T, result string) map[string]figure {
	t.Helper()
	figures := map[string]figure{}
	for _, n := range nodes(t, result) {
		if estimated.MatchString(n.path) {
			figures[n.path] = figure{text: n.text}
		}
	}
	return figures
}

func figuresOfCSV(t *testing.T, result string) map[string]figure {
	t.Helper()
	rows := records(t, result)
	value := slices.Index(rows[0], "value")
	if value < 0 {
		t.Fatalf("no column of values in\n%s", result)
	}
	figures := map[string]figure{}
	for _, row := range rows[1:] {
		figures[strings.Join(row[:value], " ")] = figure{text: row[value]}
	}
	return figures
}

var (
	tableLength = regexp.MustCompile(`(?m)^#.* ([\d,]+) replications of (\S+)`)
	tableValue  = regexp.MustCompile(`\s(-?\d[\d.]*(?:e[-+]?\d+)?)\S*\s+\[`) // a number before its interval
)

// figuresOfTable names a value by the first word of its line, and by how many values came before
// it on lines with that word.
func figuresOfTable(t *testing.T, result string) map[string]figure {
	t.Helper()
	length := tableLength.FindStringSubmatch(result)
	if length == nil || !tableValue.MatchString(result) {
		t.Fatalf("no heading with the replications, or no value, in\n%s", result)
	}
	figures := map[string]figure{
		"the number of replications":  {text: length[1]},
		"the length of a replication": {text: length[2], rounded: true},
	}
	counts := map[string]int{}
	for line := range strings.Lines(result) {
		for _, match := range tableValue.FindAllStringSubmatch(line, -1) {
			word := strings.Fields(line)[0]
			counts[word]++
			figures[fmt.Sprintf("value %d of %s", counts[word], word)] = figure{text: match[1], rounded: true}
		}
	}
	return figures
}

// records returns the rows of a CSV, the first of which names the columns.
func records(t *testing.T, result string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(result)).ReadAll()
	must(t, err)
	if len(rows) == 0 {
		t.Fatal("the CSV is empty")
	}
	return rows
}
