package source

import (
	"regexp"
	"sync"
)

// Pattern returns a regular expression that is compiled when it is first used, so that a command
// does not pay at start-up for formats that it does not read.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
