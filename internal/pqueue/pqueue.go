// Package pqueue is a typed priority queue, which container/heap is not.
package pqueue

// Queue hands out its least item first.
type Queue[T any] struct {
	items []T
	less  func(a, b T) bool
}

// New returns an empty queue.
func New[T any](less func(a, b T) bool) *Queue[T] { return &Queue[T]{less: less} }

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.items) }

// Least returns the item that Pop would. The queue must not be empty.
func (q *Queue[T]) Least() T { return q.items[0] }

// Shift changes every item, in a way that must leave their order as it is.
func (q *Queue[T]) Shift(change func(item *T)) {
	for i := range q.items {
		change(&q.items[i])
	}
}

// Push adds an item.
func (q *Queue[T]) Push(item T) {
	q.items = append(q.items, item)
	i := len(q.items) - 1
	for ; i > 0 && q.less(item, q.items[(i-1)/2]); i = (i - 1) / 2 {
		q.items[i] = q.items[(i-1)/2]
	}
	q.items[i] = item
}

// Pop removes and returns the least item. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	n := len(q.items) - 1
	least, item := q.items[0], q.items[n]
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && q.less(q.items[child+1], q.items[child]) {
			child++
		}
		if !q.less(q.items[child], item) {
			break
		}
		q.items[i] = q.items[child]
	}
	q.items[i] = item
	q.items = q.items[:n]
	return least
}
