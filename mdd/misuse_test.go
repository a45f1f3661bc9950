package mdd

import "testing"

func TestUniteTakesSetsThatAreNotFinite(t *testing.T) {
	f := New(2, Config{})
	a, b := f.Where(f.Projection(0, 3), func(x int64) bool { return x == 3 }), f.Singleton([]int32{1, 1})
	for _, union := range []Node{f.Unite(a, b), f.Apply(Union, a, b), f.Apply(Union, b, a)} {
		if !f.Contains(union, []int32{4, 0}) || !f.Contains(union, []int32{1, 1}) || f.Contains(union, []int32{1, 0}) {
			t.Error("the union is wrong")
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	f := New(2, Config{})
	for name, misuse := range map[string]func(){
		"a level too low":   func() { f.Projection(2, 3) },
		"a vector too long": func() { f.Singleton([]int32{1, 2, 3}) },
		"no constant":       func() { f.Value(f.Projection(0, 3)) },
		"no set":            func() { f.Apply(Union, f.Constant(2), f.Constant(3)) },
	} {
		if f.Try(t.Context(), misuse) == nil {
			t.Errorf("%s passes", name)
		}
	}
}
