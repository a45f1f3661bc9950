package format

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

var tables = map[string]values{
	"a,1.5\nb,0":                                     {"a": 1.5, "b": 0},
	"Transition, Rate (1/h)\n a , 1.234\n":           {"a": 1.234},
	"\ufeffname;value\r\na;1,5\r\n;\r\nb;2E-1\r\n":   {"a": 1.5, "b": 0.2},
	"Line 2, rates today\n\ntransition,rate\na,1":    {"a": 1},
	"Plant, spring;;\n;transition;rate\n;a;0,125;\n": {"a": 0.125},
	"a;1,5\nb;1,234":                                 {"a": 1.5, "b": 1.234},
	"a;1.5\nb;1.234":                                 {"a": 1.5, "b": 1.234},
	"t[1,2]\t3,5\nu;v\t4":                            {"t[1,2]": 3.5, "u;v": 4},
	"\"t[1,2]\",\"2,5\"":                             {"t[1,2]": 2.5},
	"a,\t1":                                          {"a": 1},
	"rate;transition\n2,5;a\n3;b":                    {"a": 2.5, "b": 3},
	"transition,,rate,note\na,,2,by hand\nb,,3,":     {"a": 2, "b": 3},
	"sep=|\na|2":                                     {"a": 2},
	"rate,3\n7,8":                                    {"rate": 3, "7": 8},
}

func TestReadRates(t *testing.T) {
	for text, want := range tables {
		if got, err := ReadRates("r", strings.NewReader(text)); !maps.Equal(got, want) || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestRefusedRates(t *testing.T) {
	for _, c := range []struct {
		text   string
		line   int
		phrase string
	}{
		{"a,1\n\na,1", 3, `r:3: "a" already has a rate on line 1`},
		{"a;1,234", 1, "write 1,2340 for the fraction, or 1234"},
		{"a;1.234", 1, "ambiguous"},
		{"a;1,5\nb;1.234", 2, "ambiguous"},
		{"a,\"1,234\"", 1, "ambiguous"},
		{"a;1.234,5", 1, "not a number"},
		{"transition,rate\na,1,5", 2, "without a heading"},
		{"transition,rate,note\na,1,5", 2, "may be one number"},
		{"transition,rate,note\na,,5", 2, "not a name and a rate"},
		{"transition,rate,servers\na,1,5", 1, `"servers" would be ignored`},
		{"rate,name\n1,a\nrate,name\n2,b", 3, "not a number"},
		{"a,1\nb,,5", 2, "not under"},
		{"a,1,5", 1, "3 cells"},
		{"a,1.O\nb,2", 1, "not a number"},
		{"a,fast\nb,2", 1, "not a number"},
		{"a,\nb,2", 1, "not a name and a rate"},
		{"transition,mean\na,2", 1, `"transition,rate"`},
		{"a,1\ntransition,rate\nb,2", 2, "not a number"},
		{"a,1\n,2", 2, "not a name and a rate"},
		{"a,1\nb,-2", 2, "negative"},
		{"a,1\nb,NaN", 2, "not a number"},
		{"a,1\nb,1e-999", 2, "not a number"},
		{"a,1\n\"b,2\nc,3", 2, "quotes"},
		{"transition,rate\n", 0, "no rates"},
		{strings.Repeat("\n", maxRateLines+1), 0, "limit"},
	} {
		_, err := ReadRates("r", strings.NewReader(c.text))
		formattest.WantError(t, err, c.line, c.phrase)
	}
}

func FuzzReadRates(f *testing.F) {
	for text := range tables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rates, err := ReadRates("r", strings.NewReader(text))
		if err != nil {
			_ = formattest.Refusal(t, err)
		}
		for name, rate := range rates {
			if name == "" || !(rate >= 0) || math.IsInf(rate, 0) {
				t.Errorf("got rate %v for %q", rate, name)
			}
		}
	})
}
