// Package limit holds the budgets that keep an analysis from running away.
package limit

import (
	"fmt"
	"sync/atomic"

	"github.com/dustin/go-humanize"
)

// Error reports that a budget or a stated limit was reached.
type Error struct {
	Cause  string
	Remedy string
}

func (e *Error) Error() string { return e.Cause + "; " + e.Remedy }

// Memory is a budget of bytes. Goroutines may share it. A nil budget has no
// limit.
type Memory struct {
	limit int64
	used  atomic.Int64
}

// DefaultMemory is the budget, in bytes, unless the user chooses another.
const DefaultMemory = 4 << 30

// NewMemory returns a budget of that many bytes.
func NewMemory(bytes int64) *Memory { return &Memory{limit: bytes} }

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
			return &Error{
				Cause:  fmt.Sprintf("the memory budget of %s ran out while %s", humanize.IBytes(uint64(a.memory.limit)), a.purpose),
				Remedy: "raise --memory or make the model smaller",
			}
		}
	}
	a.held = bytes
	return nil
}

// Room returns the bytes that the budget has left.
func (a *Account) Room() int64 {
	if a.memory == nil {
		return 1 << 60
	}
	return a.memory.limit - a.memory.used.Load()
}

// Close gives everything back.
func (a *Account) Close() {
	if a.memory != nil {
		a.memory.used.Add(-a.held)
	}
	a.held = 0
}
