package output

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/internal/text"
)

type modesJSON struct {
	Modes        int           `json:"modes"`
	Seed         uint64        `json:"seed"`
	Places       []string      `json:"places"`
	Survivors    [][]int       `json:"survivors"`
	Runs         int           `json:"runs"`
	AgreeingRuns int           `json:"agreeing_runs"`
	ReachedSteps uint64        `json:"reached_steps"`
	PlateauSteps uint64        `json:"plateau_steps"`
	PlateauTime  float64       `json:"plateau_time"`
	Telling      []tellingJSON `json:"telling_places"`
	Joining      []string      `json:"joining_transitions"`
	Gates        bool          `json:"gates"`
	Dismissed    int           `json:"dismissed_regions"`
	Unweighed    bool          `json:"unweighed"`

	Guarantee guarantee.Guarantee `json:"guarantee"`
}

type tellingJSON struct {
	Place      string    `json:"place"`
	MeanTokens []float64 `json:"mean_tokens"`
}

// WriteDiagnosis writes the modes of a net. Of the run it uses the model, the seed
// and the places.
func WriteDiagnosis(w io.Writer, format Format, run Run, d *coalesce.Diagnosis) error {
	switch format {
	case JSON:
		j := modesJSON{
			len(d.Survivors), run.Seed, run.Places, d.Survivors, d.Runs, d.Agreeing, d.ReachedSteps, d.PlateauSteps, d.PlateauTime,
			[]tellingJSON{}, append([]string{}, d.Joining...), d.Gates, d.Dismissed, d.Unweighed, guarantee.Unproved,
		}
		for _, t := range d.Telling {
			j.Telling = append(j.Telling, tellingJSON(t))
		}
		return writeJSON(w, j)
	case CSV:
		rows := []byte(csvHeader(run.Places, "mode"))
		for mode, marking := range d.Survivors {
			rows = append(joined(rows, append([]int{mode}, marking...), appendInt), '\n')
		}
		return writeString(w, string(rows))
	}
	return writeString(w, diagnosisTable(run, d))
}

func diagnosisTable(run Run, d *coalesce.Diagnosis) string {
	comma := func(steps uint64) string { return humanize.Comma(int64(steps)) }
	if len(d.Survivors) == 1 {
		outcome := "all trajectories met with no long plateau,"
		if d.Dismissed > 0 {
			outcome = "the trajectories settled"
		}
		return fmt.Sprintf("%s has 1 mode (a diagnosis, not a proof).\n\n", text.Name(run.Model)) + sentence(fmt.Sprintf(
			"in %d of %d runs %s within %s steps", d.Agreeing, d.Runs, outcome, comma(d.ReachedSteps))) + caveats(d)
	}
	s := fmt.Sprintf("%s has %d modes (a diagnosis, not a proof).\n\n", text.Name(run.Model), len(d.Survivors)) + sentence(fmt.Sprintf(
		"in %d of %d runs the trajectories came down to %d within %s steps, and then stayed apart for at least %s steps (%.4g units of time). "+
			"A simulation shorter than that will likely see only one mode",
		d.Agreeing, d.Runs, len(d.Survivors), comma(d.ReachedSteps), comma(d.PlateauSteps), d.PlateauTime)) + caveats(d)

	run.Bounds = make([]int, len(run.Places))
	for _, marking := range d.Survivors {
		for p, tokens := range marking {
			run.Bounds[p] = max(run.Bounds[p], tokens)
		}
	}
	markings := newMarkingTable(run, "mode", digits(len(d.Survivors)))
	rows := []byte(markings.head())
	for mode, marking := range d.Survivors {
		rows = markings.append(rows, strconv.Itoa(mode), marking)
	}
	s += "\nA marking from each (these are not samples):\n" + string(rows) + tellingTable(d)

	joining := "\nThe modes are joined by these rare transitions:\n"
	if !d.Gates {
		joining = "\nNo rare transition was found to part the modes. These transitions move between them:\n"
	}
	names := make([]string, len(d.Joining))
	for i, name := range d.Joining {
		names[i] = text.Name(name)
	}
	if len(names) == 0 {
		return s
	}
	return s + joining + wrap("  ", names)
}

// caveats says what the count of modes leaves out, and what it may have too much.
func caveats(d *coalesce.Diagnosis) (s string) {
	if d.Dismissed > 0 {
		s += sentence(fmt.Sprintf("trajectories also lingered in %s. A region is no mode if it holds next to no probability, or is soon left",
			english.Plural(d.Dismissed, "other region", "")))
	}
	if d.Unweighed {
		s += sentence("the net is too large, and passes between the modes too rarely, for their probabilities to be compared. Some may hold next to none")
	}
	return s
}

func tellingTable(d *coalesce.Diagnosis) string {
	const mostModes, mostPlaces = 8, 30
	if len(d.Telling) == 0 {
		return "\nNo single place tells the modes apart.\n"
	}
	shown := min(len(d.Survivors), mostModes)
	rows := [][]string{{"  place"}}
	for mode := range shown {
		rows[0] = append(rows[0], "mode "+strconv.Itoa(mode))
	}
	for _, t := range d.Telling[:min(len(d.Telling), mostPlaces)] {
		row := slices.Grow([]string{"  " + text.Name(t.Place)}, shown)
		for _, mean := range t.MeanTokens[:shown] {
			row = append(row, fmt.Sprintf("%.3g", mean))
		}
		rows = append(rows, row)
	}
	s := "\nMean tokens of the places that tell them apart:\n" + Columns(rows)
	if shown < len(d.Survivors) || len(d.Telling) > mostPlaces {
		s += "  … and more, which --format json lists\n"
	}
	return s
}

// WriteTrace writes the points of a coupling as CSV.
func WriteTrace(w io.Writer, points []coalesce.TracePoint) error {
	rows := [][]string{{"step", "markings", "nodes"}}
	for _, p := range points {
		rows = append(rows, []string{strconv.FormatUint(p.Step, 10), p.Markings.String(), strconv.Itoa(p.Nodes)})
	}
	return writeString(w, csvText(rows...))
}
