package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// BenchmarkWholeProcess times ten samples from the start of the command to its end, against the
// peer that COALESCE_PEER names. The peer is handed the variable order, and runs once.
func BenchmarkWholeProcess(b *testing.B) {
	const samples = 10
	peer := os.Getenv("COALESCE_PEER")
	if peer == "" {
		b.Skip("COALESCE_PEER is not set")
	}
	command := filepath.Join(b.TempDir(), "coalesce")
	testnet.Must(b, exec.CommandContext(b.Context(), "go", "build", "-o", command, "../cmd/coalesce").Run())
	rows, err := Select([]string{"phil:100", "rphil:50", "contention:50,10", "loop:10,50"})
	testnet.Must(b, err)
	for _, row := range rows {
		b.Run(row.Name, func(b *testing.B) {
			_, p, err := row.prepare(b.Context(), Settings{})
			testnet.Must(b, err)
			flat, _ := flatNet(p)
			began := time.Now()
			_, err = runPeer(b.Context(), peer, flat, samples, 1)
			testnet.Must(b, err)
			theirs := time.Since(began)
			var ours []time.Duration
			for b.Loop() {
				began := time.Now()
				testnet.Must(b, exec.CommandContext(b.Context(), command, "sample", row.Name, "-n", strconv.Itoa(samples), "--workers", "1").Run())
				ours = append(ours, time.Since(began))
			}
			slices.Sort(ours)
			b.ReportMetric(theirs.Seconds(), "peer-s")
			b.ReportMetric(theirs.Seconds()/ours[len(ours)/2].Seconds(), "ratio")
		})
	}
}
