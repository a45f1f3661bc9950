// Package inside lets the command reach what the library's samplers do not export.
package inside

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/estimate"
)

// View is what the command needs to split a run, and to take it up again.
type View struct {
	// Order lists the places as the product engine draws them. It is nil for other engines,
	// whose samples depend on no order.
	Order []int

	// Job prepares an estimate.
	Job func(ctx context.Context, seed uint64, o estimate.Options) (*estimate.Job, error)
}

// Door holds a View. It has nothing exported, so a type that embeds it gains no API.
type Door struct{ view *View }

// NewDoor returns the door to a view.
func NewDoor(view View) Door { return Door{&view} }

func (d Door) open() *View { return d.view }

// Of returns the view of a sampler that embeds a Door.
func Of(sampler interface{ open() *View }) *View { return sampler.open() }
