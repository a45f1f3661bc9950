package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func TestGzip(t *testing.T) {
	net, err := Read("dir/shop.spn.GZ", strings.NewReader(gzipped(t, "place A")+gzipped(t, " = 2\r\n")), Options{})
	if err != nil || net.Name != "shop" || formattest.Describe(net) != "A=2" {
		t.Fatalf("got %+v, %v", net, err)
	}
	whole := gzipped(t, spnText)
	for phrase, text := range map[string]string{
		"cut short":                       whole[:len(whole)-9],
		"damaged (gzip: invalid checksum": whole[:len(whole)-8] + "12345678",
		"damaged (gzip: invalid header":   whole + "place Forgotten",
		"twice":                           gzipped(t, whole),
		"tar archive":                     gzipped(t, "model"+strings.Repeat("\x00", 252)+"ustar"),
		"the unpacked file is larger":     strings.Repeat(gzipped(t, strings.Repeat(" ", 1<<20)), source.MaxBytes>>20+1),
	} {
		_, err := Read("m", strings.NewReader(text), Options{})
		formattest.WantError(t, err, 0, phrase)
	}
}

func TestCompanion(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"a.def": "a\r\n", "b.DEF": "b\n", "c.1.def.gz": gzipped(t, "c\n"), "bad.def": "\n\n\x00"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	find := func(model string) (string, error) { return companionOf(filepath.Join(folder, model))(".def") }
	for _, model := range []string{"a.net", "a.net.gz", "b.NET", "c.1.net"} {
		if text, err := find(model); err != nil || text != model[:1]+"\n" {
			t.Errorf("%s: got %q, %v", model, text, err)
		}
	}
	_, err := find("bad.net")
	formattest.WantError(t, inFile("bad.net", err), 3, "bad.def:3: ")
	_, err = find("d.net")
	formattest.WantError(t, err, 0, `"d.def" is missing`)
	if !errors.Is(err, fs.ErrNotExist) || companionOf("") != nil {
		t.Error("a missing companion must show as such, and a stream has none")
	}
}
