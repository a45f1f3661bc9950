package format

import (
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/andl"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/oris"
	"github.com/coalesce-spn/coalesce/internal/format/pipe"
	"github.com/coalesce-spn/coalesce/internal/format/pnml"
	"github.com/coalesce-spn/coalesce/internal/format/pnpro"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
	"github.com/coalesce-spn/coalesce/internal/format/tina"
)

const useSupported = "give a net as .spn, PNML, GreatSPN .PNPRO or .net, PIPE XML, ANDL, Tina .net or ORIS .xpn"

// definitions is how a GreatSPN .def file opens.
var definitions = source.Pattern(`^\|\d+[ \t]*(?:\n|$)`)

// kind is a file whose format is known.
type kind struct {
	read func(draft.Choices) (*draft.Net, error)

	// These formats each have an option of their own.
	stochasticPNML, pipe, andl bool
}

func readerOf[T string | *source.Element](content T, read func(T, draft.Choices) (*draft.Net, error)) kind {
	return kind{read: func(choices draft.Choices) (*draft.Net, error) { return read(content, choices) }}
}

// detect tells the format of decoded text by how it opens. No .spn file opens like
// any other, so whatever is left is read as one.
func detect(text string, opts Options) (kind, error) {
	start := strings.TrimSpace(text)
	switch {
	case start == "":
		return kind{}, source.Fail(0, "the file is empty", useSupported)
	case start[0] == '<':
		return detectXML(text, opts)
	case strings.HasPrefix(start, "|0|"):
		return readerOf(text, readGreatSPNNet), nil
	case definitions().MatchString(start):
		return kind{}, source.Fail(0, "this is a GreatSPN .def file, which holds only a net's definitions", "name the .net file beside it")
	case andl.Starts(text):
		return kind{andl: true, read: func(choices draft.Choices) (*draft.Net, error) { return andl.Read(text, choices, opts.ValueSet) }}, nil
	case tina.Starts(text):
		return readerOf(text, tina.Read), nil
	}
	return readerOf(text, readSPN), nil
}

func readSPN(text string, choices draft.Choices) (*draft.Net, error) {
	if choices.Net != "" {
		return nil, source.Fail(0, "a .spn file holds one net, so there is none to choose", "drop --net")
	}
	return spn.Read(text, choices.Set)
}

func detectXML(text string, opts Options) (kind, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return kind{}, err
	}
	switch {
	case root.Name == "project":
		return readerOf(root, pnpro.Read), nil
	case root.Name == "pnml" && pipe.Is(root):
		return kind{pipe: true, read: func(choices draft.Choices) (*draft.Net, error) { return pipe.Read(root, choices, opts.PIPEVersion) }}, nil
	case root.Name == "pnml":
		k := readerOf(root, pnml.Read)
		k.stochasticPNML = isStochastic(root)
		return k, nil
	case root.Name == "tpn-editor":
		return readerOf(root, oris.Read), nil
	case root.Name == "net" && root.Attr("netclass") != "":
		return kind{}, source.Fail(root.Line, "TimeNET files are not supported", useSupported)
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
