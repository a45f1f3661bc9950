package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// finiteQueue is M/M/1/K, whose law is geometric.
const finiteQueue = `
param K = 2, mu = 2
place Queue = 0 capacity K
transition arrive: 0 -> Queue rate 1
transition serve: Queue -> 0 rate mu
measure full = Queue == K`

func full(k, mu float64) float64 { return (1 - 1/mu) * math.Pow(mu, -k) / (1 - math.Pow(mu, -k-1)) }

type number struct{ Value, Low, High *float64 }

type answerResult struct {
	Engine, Method, Error string
	Confidence            float64
	Residual              *float64
	Complete              bool
	Parameters            map[string]float64
	MeanTokens            map[string]number `json:"mean_tokens"`
	WaitingTime           map[string]number `json:"waiting_time"`
	Throughput, Measures  map[string]number
	Distributions         map[string][]number
	Sweep                 []answerResult
}

func TestSolveInEachFormat(t *testing.T) {
	r := decode[answerResult](t, succeed(t, finiteQueue, "solve - --format json --measure twice=mu*Queue --distribution Queue"))
	got := fmt.Sprintf("%s %.9f %.9f %.9f %.9f %.9f", r.Method, *r.MeanTokens["Queue"].Value, *r.Throughput["serve"].Value,
		*r.WaitingTime["Queue"].Value, *r.Measures["twice"].Value, *r.Distributions["Queue"][1].Value)
	if want := fmt.Sprintf("direct %.9f %.9f %.9f %.9f %.9f", 4./7, 6./7, 2./3, 8./7, 2./7); got != want || *r.Residual > 1e-14 || r.Measures["full"].Low != nil {
		t.Errorf("got %s, want %s", got, want)
	}
	if table := succeed(t, finiteQueue, "solve -"); !strings.Contains(table, "residual") || !strings.Contains(table, "\nfull     0.1428571429\n") {
		t.Errorf("table:\n%s", table)
	}
	if got := succeed(t, finiteQueue, "solve - --format csv --measure -x=1"); !strings.HasPrefix(got, "quantity,name,value\n") || !strings.Contains(got, "\nmeasures,'-x,1\n") {
		t.Errorf("CSV:\n%s", got)
	}
}

func TestProductFormAgreesWithTheNumericalMethods(t *testing.T) {
	want := decode[answerResult](t, succeed(t, "", "solve loop:4,9 --servers 2 --format json"))
	for _, method := range []string{"direct", "iterative"} {
		got := decode[answerResult](t, succeed(t, "", "solve loop:4,9 --servers 2 --format json --method "+method))
		for name, x := range want.WaitingTime {
			if want.Method != "product" || got.Method != method || math.Abs(*got.WaitingTime[name].Value / *x.Value - 1) > 1e-9 {
				t.Errorf("%s gives %v for %s, and %s %v", got.Method, *got.WaitingTime[name].Value, name, want.Method, *x.Value)
			}
		}
	}
}

func TestSweepsGiveARowForEachValue(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(succeed(t, finiteQueue, "solve - --set K=1..3 --set mu=0.5,1.5..1.7:0.1 --format csv"))).ReadAll()
	testnet.Must(t, err)
	if last := len(rows[0]) - 2; len(rows) != 13 || rows[0][last] != "measures:full" || fmt.Sprint(rows[8][:2]) != "[2 1.7]" ||
		rows[8][last][:12] != fmt.Sprint(full(2, 1.7))[:12] {
		t.Errorf("got %v", rows)
	}
	r := decode[answerResult](t, succeed(t, finiteQueue, "estimate - --set K=1,4 --confidence 99.999% --format json"))
	for _, point := range r.Sweep {
		if x, want := point.Measures["full"], full(point.Parameters["K"], 2); !(*x.Low < want && want < *x.High) || point.Confidence != 0.99999 {
			t.Errorf("%v: %v to %v at %v, want %v", point.Parameters, *x.Low, *x.High, point.Confidence, want)
		}
	}
	if len(r.Sweep) != 2 || !r.Complete {
		t.Errorf("got %v", r)
	}
}

func TestASweepGoesOnPastAValueWithNoAnswer(t *testing.T) {
	o := execute(t.Context(), finiteQueue, strings.Fields("solve - --set mu=0,2 --format json")...)
	r := decode[answerResult](t, o.out)
	if o.code != exitNotApplicable || !strings.Contains(o.err, "with mu=0") || r.Complete || !strings.Contains(r.Sweep[0].Error, "deadlock") || r.Sweep[1].Method == "" {
		t.Errorf("exit %d: %s%s", o.code, o.err, o.out)
	}
}

func TestMistakesInAskingForAnswers(t *testing.T) {
	for line, want := range map[string]struct {
		code   int
		phrase string
	}{
		"sample - --set K=1,2":                {exitUsage, "only estimate, solve and report sweep"},
		"solve - --set K=3..1":                {exitUsage, "empty"},
		"solve - --set mu=0.5..2":             {exitUsage, "step"},
		"solve - --set K=1..1e9":              {exitUsage, "more than"},
		"solve - --measure Queue>=1":          {exitUsage, "no name"},
		"solve - --measure x=Queu":            {exitUsage, `"Queue"`},
		"solve - --measure x=1/Queue":         {exitUsage, "no finite value"},
		"solve - --method product":            {exitNotApplicable, "does not apply"},
		"solve - --method guess":              {exitUsage, "no method"},
		"solve phil:40 --method numerical":    {exitLimit, "coalesce estimate"},
		"estimate - -n 1":                     {exitUsage, "at least 2"},
		"estimate - --precision 5":            {exitUsage, "% sign"},
		"estimate - --precision 0.001% -n 10": {exitLimit, "incomplete after 10"},
	} {
		if o := execute(t.Context(), finiteQueue, strings.Fields(line)...); o.code != want.code || !strings.Contains(o.err, want.phrase) {
			t.Errorf("%s: exit %d: %s", line, o.code, o.err)
		}
	}
}

func TestColoursAreSummed(t *testing.T) {
	const model = "place A[0] = 1 of A, A[1] = 2 of A, B\ntransition go: A[0] -> B rate 1\ntransition back: B -> A[0] rate 3"
	r := decode[answerResult](t, succeed(t, model, "solve - --format json"))
	if got := fmt.Sprintf("%.9f %.9f", *r.MeanTokens["A[0]"].Value, *r.MeanTokens["A"].Value); got != "0.750000000 2.750000000" {
		t.Errorf("got %s", got)
	}
	s := decode[sampleResult](t, succeed(t, model, "sample - -n 20 --fold --format json"))
	for _, marking := range s.Samples {
		if fmt.Sprint(s.Places) != "[A B]" || marking[0]+marking[1] != 3 {
			t.Fatalf("%v: %v", s.Places, marking)
		}
	}
}
