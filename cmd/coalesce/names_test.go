package main

// Names from a model stay text, whatever the command and the format.

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// Each would make an element, an attribute or a line that starts with "forged", or a formula.
var hostileNames = []string{
	`</text></title></svg><forged>`, `" forged="1`, `' forged='1`, `]]><!--&amp;{{.}}`, `\" forged=1]`,
	"a\x1b[2Jb\a\x7f\u009b", "a\u202eb\u2066\u2028\U000e0041", "a\nforged", "a\rforged",
	"=1+1", "+1", "-1+1", "@A1", "\t=1", "＝1", "a;=1+1", `a;"=1`, "a,=1", `$\frac{a$ \x %s %!`,
}

// hostileRing has a place, a transition and a measure of each name. One more line may follow.
func hostileRing(timing, more string) string {
	model := "param N = 1\n"
	for i, name := range hostileNames {
		from, to := strconv.QuoteToASCII(name), strconv.QuoteToASCII(hostileNames[(i+1)%len(hostileNames)])
		model += fmt.Sprintf("place %s = %s\ntransition %[1]s: %[1]s -> %[3]s %[4]s\nmeasure %[1]s = %[1]s\n", from, []string{"N", "0"}[min(i, 1)], to, timing)
	}
	return model + more
}

func checkTerminal(t *testing.T, what, s string) {
	t.Helper()
	acts := func(r rune) bool { return !unicode.IsGraphic(r) && r != '\n' && r != '\t' }
	for line := range strings.Lines(s) {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, acts) || strings.HasPrefix(line, "forged") {
			t.Errorf("%s writes %.300q", what, line)
			return
		}
	}
}

var formulaCell = regexp.MustCompile(`^[\s"]*[=+\-@＝]`)

// checkCSV also splits as a spreadsheet does where the semicolon is the separator.
func checkCSV(t *testing.T, what, s string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(s)).ReadAll()
	testnet.Must(t, err)
	for _, cell := range slices.Concat(rows...) {
		for part := range strings.SplitSeq(cell, ";") {
			if _, err := strconv.ParseFloat(cell, 64); formulaCell.MatchString(part) && (err != nil || slices.Contains(hostileNames, cell)) {
				t.Errorf("%s has the cell %q", what, cell)
				return
			}
		}
	}
}

// checkMarkup returns the text of a page or an XML file.
func checkMarkup(t *testing.T, what, s string) string {
	t.Helper()
	var text strings.Builder
	decoder := xml.NewDecoder(strings.NewReader(s))
	if strings.HasPrefix(s, "<!DOCTYPE html>") {
		decoder.Strict, decoder.AutoClose = false, xml.HTMLAutoClose
	}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		testnet.Must(t, err)
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if token.Name.Local == "forged" || slices.ContainsFunc(token.Attr, func(a xml.Attr) bool { return a.Name.Local == "forged" }) {
				t.Errorf("%s has the element %v", what, token)
			}
		}
	}
}

func TestNamesStayTextInEveryFormat(t *testing.T) {
	markov, delays := hostileRing("rate 1", ""), hostileRing("delay gamma(2, 1)", "")
	heap, modes := "", "place L = 1, R\ntransition \"l\\u202e\\nforged\": L -> R rate 1e-7\ntransition \"=r\\x1b\": R -> L rate 1e-7\n"
	for _, name := range hostileNames {
		heap += fmt.Sprintf("column %s\npiece %[1]s: %[1]s, %q delay exponential(1)\n", strconv.QuoteToASCII(name), "hub")
	}
	for _, c := range []struct{ model, line string }{
		{markov, "sample - -n 2"}, {markov, "sample - -n 2 --survivors 2"}, {markov, "sample - -n 2 --fold"},
		{markov, "estimate - -n 2"}, {markov, "solve - --distribution =1+1"}, {markov, "solve - --set N=-1,1"},
		{markov, "bounds -"}, {markov, "check -"}, {markov, "modes -"},
		{hostileRing("rate 1", strings.ReplaceAll(modes, " R", ` "a;=R\u009b"`)), "modes -"},
		{hostileRing("rate 1", `transition "=x\nforged": "=1+1" -> 0 rate 1`), "check -"},
		{delays, "sample - -n 2 --profile"}, {delays, "estimate - -n 2"}, {heap + "column hub\n", "sample - -n 2"},
	} {
		for _, format := range []string{"table", "csv", "json"} {
			line := c.line + " --format " + format
			o := execute(t.Context(), c.model, strings.Fields(line)...)
			if o.out == "" {
				t.Fatalf("%s: exit %d: %s", line, o.code, o.err)
			}
			switch checkTerminal(t, line, o.out+o.err); {
			case format == "csv":
				checkCSV(t, line, o.out)
			case format == "json" && c.model == markov:
				if places := decode[struct{ Places []string }](t, o.out).Places; places != nil && !slices.Equal(places, hostileNames) {
					t.Errorf("%s has the places %q", line, places)
				}
			}
		}
	}
}

