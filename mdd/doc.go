// Package mdd implements multi-valued decision diagrams: integer functions, and sets, of vectors
// of natural numbers. It knows nothing of Petri nets.
//
// A [Forest] owns diagrams over one list of variables, and a [Node] is a handle to one of them.
// Equal functions have equal handles, so == compares them. A set is a function to 0 and 1.
//
//   - Make diagrams with [Forest.Constant], [Forest.Projection], [Forest.Singleton] and [Forest.Box].
//   - Combine them with [Forest.Apply], [Forest.Zip] and [Forest.Where].
//   - Read them with [Forest.Evaluate], [Forest.Count] and [Forest.All].
//
// Call operations inside [Forest.Try]. One that runs out of memory, work or time, or that meets a
// fault such as a division by zero, unwinds to the nearest Try, which returns the cause. Outside
// any Try it panics.
//
// Nothing is reclaimed until the owner calls [Forest.Collect]. A node costs 20 bytes, 8 to 16 more
// in the unique table, and 8 an edge.
//
// # Operations of your own
//
// Level 0 is the top. A node lists a child for some values of its variable and has one more child,
// its rest, for all other values, so no variable needs a bound. No listed child equals the rest,
// and a node that would list none is skipped. A finite set has [Empty] as every rest, and
// therefore skips no level.
//
// A recursive operation reads a node with [Forest.Branches], builds one with [Forest.Begin],
// [Forest.Push] and [Forest.Finish], and remembers its results with [Forest.Lookup] and
// [Forest.Store] under a tag from [Forest.NewTags]. Packages mxd and saturation are written so.
package mdd
