package format

import (
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

const measured = `param N = 2, k[1] = 5
	place Q[1], Q[2], "F[red]" of F, "F[blue]" of F, "a # b"
	measure own = 1`

func TestMeasuresFromOutsideTheModel(t *testing.T) {
	for measure, want := range map[string]string{
		"m=Q[N] >= k[N-1]":   "own = 1\nmeasure m = (Q[2]>=5)",
		" m = F[red] / F ":   "own = 1\nmeasure m = (F[red]/(F[red]+F[blue]))",
		`m=Q[all]=="a # b"`:  "own = 1\nmeasure m = ((Q[1]+Q[2])==a # b)",
		"own=if(N, Q[1], Z)": "own = Q[1]",
	} {
		net, err := Read("m", strings.NewReader(measured), Options{Measures: []string{measure}})
		if err != nil {
			t.Fatal(err)
		}
		if _, got, _ := strings.Cut(formattest.Describe(net), "\nmeasure "); got != want {
			t.Errorf("%s: got %q, want %q", measure, got, want)
		}
	}
}

func TestRefusedMeasures(t *testing.T) {
	for measures, phrase := range map[string]string{
		"F > 0": "has no name", "F >= 1": "has no name", "F == 1": "has no name", "=F": "has no name", "m=1;m=2": "twice",
		"m=#F": "comment", "m=F[rde]": `did you mean "F[red]"?`, "m=Q": "a family", "m=Q[F + 1]": "depends on the marking",
		"m=Q[all, all]": "neither a place nor a parameter", "m=": `in --measure "m", expected`,
	} {
		_, err := Read("m", strings.NewReader(measured), Options{Measures: strings.Split(measures, ";")})
		formattest.WantError(t, err, 0, phrase)
	}
}
