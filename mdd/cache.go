package mdd

// Tag names an operation in the cache.
type Tag int32

// cache remembers results by (tag, a, b). It is direct-mapped, so a result may
// be forgotten at any time.
type cache struct {
	entries []entry
	stores  int // since the last growth or collection
	nextTag Tag
}

type entry struct {
	tag          Tag // 0 for a vacancy
	a, b, result Node
}

const (
	entryBytes    = 16
	firstEntries  = 1 << 8
	stressEntries = 1 << 3
	maxEntries    = 1 << 25
)

func (c *cache) initCache(stress bool) {
	size := firstEntries
	if stress {
		size = stressEntries
	}
	c.entries, c.nextTag = make([]entry, size), Tag(opCount)
}

// NewTags reserves count tags in a row and returns the first.
func (c *cache) NewTags(count int) Tag {
	c.nextTag += Tag(count)
	return c.nextTag - Tag(count)
}

// Foreign disguises a node of another forest, so that it can be the operand b
// of a cached result. This forest's collector passes over it.
func Foreign(n Node) Node { return ^n }

func (c *cache) slot(tag Tag, a, b Node) *entry {
	h := (uint64(a)<<32 | uint64(uint32(b))) * spread
	h = (h>>32 ^ h + uint64(tag)) * spread
	return &c.entries[h>>32&uint64(len(c.entries)-1)]
}

// Lookup returns a remembered result.
func (c *cache) Lookup(tag Tag, a, b Node) (Node, bool) {
	e := c.slot(tag, a, b)
	return e.result, e.tag == tag && e.a == a && e.b == b
}

// Store remembers a result, and returns it.
func (f *Forest) Store(tag Tag, a, b, result Node) Node {
	*f.slot(tag, a, b) = entry{tag, a, b, result}
	if f.stores++; 2*f.stores > len(f.entries) {
		f.growCache()
	}
	return result
}

// growCache doubles a cache that is filling up, if the budget allows. The size
// follows the operations and not the nodes, which may be far fewer: a recursion
// that forgets most of its results takes exponential time.
func (f *Forest) growCache() {
	f.stores = 0
	size := 2 * len(f.entries)
	if f.config.Stress || size > maxEntries || int64(size)*entryBytes > f.account.Spare()/4 {
		return
	}
	f.hold(len(f.entries) * entryBytes)
	old := f.entries
	f.entries = inHugePages(make([]entry, size))
	for _, e := range old {
		if e.tag != 0 {
			*f.slot(e.tag, e.a, e.b) = e
		}
	}
}
