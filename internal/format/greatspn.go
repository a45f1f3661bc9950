package format

import "github.com/coalesce-spn/coalesce/internal/format/draft"

func readGreatSPNNet(string, draft.Choices) (*draft.Net, error) {
	return nil, unsupported(0, "GreatSPN .net")
}
