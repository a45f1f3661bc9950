package pnml

import (
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// readUnits numbers the units of a nested-unit Petri net (NUPN) as the file lists them. They
// are only a hint, so whatever is wrong with them is passed over.
func (r *reader) readUnits(net *source.Element) {
	number := 0
	for data := range net.All() {
		if data.Name != "toolspecific" || !strings.EqualFold(data.Attr("tool"), "nupn") {
			continue
		}
		for unit := range data.All() {
			if unit.Name != "unit" || unit.Child("places") == nil {
				continue
			}
			number++
			for id := range strings.FieldsSeq(unit.Child("places").Text) {
				if n := r.byID[id]; n != nil && n.isPlace {
					r.net.Places[n.index].Unit = number
				}
			}
		}
	}
}
