package mdd

import "fmt"

// Projection returns the function whose value is the variable at a level, for
// values up to bound. Beyond that it stays at bound.
func (f *Forest) Projection(level, bound int32) Node {
	if level < 0 || level >= f.levels || bound < 0 {
		Abort(fmt.Errorf("a projection needs a level from 0 to %d, and a bound of 0 or more", f.levels-1))
	}
	f.hold(int(bound) * edgeBytes)
	mark := f.Begin()
	for v := range bound {
		f.Spend(1)
		f.Push(v, f.Constant(int64(v)))
	}
	return f.Finish(mark, level, f.Constant(int64(bound)))
}

// Evaluate returns a function's value at a vector.
func (f *Forest) Evaluate(n Node, vector []int32) int64 {
	f.checkLength(vector)
	for level := f.Level(n); level != f.levels; level = f.Level(n) {
		n = f.Child(n, level, vector[level])
	}
	return f.Value(n)
}

// Where returns the set of vectors at which a function's value passes a test.
func (f *Forest) Where(n Node, test func(value int64) bool) Node {
	tag := f.NewTags(1)
	var where func(Node) Node
	where = func(n Node) Node {
		level := f.Level(n)
		if level == f.levels {
			return Node(truth(test(f.Value(n))))
		}
		if result, ok := f.Lookup(tag, n, Empty); ok {
			return result
		}
		edges, rest := f.Branches(n, level)
		mark := f.Begin()
		for _, e := range edges {
			f.Push(e.Value, where(e.Child))
		}
		return f.Store(tag, n, Empty, f.Finish(mark, level, where(rest)))
	}
	return where(n)
}

// Zip combines two functions point by point, by any operation.
func (f *Forest) Zip(a, b Node, op func(x, y int64) int64) Node {
	tag := f.NewTags(1)
	var zip func(a, b Node) Node
	zip = func(a, b Node) Node {
		if min(f.Level(a), f.Level(b)) == f.levels {
			return f.Constant(op(f.Value(a), f.Value(b)))
		}
		if result, ok := f.Lookup(tag, a, b); ok {
			return result
		}
		return f.Store(tag, a, b, f.descend(a, b, zip))
	}
	return zip(a, b)
}
