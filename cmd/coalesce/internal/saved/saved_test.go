package saved

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func fingerprintOf(t *testing.T, name, model string) string {
	t.Helper()
	net, err := coalesce.Read(name, strings.NewReader(model), coalesce.LoadOptions{})
	testnet.Must(t, err)
	return Fingerprint(net)
}

func TestTheFingerprintIsOfAFixedEncoding(t *testing.T) {
	var data []byte
	for _, item := range []any{
		"net", 1, "A", "", 2, // places
		1, "t", "", 1, 0, 1, 0, 0, // a transition and its arcs
		1, "<", 2, 1, "tokens", 0, 0, 1, "number", 5.0, 0, 0, // guard and assignments
		0, 0, 0, 0.5, 0, 0, 0, 1, 0, 0, 0.0, // timing
		0, // measures
	} {
		switch x := item.(type) {
		case string:
			data = append(binary.BigEndian.AppendUint64(data, uint64(len(x))), x...)
		case int:
			data = binary.BigEndian.AppendUint64(data, uint64(x))
		case float64:
			data = binary.BigEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	net := &petri.Net{Places: []petri.Place{{Name: "A", Tokens: 2}}, Transitions: []petri.Transition{
		{Name: "t", Inputs: []petri.Arc{{Weight: 1}}, Rate: 0.5, Guard: petri.Less.Of(petri.TokensOf(0), petri.NumberOf(5))},
	}}
	if got, want := Fingerprint(net), fmt.Sprintf("%x", sha256.Sum256(data)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTheFingerprintIgnoresPathAndSpelling(t *testing.T) {
	a := fingerprintOf(t, "a.spn", "place A = 2, B\ntransition t: A -> B rate 0.5")
	if a != fingerprintOf(t, "b.spn", "# the same\nparam N = 2\nplace A = N\nplace B\ntransition t: 1 A->B rate 1/N servers 1") {
		t.Error("they differ")
	}
}

// changes calls visit with each number, name and flag below a value changed in turn.
func changes(v reflect.Value, path string, visit func(path string)) {
	old := reflect.New(v.Type()).Elem()
	old.Set(v)
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			changes(value, path+"."+field.Name, visit)
		}
		return
	case reflect.Slice:
		for _, item := range v.Seq2() {
			changes(item, path, visit)
		}
		v.SetZero()
	case reflect.Pointer, reflect.Interface:
		if v.Kind() == reflect.Pointer && !v.IsNil() && v.Type() != reflect.TypeFor[*petri.Formula]() {
			changes(v.Elem(), path, visit)
		}
		v.SetZero()
	case reflect.String:
		v.SetString(v.String() + "x")
	case reflect.Bool:
		v.SetBool(!v.Bool())
	case reflect.Uint64:
		v.SetUint(v.Uint() + 1)
	case reflect.Float64:
		v.SetFloat(math.Nextafter(v.Float(), 9))
	default:
		v.SetInt(v.Int() + 1)
	}
	visit(path)
	v.Set(old)
}

// A field that these models leave empty fails too, so a new one cannot be forgotten.
func TestEveryFieldOfAModelIsInItsFingerprint(t *testing.T) {
	arcs := func() []petri.Arc { return []petri.Arc{{Weight: 1}} }
	delay := func() *petri.Delay { return &petri.Delay{Law: petri.Constant, Parameters: []float64{1}} }
	f := petri.TokensOf(0)
	net := &petri.Net{Places: []petri.Place{{}}, Measures: []petri.Measure{{Formula: f}}, Transitions: []petri.Transition{{
		Inputs: arcs(), Outputs: arcs(), Inhibitors: arcs(), Guard: f, Assignments: []petri.Assignment{{Tokens: f}},
		RateFormula: f, Servers: 1, RateByDegree: &formula.DegreeRate{Formula: &formula.Expr{Op: formula.Degree}}, Delay: delay(),
	}}}
	heap := &heaps.Heap{Columns: []string{"X"}, Pieces: []heaps.Piece{{Delay: delay(), Cells: []heaps.Cell{{After: delay(), For: delay()}}}}}
	both := func() string { return Fingerprint(net) + HeapFingerprint(heap) }
	before := both()
	for _, model := range []reflect.Value{reflect.ValueOf(net), reflect.ValueOf(heap)} {
		changes(model.Elem(), "", func(path string) {
			if same := both() == before; same != (path == ".Name" || path == ".StandInRates" || path == ".Places.Unit") {
				t.Errorf("%v%s: the fingerprint is the same: %t", model.Type(), path, same)
			}
		})
	}
}

func TestEverySettingMakesADifference(t *testing.T) {
	identity := func() Identity {
		return Identity{Run: Run{Shard: &Shard{}, Precise: []string{"A"}, Distributions: []string{"A"}}}
	}
	changed, same := identity(), identity()
	changes(reflect.ValueOf(&changed.Run).Elem(), "", func(path string) {
		if changed.Difference(&same) == "" {
			t.Errorf("%s makes none", path)
		}
	})
}

func TestEveryOperationHasAWordOfItsOwn(t *testing.T) {
	words := map[string]bool{}
	for op := range petri.Op(math.MaxUint8) {
		for count := range 4 {
			f := &petri.Formula{Op: op, Args: slices.Repeat([]*petri.Formula{petri.NumberOf(1)}, count)}
			net := petri.Net{Places: []petri.Place{{Name: "A"}}, Measures: []petri.Measure{{Name: "m", Formula: f}}}
			if net.Validate() == nil && operations[op] == "" {
				t.Errorf("operation %d has none", op)
			} else if net.Validate() == nil {
				words[operations[op]] = true
			}
		}
	}
	if len(words) != len(operations)-1 { // a petri.Formula has no degree
		t.Errorf("%d words for %d operations", len(words), len(operations)-1)
	}
}

func TestShardsCoverARunEvenly(t *testing.T) {
	for _, n := range []int{0, 1, 5, 1000, math.MaxInt} {
		for _, count := range []int{1, 2, 7, 1001} {
			next := 0
			for index := range count {
				first, size := (&Run{N: n, Shard: &Shard{index, count}}).Span()
				if first != next || size < n/count || size-1 > n/count {
					t.Fatalf("shard %d/%d of %d has %d from %d", index, count, n, size, first)
				}
				next += size
			}
			if next != n {
				t.Errorf("%d shards of %d have %d", count, n, next)
			}
		}
	}
}
