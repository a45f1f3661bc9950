package mdd

import (
	"context"
	"errors"
	"math"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// ErrWork reports that the allowance set by [Forest.LimitWork] is spent.
var ErrWork = errors.New("the allowance of diagram operations is spent")

// pollEvery is the work between two looks at the context: well under a
// millisecond.
const pollEvery = 1 << 14

// meter counts work in edges built, which unlike time is the same on every run.
type meter struct {
	ctx       context.Context
	work      int64
	nextPoll  int64
	workLimit int64
}

// abort carries an error from deep in a recursion up to Try.
type abort struct{ err error }

// Error is what a program prints if no Try is there.
func (a abort) Error() string { return "mdd: outside Try: " + a.err.Error() }

// Abort unwinds to the nearest Try, which returns err.
func Abort(err error) { panic(abort{err}) }

// Try runs operations under ctx, and returns the error that cut them short, if
// any. Nodes that were finished stay valid after an error.
func (f *Forest) Try(ctx context.Context, operations func()) (err error) {
	outer, depth := f.ctx, len(f.stack)
	f.ctx = ctx
	defer func() {
		f.ctx, f.stack = outer, f.stack[:depth]
		switch cause := recover().(type) {
		case nil:
		case abort:
			err = cause.err
		default:
			panic(cause)
		}
	}()
	f.poll()
	operations()
	return nil
}

// Work returns the work done so far.
func (f *Forest) Work() int64 { return f.work }

// LimitWork allows that much more work. A negative amount lifts the limit.
func (f *Forest) LimitWork(amount int64) {
	f.workLimit, f.nextPoll = math.MaxInt64, f.work
	if amount >= 0 && amount < math.MaxInt64-f.work {
		f.workLimit = f.work + amount
	}
}

// Spend records work, and unwinds if the allowance or the context has ended.
func (f *Forest) Spend(amount int) {
	f.work += int64(amount)
	if f.work > f.nextPoll {
		f.poll()
	}
}

func (f *Forest) poll() {
	if f.ctx.Err() != nil {
		Abort(context.Cause(f.ctx))
	}
	if f.work > f.workLimit {
		Abort(ErrWork)
	}
	f.nextPoll = min(f.work+pollEvery, f.workLimit)
}

// Bytes returns the memory that the forest holds.
func (f *Forest) Bytes() int64 {
	return int64(cap(f.nodes))*nodeBytes + int64(cap(f.edges)+cap(f.stack))*edgeBytes +
		int64(len(f.table))*4 + int64(len(f.entries))*entryBytes + f.claimed
}

// Claim counts memory that the owner uses beside the forest against its budget.
func (f *Forest) Claim(bytes int) {
	f.hold(bytes)
	f.claimed += int64(bytes)
}

// hold claims the present size and extra bytes from the budget.
func (f *Forest) hold(extra int) {
	if err := f.account.Hold(f.Bytes() + int64(extra)); err != nil {
		Abort(err)
	}
}

// reserve makes room for more items in one of the forest's arrays. It doubles
// the array, or takes less where the budget is short.
func reserve[T node | Edge](f *Forest, items []T, more, itemBytes int) []T {
	need := len(items) + more
	if need <= cap(items) {
		return items
	}
	if need > math.MaxInt32/2 {
		Abort(&limit.Error{Cause: "a decision diagram outgrew 2^30 nodes or edges", Remedy: "make the model smaller"})
	}
	size := need + max(need, 256)
	if int64(size)*int64(itemBytes) > f.account.Spare() {
		size = need + need/8
	}
	f.hold(size * itemBytes) // both arrays, while one is copied to the other
	f.hold((size - cap(items)) * itemBytes)
	return append(inHugePages(make([]T, 0, size)), items...)
}