func TestNamesStayTextInConversions(t *testing.T) {
	for _, format := range []string{"spn", "pnml", "pnpro", "dot"} {
		o := execute(t.Context(), hostileRing("rate 1", ""), "convert", "-", "--to", format)
		if checkTerminal(t, format, o.out+o.err); o.code != exitDone {
			t.Errorf("%s: exit %d: %s", format, o.code, o.err)
		}
		switch format {
		case "dot":
			if bare := regexp.MustCompile(`"(\\.|[^"\\])*"`).ReplaceAllString(o.out, ""); strings.Contains(bare, "forged") {
				t.Errorf("dot, without its strings:\n%s", bare)
			}
		case "pnml", "pnpro":
			checkMarkup(t, format, o.out)
		}
	}
}

func TestNamesStayTextInPagesAndPlots(t *testing.T) {
	page := succeed(t, hostileRing("rate 1", ""), "report - -n 2 --set N=1,2")
	checkTerminal(t, "report", page)
	shown := checkMarkup(t, "report", page)
	for _, name := range hostileNames {
		if !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) }) && !strings.Contains(shown, name) {
			t.Errorf("the page does not show %q", name)
		}
	}

	const title = "<forged>$\\frac{a$\u202e\nforged"
	model, plot := filepath.Join(t.TempDir(), title), filepath.Join(t.TempDir(), "plot.svg")
	if os.WriteFile(model, []byte(hostileRing("rate 1", "")), 0o600) != nil {
		t.Skip("this system has no such file names")
	}
	o := execute(t.Context(), "", "sample", model, "--engine", "mdd", "--trace", plot)
	svg, err := os.ReadFile(plot)
	testnet.Must(t, err)
	page = execute(t.Context(), "", "report", model, "-n", "2").out
	checkTerminal(t, "a file's name", o.out+o.err+string(svg)+page)
	for _, markup := range []string{string(svg), page} {
		if !strings.Contains(checkMarkup(t, "a file's name", markup), `$\frac{a$\u202e\nforged`) {
			t.Errorf("the file's name is not shown in %.50s", markup)
		}
	}
}

func TestNamesStayTextInMessages(t *testing.T) {
	const name = "a\x1b[2J\u202e\nforged"
	for _, model := range []string{
		"place X = 1\ntransition X: X -> 0 rate 1",                           // a deadlock
		"place X = 1\ntransition X: X -> 2 X rate 1",                         // unbounded
		"place X = 1\ntransition X: X -> X immediate",                        // timeless
		"place X = 1\ntransition X: X -> X rate 1\nmeasure X = 1 / (X - 1)",  // undefined
		"place X = 1\ntransition X: X -> X rate 1 - 2 * X",                   // a negative rate
		"place X = 1\ntransition X: X -> X rate 0",                           // a notice
		"place X = 1\ntransition X: X -> X delay constant(1) when X < 2",     // no engine
		"place X\ntransition in: 0 -> X rate 2\ntransition X: X -> 0 rate 1", // unstable
		"place X, X", "transition t: X -> 0 rate 1", "place P = X", "column X, Y\npiece X: X for 1",
		`<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><place id="a&#10;forged"/><arc id="a&#10;forged" source="a&#10;forged" target="&#x202e;"/></net></pnml>`,
	} {
		model = strings.ReplaceAll(model, "X", strconv.QuoteToASCII(name))
		for _, command := range []string{"sample", "estimate", "solve", "bounds", "check", "modes", "convert", "report"} {
			o := execute(t.Context(), model, command, "-")
			checkTerminal(t, command+" of "+model, o.out+o.err)
		}
	}
	for _, flag := range []string{"--distribution=X", "--precise=X", "--set=X=1", "--set=X=1,2", "--rate=X=1", "--net=X", "--measure=X=X", "--engine=X"} {
		o := execute(t.Context(), "", "estimate", "loop:2,1", strings.ReplaceAll(flag, "X", name))
		if checkTerminal(t, flag, o.out+o.err); o.code != exitUsage {
			t.Errorf("%s: exit %d", flag, o.code)
		}
	}
}
