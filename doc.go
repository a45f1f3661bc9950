// Package coalesce draws markings exactly from the steady state of a stochastic
// Petri net, by coupling from the past on decision diagrams.
//
// Get a net from [Load] or [Read], or build a [petri.Net]. [Check] says whether
// it has one steady state, and a [Sampler] draws from it.
//
// A sample depends on the net, the seed and its index, and on nothing else.
//
// Errors can be told apart with [errors.Is]: see [ErrInvalid],
// [ErrNotApplicable] and [ErrLimit]. When a context ends, the error is its cause.
// Fill in option structs by field name, since they may gain fields.
package coalesce
