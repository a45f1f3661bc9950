// Package coalesce finds the steady state of a stochastic Petri net. It draws markings
// from it exactly, by coupling from the past on decision diagrams.
//
// Get a net from [Load] or [Read], or build a [petri.Net]. Then:
//
//   - [Check] says whether it has one steady state, and which methods apply.
//   - A [Sampler] draws markings, and turns them into estimates with no warm-up.
//   - [Solve] gives the same averages exactly, where the net is small or in product form.
//   - [Bounds] encloses them from the structure alone.
//   - [Modes] tells whether the net lingers in separate regions.
//
// The machinery is in the packages mdd, mxd, saturation, update and coupling.
//
// A sample depends on the net, the seed, its index and the family of the engine: see
// [Options.Engine]. The workers never change a result.
//
// Errors can be told apart with [errors.Is]: see [ErrInvalid], [ErrNotApplicable] and
// [ErrLimit]. When a context ends, the error is its cause. Fill in structs by field name,
// since they may gain fields.
package coalesce
