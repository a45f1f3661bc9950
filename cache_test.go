package coalesce_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestACacheServesNetsThatDifferOnlyInRates(t *testing.T) {
	const model = `
		place A = %v, B
		transition go: A -> B rate %v * (A - B + %v)
		transition back: 2 B -> 2 A rate %v`
	options := coalesce.Options{Cache: new(coalesce.Cache)}
	for _, c := range []struct {
		values   []any
		analysed bool
	}{
		{[]any{4, 1, 5, 1}, true},
		{[]any{4, 2.5, 5, 7}, false},
		{[]any{4, -1, 5, 7}, false}, // the rate is negative, and must be refused all the same
		{[]any{4, 1, 2, 1}, true},   // the rate is 0 in other markings
		{[]any{6, 1, 2, 1}, true},
	} {
		net := testnet.Parse(t, fmt.Sprintf(model, c.values...))
		now := time.Now()
		ctx, clock := phase.WithClock(t.Context(), func() time.Time {
			now = now.Add(time.Second)
			return now
		})
		got, gotErr := coalesce.Solve(ctx, net, coalesce.SolveOptions{}, options)
		want, wantErr := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
		if !reflect.DeepEqual(got, want) || fmt.Sprint(gotErr) != fmt.Sprint(wantErr) {
			t.Errorf("%v: got %v, %v; want %v, %v", c.values, got, gotErr, want, wantErr)
		}
		if strings.Contains(clock.String(), string(phase.Saturation)) != c.analysed {
			t.Errorf("%v: the phases were %s", c.values, clock)
		}
	}
}

func TestEditingANetDoesNotReachIntoTheCache(t *testing.T) {
	const model = "place A = 6, B\ntransition go: A -> B rate 2 when A - B >= -2\ntransition back: B -> A rate 1"
	edited, options := testnet.Parse(t, model), coalesce.Options{Engine: "mdd", Cache: new(coalesce.Cache)}
	want := draw(t, edited, options, 1, 20)
	edited.Transitions[0].Guard.Args[1].Value = 2
	if got := draw(t, testnet.Parse(t, model), options, 1, 20); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
