package plan

import (
	"context"
	"sync"

	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// cached is how many analyses a cache keeps. A method may analyse a part of the net beside the whole.
const cached = 2

// Cache keeps the latest analyses, for nets that differ at most in their rates. Goroutines may
// share it. The zero value is ready, and a nil one keeps nothing.
type Cache struct {
	mutex   sync.Mutex
	entries []cacheEntry // the latest first
}

type cacheEntry struct {
	analysis  *saturation.Analysis
	maxTokens int
}

func (c *Cache) analyse(ctx context.Context, net *petri.Net, options saturation.Options) (*saturation.Analysis, error) {
	if c == nil {
		return saturation.Analyse(ctx, net, options)
	}
	c.mutex.Lock()
	entries := c.entries
	c.mutex.Unlock()
	for _, e := range entries {
		if e.maxTokens == options.MaxTokens && e.analysis.Fits(net) {
			return e.analysis.Rerated(ctx, net, options.Forest)
		}
	}
	a, err := saturation.Analyse(ctx, net, options)
	if err != nil {
		return nil, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.entries = append([]cacheEntry{{a, options.MaxTokens}}, c.entries[:min(len(c.entries), cached-1)]...)
	return a, nil
}
