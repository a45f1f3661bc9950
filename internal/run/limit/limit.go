// Package limit holds the budgets that keep an analysis from running away.
package limit

import (
	"cmp"
	"errors"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
)

// Error reports that a budget or a stated limit was reached.
type Error struct {
	Cause  string
	Remedy string
	Memory bool // it was the memory budget

	// Elsewhere says that another method may do. The planner then adds one to the remedy, which
	// may be empty until then.
	Elsewhere bool
}

func (e *Error) Error() string { return e.Cause + "; " + cmp.Or(e.Remedy, "try another method") }

// Is makes the error a fault.ErrLimit.
func (e *Error) Is(kind error) bool { return kind == fault.ErrLimit }

// OutOfMemory reports whether an error comes from the memory budget.
func OutOfMemory(err error) bool {
	spent, ok := errors.AsType[*Error](err)
	return ok && spent.Memory
}

// Memory is a budget of bytes. Goroutines may share it. A nil budget has no
// limit.
type Memory struct {
	limit     int64
	used      *atomic.Int64
	unsparing bool
}

// NewMemory returns a budget of that many bytes.
func NewMemory(bytes int64) *Memory { return &Memory{limit: bytes, used: new(atomic.Int64)} }

// Unsparing returns the same budget, but with accounts that always have bytes to spare. Their owners then do
// the same work whatever its size, or fail.
func (m *Memory) Unsparing() *Memory {
	if m == nil {
		return nil
	}
	return &Memory{m.limit, m.used, true}
}

func spent(budget Allowance, purpose string) *Error {
	cause := "the memory budget of " + humanize.IBytes(uint64(budget.Bytes))
	if budget.Origin != "" {
		cause += " (" + budget.Origin + ")"
	}
	if cause += " ran out"; purpose != "" {
		cause += " while " + purpose
	}
	if budget.Origin != "" {
		return &Error{Cause: cause, Remedy: "give the process more memory, or a larger share with --memory", Memory: true}
	}
	return &Error{Cause: cause, Remedy: "raise --memory or make the model smaller", Memory: true}
}

// Account is one owner's share of a [Memory]. It belongs to one goroutine.
type Account struct {
	memory  *Memory
	purpose string
	held    int64
}

// Open starts an account. The purpose completes "memory ran out while ...".
func (m *Memory) Open(purpose string) Account { return Account{memory: m, purpose: purpose} }

// Hold sets the account's size. It fails, and changes nothing, if the budget
// cannot cover that.
func (a *Account) Hold(bytes int64) error {
	if a.memory != nil && bytes != a.held {
		if a.memory.used.Add(bytes-a.held) > a.memory.limit && bytes > a.held {
			a.memory.used.Add(a.held - bytes)
			if budget := Default(); budget.Bytes == a.memory.limit {
				return spent(budget, a.purpose)
			}
			return spent(Allowance{Bytes: a.memory.limit}, a.purpose)
		}
	}
	a.held = bytes
	return nil
}

const endless = 1 << 60

// Room returns the bytes that the budget has left.
func (a *Account) Room() int64 {
	if a.memory == nil {
		return endless
	}
	return a.memory.limit - a.memory.used.Load()
}

// Spare returns the part of the room that may go to what is merely useful, such as a larger
// cache. A quarter of the budget is kept back for what no account counts.
func (a *Account) Spare() int64 {
	if a.memory == nil || a.memory.unsparing {
		return endless
	}
	return max(a.Room()-a.memory.limit/4, 0)
}

// Close gives everything back.
func (a *Account) Close() {
	if a.memory != nil {
		a.memory.used.Add(-a.held)
	}
	a.held = 0
}
