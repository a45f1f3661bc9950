package output

import (
	"io"
	"strings"

	"github.com/coalesce-spn/coalesce/models"
)

type familyJSON struct {
	Name        string   `json:"name"`
	Parameters  []string `json:"parameters"`
	Example     string   `json:"example"`
	Description string   `json:"description"`
}

// WriteFamilies lists the built-in nets.
func WriteFamilies(w io.Writer, format Format, families []models.Family) error {
	list := struct {
		Models []familyJSON `json:"models"`
	}{}
	rows := [][]string{{"model", "example", "description"}}
	for _, f := range families {
		list.Models = append(list.Models, familyJSON(f))
		rows = append(rows, []string{f.Name + ":" + strings.Join(f.Parameters, ","), f.Example, f.Description})
	}
	switch format {
	case JSON:
		return writeJSON(w, list)
	case CSV:
		return writeString(w, csvText(rows...))
	}
	return writeString(w, Columns(rows))
}
