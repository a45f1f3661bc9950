package format

import (
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/gspnnet"
)

func readGreatSPNNet(text string, choices draft.Choices) (*draft.Net, error) {
	return gspnnet.Read(text, choices)
}
