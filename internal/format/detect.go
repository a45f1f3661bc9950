package format

import (
	"regexp"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/pnml"
	"github.com/coalesce-spn/coalesce/internal/format/pnpro"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
)

const useSupported = "write the net as .spn, P/T PNML or a GreatSPN project (.PNPRO)"

// openings tells text formats by their first line that is not a # comment. No
// .spn file starts like any of them.
var openings = []struct {
	format  string
	pattern *regexp.Regexp
}{
	{"GreatSPN .net", regexp.MustCompile(`^\|0\|`)},
	{"GreatSPN .def", regexp.MustCompile(`^\|\d+\s*\n%`)},
	{"ANDL", regexp.MustCompile(`^(?s:/\*.*?\*/\s*|//[^\n]*\s*)*[a-z]*pn\s*[\[{]`)},
	{"Tina .net", regexp.MustCompile(`^(?:net|tr|pl|pr|nt|lb)[ \t]`)},
}

// kind is a file whose format is known.
type kind struct {
	read           func(draft.Choices) (*draft.Net, error)
	stochasticPNML bool
}

func readerOf[T string | *source.Element](content T, read func(T, draft.Choices) (*draft.Net, error)) kind {
	return kind{read: func(choices draft.Choices) (*draft.Net, error) { return read(content, choices) }}
}

// detect tells the format of decoded text.
func detect(text string) (kind, error) {
	start := strings.TrimSpace(text)
	if start == "" {
		return kind{}, source.Fail(0, "the file is empty", useSupported)
	}
	if start[0] == '<' {
		return detectXML(text)
	}
	for strings.HasPrefix(start, "#") {
		_, start, _ = strings.Cut(start, "\n")
		start = strings.TrimSpace(start)
	}
	const examined = 1 << 16
	for _, opening := range openings {
		if opening.pattern.MatchString(start[:min(len(start), examined)]) {
			switch opening.format {
			case "GreatSPN .net":
				return readerOf(text, readGreatSPNNet), nil
			case "GreatSPN .def":
				return kind{}, source.Fail(0, "this is a GreatSPN .def file, which holds only a net's definitions", "name the .net file beside it")
			}
			return kind{}, unsupported(0, opening.format)
		}
	}
	return readerOf(text, readSPN), nil
}

func readSPN(text string, choices draft.Choices) (*draft.Net, error) {
	if choices.Net != "" {
		return nil, source.Fail(0, "a .spn file holds one net, so there is none to choose", "drop --net")
	}
	return spn.Read(text, choices.Set)
}

func detectXML(text string) (kind, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return kind{}, err
	}
	switch {
	case root.Name == "project":
		return readerOf(root, pnpro.Read), nil
	case root.Name == "pnml" && isPIPE(root):
		return kind{}, unsupported(root.Line, "PIPE")
	case root.Name == "pnml":
		k := readerOf(root, pnml.Read)
		k.stochasticPNML = isStochastic(root)
		return k, nil
	case root.Name == "tpn-editor":
		return kind{}, unsupported(root.Line, "ORIS")
	case root.Name == "net" && root.Attr("netclass") != "":
		return kind{}, unsupported(root.Line, "TimeNET")
	}
	return kind{}, source.Fail(root.Line, "XML with the root element "+source.Quote(root.Name)+" is not a known net format", useSupported)
}

func isStochastic(root *source.Element) bool {
	for e := range root.All() {
		if e.Name == "toolspecific" && strings.HasPrefix(strings.ToLower(e.Attr("tool")), "stochasticpetrinet") {
			return true
		}
	}
	return false
}

// isPIPE looks for PIPE's mark: nodes directly in the net, whose labels hold
// <value> where the standard has <text>.
func isPIPE(root *source.Element) bool {
	for _, net := range root.Children {
		for _, node := range net.Children {
			if node.Name != "place" && node.Name != "transition" {
				continue
			}
			for _, label := range node.Children {
				if label.Name != "toolspecific" && label.Child("value") != nil {
					return true
				}
			}
		}
	}
	return false
}

func unsupported(line int, format string) error {
	return source.Fail(line, format+" files are not supported yet", useSupported)
}
