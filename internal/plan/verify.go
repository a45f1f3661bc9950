package plan

import (
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
)

// named is the outcomes of one engine.
type named struct {
	Engine   string
	Outcomes iter.Seq2[coupling.Outcome, error]
}

// verified yields each outcome once a second engine has drawn the same markings.
// A difference ends the sequence with an engine.ErrDisagreement.
func verified(drawn, checker named) iter.Seq2[coupling.Outcome, error] {
	return func(yield func(coupling.Outcome, error) bool) {
		next, stop := iter.Pull2(checker.Outcomes)
		defer stop()
		index := 0
		for outcome, err := range drawn.Outcomes {
			if err == nil {
				var again coupling.Outcome
				if again, err, _ = next(); err != nil {
					err = fmt.Errorf("verifying with %s: %w", checker.Engine, err)
				} else if !slices.EqualFunc(outcome.Markings, again.Markings, slices.Equal) {
					err = fmt.Errorf("%w: sample %d differs between %s and %s", engine.ErrDisagreement, index, drawn.Engine, checker.Engine)
				}
			}
			if err != nil {
				yield(coupling.Outcome{}, err)
				return
			}
			if index++; !yield(outcome, nil) {
				return
			}
		}
	}
}
