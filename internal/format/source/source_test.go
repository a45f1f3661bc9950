package source

import (
	"errors"
	"strings"
	"testing"
	"testing/iotest"
)

func wantError(t *testing.T, err error, line int, phrase string) {
	t.Helper()
	if fault, ok := errors.AsType[*Error](err); !ok || fault.Line != line || !strings.Contains(fault.Cause, phrase) {
		t.Errorf("got error %v, want line %d and %q", err, line, phrase)
	}
}

func TestErrorText(t *testing.T) {
	for want, e := range map[string]Error{
		"a.spn:3: bad; mend it": {File: "a.spn", Line: 3, Cause: "bad", Remedy: "mend it"},
		"a.spn: bad; mend it":   {File: "a.spn", Cause: "bad", Remedy: "mend it"},
		"line 3: bad":           {Line: 3, Cause: "bad"},
	} {
		if got := e.Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestQuoteCutsLongText(t *testing.T) {
	if got, want := Quote(strings.Repeat("é", 500)), `"`+strings.Repeat("é", maxQuoted)+`"...`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"A", "Busy", "Fork[1]", "Fork[2]", "Queue"}
	for name, want := range map[string]string{"a": "A", "B": "", "Bsuy": "Busy", "QUEUES": "Queue", "Fork[9]": "Fork[1]", "Server": "", "": ""} {
		if got, ok := Nearest(name, candidates); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", name, got, ok, want)
		}
	}
}

func TestDecode(t *testing.T) {
	const latin1, utf16 = `<?xml version="1.0" encoding="ISO-8859-1"?>`, `<?xml version="1.0" encoding="UTF-16"?>`
	for data, want := range map[string]Text{
		"\xef\xbb\xbfé":                    {Body: "é"},
		"\xff\xfe\xe9\x00":                 {Body: "é"},
		"\xfe\xff\x00\xe9":                 {Body: "é"},
		"a\x00\xe9\x00":                    {Body: "aé"},
		"\x00a\x00\xe9":                    {Body: "aé"},
		"\xff\xfe\x00\x00\xe9\x00\x00\x00": {Body: "é"},
		"e\u0301":                          {Body: "é"},
		"\xe9":                             {Body: "é", Guessed: true},
		latin1 + "\xe9":                    {Body: latin1 + "é"},
		utf16 + "é":                        {Body: utf16 + "é"},
		"a\r\nb\rc\u2028d\x1a":             {Body: "a\nb\nc\nd"},
	} {
		if got, err := Decode(strings.NewReader(data)); got != want || err != nil {
			t.Errorf("Decode(%q) = %+v, %v; want %+v", data, got, err, want)
		}
	}
}

func TestDecodeRefusals(t *testing.T) {
	for _, c := range []struct {
		data   string
		line   int
		phrase string
	}{
		{"\x1f\x8b\x08", 0, "gzip"},
		{"PK\x03\x04", 0, "zip"},
		{"é\n\xe9", 2, "not valid"},
		{"ab\ncd\x00", 2, "binary"},
		{"\xff\xfea\x00b", 1, "not valid"},
		{"<?xml version='1.0' encoding='UTF-8'?>\n\xe9", 2, "not valid"},
		{"<?xml version='1.0' encoding='klingon'?>", 1, `"klingon" is unknown`},
		{strings.Repeat(" ", MaxBytes+1), 0, "64 MiB"},
	} {
		_, err := Decode(strings.NewReader(c.data))
		wantError(t, err, c.line, c.phrase)
	}
	_, err := Decode(iotest.ErrReader(errors.New("worn out")))
	wantError(t, err, 0, "worn out")
}

func TestXMLKeepsLinesAndText(t *testing.T) {
	root, err := ParseXML("<?xml version='1.0' encoding='latin1'?>\n<p:a xmlns:p='urn:x'>\n<!-- x\n--><b\nk=' &amp; '> 1<![CDATA[2]]> </b></p:a>")
	if err != nil {
		t.Fatal(err)
	}
	b := root.Child("b")
	if root.Name != "a" || root.Line != 2 || len(root.Attrs) != 0 || b.Line != 4 || b.Attr("k") != "&" || b.Text != "12" {
		t.Errorf("got %+v holding %+v", root, b)
	}
}

func TestXMLRefusals(t *testing.T) {
	for text, phrase := range map[string]string{
		"<a>\n</b>":                       "malformed",
		"<a>\n<b>":                        "malformed",
		"<a/>\n<a/>":                      "second root",
		"\n<a/>x":                         "outside the root",
		"\n<a k='1' k='2'/>":              "twice",
		"\n<!DOCTYPE a [<!ENTITY e ''>]>": "DOCTYPE",
		"\n" + strings.Repeat("<a>", 1e5): "nested deeper",
	} {
		_, err := ParseXML(text)
		wantError(t, err, 2, phrase)
	}
	_, err := parseXML("<a><b k='1'/>\n<b/></a>", 3)
	wantError(t, err, 2, "limit of 3 elements")
}
