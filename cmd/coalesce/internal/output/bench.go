package output

import (
	"fmt"
	"io"
	"math/big"
	"runtime"
	"strconv"

	"github.com/coalesce-spn/coalesce/bench"
	"github.com/coalesce-spn/coalesce/internal/text"
)

type benchJSON struct {
	Baseline  string         `json:"baseline"`
	Machine   string         `json:"machine"`
	Rows      []bench.Result `json:"rows"`
	MeanRatio float64        `json:"geometric_mean_ratio,omitempty"`
	Complete  bool           `json:"complete"`
}

// WriteBench writes the rows of a benchmark. The baseline is "mxd" or "peer".
func WriteBench(w io.Writer, format Format, baseline string, results []bench.Result, complete bool) error {
	mean, count := bench.MeanRatio(results)
	switch format {
	case JSON:
		return writeJSON(w, benchJSON{baseline, machine(), append([]bench.Result{}, results...), mean, complete})
	case CSV:
		return writeString(w, csvText(benchCSV(results)...))
	}
	s := "# Seconds on one thread; coupling is for one sample. " + machine() + "\n\n" +
		Columns(paperTable(results)) + "\n" + Columns(baselineTable(results, baseline))
	if count > 0 {
		s += fmt.Sprintf("\nGeometric mean of %d ratios: %.0f. The digests agree on each of those rows.\n", count, mean)
	}
	if !complete {
		s += "# incomplete\n"
	}
	return writeString(w, s)
}

func machine() string {
	return fmt.Sprintf("%s %s/%s, %d cores", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
}

// figure writes three digits or the whole number, and a dash for what was not measured.
func figure(x float64) string {
	switch {
	case x == 0:
		return "-"
	case x >= 100:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func each(seconds float64, samples int) float64 {
	if samples == 0 {
		return 0
	}
	return seconds / float64(samples)
}

func orZero[T bench.Paper | bench.Timing](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

func paperTable(results []bench.Result) [][]string {
	rows := [][]string{{"net", "places", "trans.", "bound", "markings", "paper", "set-up", "paper", "coupling", "paper", "iterations", "paper"}}
	for _, r := range results {
		paper, paperStates := orZero(r.Paper), "-"
		if r.Paper != nil {
			paperStates = text.Scientific(big.NewFloat(paper.States))
		}
		states, _ := new(big.Float).SetString(r.States)
		rows = append(rows, []string{
			text.Name(r.Name), strconv.Itoa(r.Places), strconv.Itoa(r.Transitions), strconv.Itoa(r.Bound), text.Scientific(states), paperStates,
			figure(r.SetupSeconds), figure(paper.SetupSeconds), figure(each(r.SamplingSeconds, r.Samples)), figure(paper.CouplingSeconds),
			figure(r.Iterations), figure(paper.Iterations),
		})
	}
	return rows
}

func baselineTable(results []bench.Result, baseline string) [][]string {
	rows := [][]string{{"net", "samples", "saturation", baseline, "set-up", baseline, "floor", "coupling", baseline, "ratio"}}
	for _, r := range results {
		other, ratio := orZero(r.Baseline), figure(r.Ratio)
		if r.Skipped != "" {
			ratio = "skipped: " + r.Skipped
		}
		rows = append(rows, []string{
			text.Name(r.Name), strconv.Itoa(r.Samples), figure(r.SaturationSeconds), figure(other.SaturationSeconds),
			figure(r.SetupSeconds), figure(other.SetupSeconds), figure(each(r.FloorSeconds, r.Samples)),
			figure(each(r.SamplingSeconds, r.Samples)), figure(each(other.SamplingSeconds, r.Samples)), ratio,
		})
	}
	return rows
}

func benchCSV(results []bench.Result) [][]string {
	rows := [][]string{{
		"name", "places", "transitions", "bound", "states", "samples", "digest",
		"saturation_seconds", "setup_seconds", "sampling_seconds", "floor_seconds", "iterations",
		"paper_states", "paper_setup_seconds", "paper_coupling_seconds", "paper_iterations",
		"baseline_saturation_seconds", "baseline_setup_seconds", "baseline_sampling_seconds", "ratio",
	}}
	for _, r := range results {
		paper, other := orZero(r.Paper), orZero(r.Baseline)
		row := []string{
			text.Cell(r.Name), strconv.Itoa(r.Places), strconv.Itoa(r.Transitions), strconv.Itoa(r.Bound), r.States, strconv.Itoa(r.Samples), r.Digest,
		}
		for _, x := range []float64{
			r.SaturationSeconds, r.SetupSeconds, r.SamplingSeconds, r.FloorSeconds, r.Iterations,
			paper.States, paper.SetupSeconds, paper.CouplingSeconds, paper.Iterations,
			other.SaturationSeconds, other.SetupSeconds, other.SamplingSeconds, r.Ratio,
		} {
			if row = append(row, ""); x != 0 {
				row[len(row)-1] = strconv.FormatFloat(x, 'g', -1, 64)
			}
		}
		rows = append(rows, row)
	}
	return rows
}
