package coalesce_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

var (
	numericalMethods = []string{"direct", "iterative"}
	exactMethods     = []string{"product", "direct", "iterative"}
)

func solveBy(t *testing.T, method, model string) *coalesce.Solution {
	t.Helper()
	s, err := coalesce.Solve(t.Context(), testnet.Parse(t, model), coalesce.SolveOptions{Method: method}, coalesce.Options{})
	testnet.Must(t, err)
	return s
}

// expectDigits wants the value with a name to be right to nine digits.
func expectDigits(t *testing.T, where string, values []coalesce.Value, name string, want float64) {
	t.Helper()
	for _, v := range values {
		if v.Name == name {
			if !(math.Abs(v.Value-want) <= 1e-9*math.Abs(want)) {
				t.Errorf("%s: %s is %v, want %v", where, name, v.Value, want)
			}
			return
		}
	}
	t.Errorf("%s: %s is left out", where, name)
}

func expectMeasures(t *testing.T, method, model string, want map[string]float64) {
	t.Helper()
	for formula := range want {
		model += fmt.Sprintf("\nmeasure %q = %s", formula, formula)
	}
	s := solveBy(t, method, model)
	for formula, value := range want {
		expectDigits(t, method, s.Measures, formula, value)
	}
}

// Each of the 6 disks and the 2 fans is broken with probability q, whatever the others are.
func TestMeasuresOfAClosedNetLoseNoDigitsToCancellation(t *testing.T) {
	const model = `
		place Disks = 6, BadDisks, Fans = 2, BadFans
		transition crash: Disks -> BadDisks rate 1e-12 servers inf
		transition swap:  BadDisks -> Disks rate 1 servers inf
		transition stall: Fans -> BadFans rate 1e-12 servers inf
		transition oil:   BadFans -> Fans rate 1 servers inf`
	const q = 1e-12 / (1 + 1e-12)
	for _, method := range exactMethods {
		expectMeasures(t, method, model, map[string]float64{
			"1 - (Disks > 0)":                       math.Pow(q, 6),
			"525600 * (1 - (Disks > 0)) / -4":       -131400 * math.Pow(q, 6),
			"-(Fans > 0) + 1":                       q * q,
			"6 - Disks":                             6 * q,
			"1 - Disks / 6":                         q,
			"8 - Disks - Fans":                      8 * q,
			"Disks - 3 * Fans + 2 * BadFans":        4 * q,
			"1 - (Disks > 0) * (Fans > 0)":          q * q,
			"(1 - (Disks > 0)) * (1 - (Fans > 0))":  math.Pow(q, 8),
			"(Fans > 0) - (Fans > 0 && Disks > 0)":  math.Pow(q, 6),
			"BadDisks - min(BadDisks, 5)":           math.Pow(q, 6),
			"Disks + BadDisks - 3 * Fans - BadFans": 4 * q,
			"Disks + BadDisks - 6":                  0,
		})
	}
}

// A queue with the load r is longer than n with probability r^(n+1).
func TestMeasuresOfAnOpenNetLoseNoDigitsToCancellation(t *testing.T) {
	const queues = `
		place A, B
		transition in:   0 -> A rate %v
		transition on:   A -> B rate 1
		transition out:  B -> 0 rate %v
	`
	expectMeasures(t, "product", fmt.Sprintf(queues, 0.5, 2), map[string]float64{
		"1 - (A <= 99)":                       0x1p-100,
		"A - min(A, 80)":                      0x1p-80,
		"1 - (A < 60) * (B < 30)":             0x1p-59,
		"(1 - (A < 60)) * (1 - (B < 30))":     0x1p-120,
		"(A > 0) - (A > 0) * (B < 50)":        0x1p-101,
		"A + B - min(A, 70) - min(B, 35) + 0": 0x1p-70 + 0x1p-70/3,
	})
	// Summed as a whole, this one would have too many terms, and would be no more accurate.
	heavy := fmt.Sprintf(queues, 0.999, 1)
	expectMeasures(t, "product", heavy, map[string]float64{"A - B": 0})

	net := testnet.Parse(t, heavy+"measure excess = A + B - min(A, 50000) - min(B, 50000) * 1.0000000001")
	_, err := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{Memory: 20 << 20})
	if !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), "cancel") {
		t.Errorf("got %v", err)
	}
}

// However rarely a place is marked, its token stays for the mean time of the one way out.
func TestWaitingTimesSurviveUnderflow(t *testing.T) {
	for _, size := range []int{100, 154, 160, 162, 170, 400} {
		siren := fmt.Sprintf(`
			place Level capacity %d, Siren capacity 1
			transition rise:  0 -> Level rate 0.01
			transition fall:  Level -> 0 rate 1
			transition sound: 0 -> Siren rate 3 when Level == %[1]d
			transition hush:  Siren -> 0 rate 0.7`, size)
		for _, method := range numericalMethods {
			expectDigits(t, fmt.Sprint(method, size), solveBy(t, method, siren).WaitingTime, "Siren", 1/0.7)
		}
	}
	for _, rate := range []float64{1e-100, 1e-158, 1e-161, 1e-200} {
		const stages = `
			transition a: %[2]s -> B rate %[1]v
			transition b: B -> %[2]s rate 1
			transition c: B -> C rate %[1]v
			transition d: C -> B rate 0.7
			measure scaled = 1e300 * C`
		closed := "place A = 1, B, C" + fmt.Sprintf(stages, rate, "A")
		for _, method := range exactMethods {
			s := solveBy(t, method, closed)
			expectDigits(t, fmt.Sprint(method, rate), s.WaitingTime, "C", 1/0.7)
			expectDigits(t, fmt.Sprint(method, rate), s.Measures, "scaled", 1e300*rate*rate/0.7)
		}
		open := solveBy(t, "product", "place B, C"+fmt.Sprintf(stages, rate, "0"))
		expectDigits(t, fmt.Sprint("open", rate), open.WaitingTime, "C", 1/0.7)
	}
}

func TestAWaitingTimeBeyondTheFloatsIsLeftOut(t *testing.T) {
	const model = `
		place A = 1, B
		transition ab: A -> B rate 1e-310
		transition ba: B -> A rate 1`
	for _, method := range []string{"product", "direct"} {
		if times := solveBy(t, method, model).WaitingTime; len(times) != 1 || times[0].Name != "B" || math.Abs(times[0].Value-1) > 1e-12 {
			t.Errorf("%s: %v", method, times)
		}
	}
}
