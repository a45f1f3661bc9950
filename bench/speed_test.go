package bench

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// BenchmarkRows times the mdd engine on the headline rows and, if COALESCE_SHARED
// names their folder, on four contest nets. Compare runs with benchstat.
func BenchmarkRows(b *testing.B) {
	words := []string{"headline"}
	if shared := os.Getenv("COALESCE_SHARED"); shared != "" {
		for _, name := range []string{"Kanban-PT-00020", "FMS-PT-00010", "CircularTrains-PT-048", "SwimmingPool-PT-01"} {
			words = append(words, filepath.Join(shared, "nets", "pnml-mcc", name+".pnml"))
		}
	}
	rows, err := Select(words)
	testnet.Must(b, err)
	for _, row := range rows {
		name := row.Name
		if row.Paper == nil {
			name = filepath.Base(name)
		}
		b.Run(name, func(b *testing.B) {
			_, p, err := row.prepare(b.Context(), Settings{})
			testnet.Must(b, err)
			for b.Loop() {
				_, err := row.draw(b.Context(), p)
				testnet.Must(b, err)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*row.Samples), "ms/sample")
		})
	}
}
