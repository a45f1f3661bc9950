// Package bench reruns the experiments of Balsamo, Marin and Stojic (2015), and
// compares the mdd engine with a baseline on the same nets, orders and events.
package bench

import (
	"fmt"
	"os"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/petri"
)

// Row is one experiment.
type Row struct {
	Name      string
	Model     string // a built-in net or a file
	Servers   int
	Survivors int
	Samples   int    // for the timings
	Paper     *Paper // nil for a row of the user's own
	Headline  bool   // one of the rows whose ratios make the headline figure
}

// Paper holds the figures of a row of Table VI.
type Paper struct {
	States          float64 `json:"states"`
	SetupSeconds    float64 `json:"setup_seconds"`
	CouplingSeconds float64 `json:"coupling_seconds"`
	Iterations      float64 `json:"iterations"`
}

// tableVI returns the paper's rows. A name that ends in /inf has infinitely many
// servers, and the one that ends in /two couples to two markings.
func tableVI() []Row {
	var rows []Row
	for _, r := range []struct {
		name     string
		samples  int
		headline bool
		paper    Paper
	}{
		{"phil:10", 20, true, Paper{2.32e4, 0.011, 0.011, 371}},
		{"phil:20", 10, false, Paper{5.37e8, 0.037, 0.078, 922}},
		{"phil:50", 5, false, Paper{6.67e21, 0.227, 0.744, 2970}},
		{"phil:100", 5, true, Paper{4.46e43, 1.414, 4.890, 5325}},
		{"phil:200", 2, false, Paper{1.98e87, 7.868, 24.734, 14746}},
		{"phil:500", 2, true, Paper{1.76e218, 64.495, 199.472, 42598}},
		{"rphil:10", 20, true, Paper{4.68e6, 0.030, 0.077, 1024}},
		{"rphil:20", 5, false, Paper{2.19e13, 0.122, 0.537, 2355}},
		{"rphil:50", 3, true, Paper{2.25e33, 0.841, 6.598, 8602}},
		{"rphil:100", 2, false, Paper{5.08e66, 5.615, 31.023, 19661}},
		{"rphil:200", 2, true, Paper{2.58e133, 26.613, 165.598, 45875}},
		{"slot:5", 10, true, Paper{1.72e6, 0.015, 1.562, 10650}},
		{"slot:10", 2, true, Paper{8.49e12, 0.072, 113.182, 52429}},
		{"contention:10,10", 20, true, Paper{2.62e11, 0.083, 0.136, 1946}},
		{"contention:20,10", 5, false, Paper{1.29e22, 0.345, 1.342, 6144}},
		{"contention:50,10", 3, true, Paper{5.45e53, 2.417, 23.282, 44237}},
		{"contention:100,10", 1, true, Paper{1.27e106, 10.901, 268.370, 147456}},
		{"loop:10,10", 20, true, Paper{9.24e4, 0.005, 0.039, 1229}},
		{"loop:10,20", 10, false, Paper{1.00e7, 0.019, 0.253, 1997}},
		{"loop:10,50", 3, true, Paper{1.26e10, 0.169, 4.904, 8397}},
		{"loop:10,100", 2, true, Paper{4.26e12, 0.995, 30.004, 18022}},
		{"loop:100,5", 2, false, Paper{9.20e7, 0.113, 20.286, 183501}},
		{"loop:100,10", 3, true, Paper{4.26e13, 0.208, 65.187, 137626}},
		{"loop:10,10/inf", 10, false, Paper{9.24e4, 0.024, 0.261, 4915}},
		{"loop:10,20/inf", 5, true, Paper{1.00e7, 0.114, 4.242, 11469}},
		{"loop:10,50/inf", 1, true, Paper{1.26e10, 1.267, 275.773, 27853}},
		{"loop:100,5/inf", 2, true, Paper{9.20e7, 0.544, 278.475, 2306867}},
		{"bimodal:100", 1, true, Paper{2.06e6, 4.160, 398.323, 15728640}},
		{"bimodal:100/two", 1, false, Paper{2.06e6, 4.160, 14.450, 85197}},
	} {
		row := newRow(r.name)
		row.Samples, row.Headline, row.Paper = r.samples, r.headline, &r.paper
		rows = append(rows, row)
	}
	return rows
}

func newRow(name string) Row {
	row := Row{Name: name, Model: name, Survivors: 1, Samples: 3}
	if _, err := os.Stat(name); err == nil {
		return row
	}
	if model, ok := strings.CutSuffix(name, "/inf"); ok {
		row.Model, row.Servers = model, petri.Infinite
	} else if model, ok := strings.CutSuffix(name, "/two"); ok {
		row.Model, row.Survivors = model, 2
	}
	return row
}

// Select returns the rows that the words name, or all of Table VI for none. A
// word is a row, a family such as "loop", "headline", or any other model.
func Select(words []string) ([]Row, error) {
	if len(words) == 0 {
		return tableVI(), nil
	}
	var rows []Row
	for _, word := range words {
		before := len(rows)
		for _, row := range tableVI() {
			if row.Name == word || strings.HasPrefix(row.Name, word+":") || word == "headline" && row.Headline {
				rows = append(rows, row)
			}
		}
		if len(rows) == before {
			rows = append(rows, newRow(word))
			if _, err := rows[before].load(0); err != nil {
				return nil, fmt.Errorf("%q is no row of Table VI, and no model: %w", word, err)
			}
		}
	}
	return rows, nil
}

// load builds the row's net. Only the paper's rows have more than one draw of rates.
func (r *Row) load(draw uint64) (*petri.Net, error) {
	options := coalesce.LoadOptions{Servers: r.Servers}
	if r.Paper != nil {
		options.RateSeed = draw + 1
	}
	return coalesce.Load(r.Model, options)
}
