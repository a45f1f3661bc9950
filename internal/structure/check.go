package structure

import (
	"errors"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/petri"
)

// CheckTimed reports a fault in a net whose timing matters.
func CheckTimed(net *petri.Net) error {
	var err error
	switch {
	case net == nil:
		err = errors.New("the net is nil; load or build one first")
	case net.StandInRates:
		err = errors.New("the net's rates are stand-ins; load it without AnyTiming, and settle what that asks")
	default:
		err = net.Validate()
	}
	if err != nil {
		return fault.Invalid(err)
	}
	return nil
}
