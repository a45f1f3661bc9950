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

// dispatch hands decoded text to the reader of its format.
func dispatch(text string, choices draft.Choices) (*draft.Net, error) {
	start := strings.TrimSpace(text)
	if start == "" {
		return nil, source.Fail(0, "the file is empty", useSupported)
	}
	if start[0] == '<' {
		return dispatchXML(text, choices)
	}
	for strings.HasPrefix(start, "#") {
		_, start, _ = strings.Cut(start, "\n")
		start = strings.TrimSpace(start)
	}
	const examined = 1 << 16
	for _, opening := range openings {
		if opening.pattern.MatchString(start[:min(len(start), examined)]) {
			if opening.format == "GreatSPN .net" {
				return readGreatSPNNet(text, choices)
			}
			return nil, unsupported(0, opening.format)
		}
	}
	if choices.Net != "" {
		return nil, source.Fail(0, "a .spn file holds one net, so there is none to choose", "drop --net")
	}
	return spn.Read(text, choices.Set)
}

func dispatchXML(text string, choices draft.Choices) (*draft.Net, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return nil, err
	}
	switch {
	case root.Name == "project":
		return pnpro.Read(root, choices)
	case root.Name == "pnml" && isPIPE(root):
		return nil, unsupported(root.Line, "PIPE")
	case root.Name == "pnml":
		return pnml.Read(root, choices)
	case root.Name == "tpn-editor":
		return nil, unsupported(root.Line, "ORIS")
	case root.Name == "net" && root.Attr("netclass") != "":
		return nil, unsupported(root.Line, "TimeNET")
	}
	return nil, source.Fail(root.Line, "XML with the root element "+source.Quote(root.Name)+" is not a known net format", useSupported)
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
