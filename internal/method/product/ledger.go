package product

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// ledger charges memory as it is taken, and watches the context meanwhile.
type ledger struct {
	limit.Account
	ctx   context.Context
	bytes int64
	steps uint
}

func newLedger(ctx context.Context, memory *limit.Memory, purpose string) *ledger {
	return &ledger{Account: memory.Open(purpose), ctx: ctx}
}

func (l *ledger) take(bytes int) error {
	if l.bytes += int64(bytes); l.ctx.Err() != nil {
		return context.Cause(l.ctx)
	}
	return l.Hold(l.bytes)
}

// step is take for tight loops. It settles only now and then.
func (l *ledger) step(bytes int) error {
	l.bytes += int64(bytes)
	if l.steps++; l.steps%1024 != 0 {
		return nil
	}
	return l.take(0)
}
