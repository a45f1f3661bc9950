package saved

import "fmt"

// UnstartedHead begins the JSON of a run that was stopped during its set-up. Such a file holds no
// work, and is of no known run.
func UnstartedHead() string {
	return "{\n" + line("format_version", Samples.Version()) + line[*string]("fingerprint", nil)
}

// Unstarted returns all of that JSON. The columns are nil if the model was not read.
func Unstarted(kind Kind, seed uint64, columns []string, setupSeconds float64) string {
	names, list := kind.keys()
	return UnstartedHead() + line[*string]("engine", nil) + line("seed", seed) + line(names, append([]string{}, columns...)) +
		line(list, []int{}) + line("complete", false) +
		fmt.Sprintf("  \"stats\": {\"setup_seconds\": %.6f, \"sampling_seconds\": 0}\n}\n", setupSeconds)
}
