package report

import (
	"context"
	"errors"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// A queue with room for K. At the load 1/2, its law is geometric.
const queue = `param K = 2
place Free = K, Queue
transition arrive: Free -> Queue rate 1
transition serve: Queue -> Free rate 2
`

// request sweeps K, if it has values.
func request(model string, values ...float64) Request {
	r := Request{Model: "m", Seed: 1, Replications: 4, Points: [][]float64{nil}}
	if values != nil {
		r.Parameters, r.Points = []string{"K"}, slices.Collect(slices.Chunk(values, 1))
	}
	r.Load = func(_ context.Context, point int) (Subject, error) {
		var o coalesce.LoadOptions
		if values != nil {
			o.Set = map[string]float64{"K": values[point]}
		}
		net, err := coalesce.Read("m", strings.NewReader(model), o)
		return Subject{Net: net}, err
	}
	return r
}

func gather(t *testing.T, request Request) *Report {
	t.Helper()
	r, err := Gather(t.Context(), request)
	testnet.Must(t, err)
	return r
}

func written(t *testing.T, r *Report) string {
	t.Helper()
	var b strings.Builder
	testnet.Must(t, r.Write(&b))
	return b.String()
}

var tags = regexp.MustCompile(`(<[^>]*>|\s)+`)

// expect looks for phrases in the text of the page.
func expect(t *testing.T, r *Report, phrases ...string) {
	t.Helper()
	shown := html.UnescapeString(tags.ReplaceAllString(written(t, r), " "))
	for _, phrase := range phrases {
		if !regexp.MustCompile(phrase).MatchString(shown) {
			t.Errorf("the page lacks %q:\n%s", phrase, shown[strings.LastIndex(shown, "}"):])
		}
	}
}

func TestARowHasEstimateExactValueAndBounds(t *testing.T) {
	r := gather(t, request(queue))
	expect(t, r, `ergodic`, `Queue 0\.\d+ \[[\d., ]+\]( †)? 0\.571429 \[[\d., ]+\]`, `serve 0\.\d+ \[[\d., ]+\]( †)? 0\.857143 \[`, `one mode`, `all 3 markings`)
	page := written(t, r)
	if outside := regexp.MustCompile(`<script|<link|<img|src=|href="[^#]|url\([^#]|@import|ZgotmplZ|NaN`).FindString(page); outside != "" {
		t.Errorf("the page has %q", outside)
	}
	other := request(queue)
	other.Options.Workers = 3
	if page != written(t, gather(t, other)) {
		t.Error("the workers change the page")
	}
}

func TestAMissedExactValueIsMarked(t *testing.T) {
	estimate := &coalesce.Value{Value: 2, Low: 1, High: 3}
	for exact, want := range map[float64]bool{0.9: true, 1: false, 3: false, 3.1: true} {
		if got := newRow("x", estimate, &coalesce.Value{Value: exact}, nil).Missed; got != want {
			t.Errorf("%v: missed is %v", exact, got)
		}
	}
}

func TestASweepFollowsTheFormula(t *testing.T) {
	r := gather(t, request(queue, -1, 3, 0, 1, 2, 3))
	expect(t, r, `describes the point K = 3`, `At K = -1: m:2`, `At K = 0: no unique steady state`, `exact, at 3 points`)
	for _, p := range r.sweep {
		if k := p.values[0]; k > 0 {
			if got, want := p.results.MeanTokens[1].Value, 1-(k+1)/(math.Pow(2, k+1)-1); math.Abs(got-want) > 1e-9 {
				t.Errorf("K = %v: the queue is %v, not %v", k, got, want)
			}
		}
	}
	expect(t, gather(t, request(strings.Replace(queue, "rate 2", "delay gamma(2, 4)", 1), 1, 2)), `Rings are estimates .* at 2 points`, `Cycle time`)
	expect(t, gather(t, request(queue, slices.Repeat([]float64{1}, mostPoints+1)...)), `the first 500 of the 501 points`)
}

func TestAPartThatIsMissingSaysWhy(t *testing.T) {
	for model, phrases := range map[string][]string{
		"place A = 1, B\ntransition t: A -> B rate 1":                        {`deadlock No transition is enabled after firing \[t\]`, `estimates: not applicable`, `B \[1, 1\]`},
		"place Q\ntransition in: 0 -> Q rate 1\ntransition t: Q -> 0 rate 2": {`unbounded`, `By product form`, `modes: not applicable. It needs a bounded net`},
		"place A = 2\ntransition t: 2 A -> 2 A delay constant(1) when A < 3": {`unknown The maxplus engine does not apply`, `coupling: not applicable. It needs a Markov chain`},
		strings.Replace(queue, "rate 2", "delay uniform(0, 1)", 1):           {`exact values: not applicable. It needs a Markov chain`, `Engine maxplus`},
	} {
		expect(t, gather(t, request(model)), phrases...)
	}
	tight := request(queue)
	tight.Options.Memory = 1
	if r := gather(t, tight); len(r.Shortfalls()) == 0 {
		t.Error("one byte was enough")
	} else {
		expect(t, r, `verdict: over budget. .*memory`)
	}
}

func TestTheClockEndsOnlyItsPart(t *testing.T) {
	r := gather(t, request(queue))
	testnet.Must(t, r.attempt(t.Context(), part{"endless", 0}, func(ctx context.Context) error {
		<-ctx.Done()
		return context.Cause(ctx)
	}))
	if g := r.gaps[part{"endless", 0}]; g.State != overBudget || !g.clocked || r.stopped != nil {
		t.Errorf("the gap is %+v, and the run stopped by %v", g, r.stopped)
	}
	for _, timeout := range []time.Duration{usualTime, time.Hour} {
		var sum time.Duration
		for _, p := range parts {
			sum += (&Request{Timeout: timeout}).allowance(p)
		}
		if sum != timeout {
			t.Errorf("the parts share %v of %v", sum, timeout)
		}
	}
}

func TestAStopKeepsWhatIsDone(t *testing.T) {
	stop := errors.New("interrupted")
	for i, at := range parts {
		ctx, cancel := context.WithCancelCause(t.Context())
		asked := request(queue, 2, 3)
		asked.Starting = func(name string) {
			if name == at.name {
				cancel(stop)
			}
		}
		r, err := Gather(ctx, asked)
		if cancel(nil); !errors.Is(err, stop) || len(r.gaps) != len(parts)-i {
			t.Fatalf("stopped at the %s: %v, with the gaps %v", at.name, err, r.gaps)
		}
		expect(t, r, `Incomplete\. The run was stopped: interrupted`, at.name+`: not finished`)
	}
}

func TestALargeNetIsAbridged(t *testing.T) {
	asked := request(fmt.Sprintf("for i in 1..%d {\nplace A[i] = 1\n}\nplace Last = 1\ntransition t: Last -> 0 rate 1", longList))
	r := &Report{Request: asked, gaps: map[part]*gap{}}
	testnet.Must(t, r.load(t.Context()))
	testnet.Must(t, r.attempt(t.Context(), drawing, r.draw))
	r.solution = &coalesce.Solution{Description: []string{"made up"}}
	for _, p := range r.subject.Net.Places {
		r.solution.MeanTokens = append(r.solution.MeanTokens, coalesce.Value{Name: p.Name, Value: 1})
	}
	tokens := r.tables()[0]
	if len(tokens.First) != excerpt || tokens.First[excerpt-1].Name != "Last" || len(tokens.Folded) != longList || tokens.Total != longList+1 || r.gaps[drawing] == nil {
		t.Errorf("%d rows first, %d folded, of %d; the picture's gap is %v", len(tokens.First), len(tokens.Folded), tokens.Total, r.gaps[drawing])
	}
}

func TestThePictureShowsEveryKindOfNodeAndArc(t *testing.T) {
	s, err := request(`place A = 3, B = 12, C
transition timed: 2 A -> B rate 1/3 when C < 5
transition now: B -> C immediate
transition later: C -> 7 A delay constant(1) reset B`).Load(t.Context(), 0)
	testnet.Must(t, err)
	p, err := newPicture(s.Net)
	testnet.Must(t, err)
	var b strings.Builder
	testnet.Must(t, templates().ExecuteTemplate(&b, "picture", p))
	svg, _, _ := strings.Cut(b.String(), "</svg>")
	for part, want := range map[string]int{
		`class="place"`: 3, `class="token"`: 3, ">12<": 1, `class="timed"`: 1, `class="immediate"`: 1, `class="general"`: 1, ">rate 0.3333<": 1,
		`class="arc"`: 6, `class="inhibitor"`: 1, `class="assignment"`: 1, ">2<": 1, ">5<": 1, ">7<": 1,
	} {
		if got := strings.Count(svg, part); got != want {
			t.Errorf("%s occurs %d times, not %d", part, got, want)
		}
	}
}
