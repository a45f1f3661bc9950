package output

import (
	"fmt"
	"io"
	"strconv"

	"github.com/coalesce-spn/coalesce/bench"
)

type ringJSON struct {
	Machine  string            `json:"machine"`
	Servers  int               `json:"servers"`
	Samples  int               `json:"samples"`
	Points   []bench.RingPoint `json:"points"`
	Complete bool              `json:"complete"`
}

// WriteRing writes the ring experiment, in which each point is a mean over so many samples.
func WriteRing(w io.Writer, format Format, samples int, points []bench.RingPoint, complete bool) error {
	rows := [][]string{{"tokens", "blocking_iterations", "maxplus_iterations", "blocking_seconds", "maxplus_profile_seconds", "maxplus_marking_seconds"}}
	for _, p := range points {
		row := []string{strconv.Itoa(p.Tokens)}
		for _, x := range []float64{p.BlockingIterations, p.MaxPlusIterations, p.BlockingSeconds, p.ProfileSeconds, p.MarkingSeconds} {
			if row = append(row, figure(x)); format == CSV {
				row[len(row)-1] = strconv.FormatFloat(x, 'g', -1, 64)
			}
		}
		rows = append(rows, row)
	}
	switch format {
	case JSON:
		return writeJSON(w, ringJSON{machine(), bench.RingServers, samples, append([]bench.RingPoint{}, points...), complete})
	case CSV:
		return writeString(w, csvText(rows...))
	}
	rows[0] = []string{"tokens", "iterations: blocking", "maxplus", "seconds: blocking", "maxplus profile", "maxplus marking"}
	s := fmt.Sprintf("# A ring of %d servers; means over %d samples, on one thread. %s\n\n", bench.RingServers, samples, machine()) + Columns(rows)
	if !complete {
		s += "# incomplete\n"
	}
	return writeString(w, s)
}
