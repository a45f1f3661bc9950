package source

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// MaxBytes is the size of the largest file that is read, once unpacked.
const MaxBytes = 64 << 20

const saveAsUTF8 = "save the file as UTF-8"

// Text is the content of a file.
type Text struct {
	// Body is UTF-8 in normal form C, without a byte-order mark, and with
	// "\n" for every line end.
	Body string

	// Guessed says that the file was not UTF-8, named no encoding, and was
	// taken for Windows-1252.
	Guessed bool
}

var (
	declaration = Pattern(`^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"'>]*)["']`)
	lineEnds    = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n")
)

// Decode reads all of r, which may be gzipped. A byte-order mark decides the
// encoding, then an XML declaration, then the bytes themselves.
func Decode(r io.Reader) (Text, error) {
	data, err := unpack(r)
	if err != nil {
		return Text{}, err
	}
	enc, guessed, err := detect(data)
	if err != nil {
		return Text{}, err
	}
	if enc != nil {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return Text{}, Fail(0, "cannot decode the text: "+err.Error(), saveAsUTF8)
		}
	}
	body := lineEnds.Replace(string(data))
	if at := strings.IndexByte(body, 0); at >= 0 {
		return Text{}, Fail(lineAt(body, at), "the file holds binary data", "name a text file")
	}
	// Decoders write U+FFFD for bytes that make no character, and IndexRune
	// finds invalid UTF-8 under the same name.
	if enc != nil || !utf8.ValidString(body) {
		if at := strings.IndexRune(body, utf8.RuneError); at >= 0 {
			return Text{}, Fail(lineAt(body, at), "the bytes here are not valid in the file's encoding", saveAsUTF8)
		}
	}
	body = strings.TrimLeft(body, "\ufeff")
	body = strings.TrimSuffix(body, "\x1a") // the end-of-file mark of DOS
	return Text{Body: Normalize(body), Guessed: guessed}, nil
}

// Normalize spells a name as [Decode] does, so that the two ways to write an
// accented letter compare equal.
func Normalize(name string) string { return norm.NFC.String(name) }

// detect returns a nil encoding for UTF-8.
func detect(data []byte) (enc encoding.Encoding, guessed bool, err error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return nil, false, nil
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), false, nil
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), false, nil
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), false, nil
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), false, nil
	}
	if m := declaration().FindSubmatch(data[:min(len(data), 1024)]); m != nil {
		enc, err = declared(string(m[1]))
		return enc, false, err
	}
	// A file that holds an accented letter in UTF-8 is damaged, not in a code page.
	if utf8.Valid(data) || bytes.ContainsFunc(data, func(r rune) bool { return 0xc0 <= r && r <= 0xff || r == '→' }) {
		return nil, false, nil
	}
	return charmap.Windows1252, true, nil
}

func declared(name string) (encoding.Encoding, error) {
	// A declaration that could be read byte by byte is not in UTF-16, whatever
	// it says.
	if lower := strings.ToLower(name); strings.HasPrefix(lower, "utf-16") || lower == "utf-8" || lower == "utf8" {
		return nil, nil
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		return nil, Fail(1, "the encoding "+Quote(name)+" is unknown", saveAsUTF8)
	}
	return enc, nil
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
