package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by scripts/release, whose builds have no module version.
var release string

// version says which program this is, and what built it. From a checkout, Go makes the
// module's version out of the commit.
func version() string {
	name := release
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	if name == "" {
		name = "(devel)"
	}
	return fmt.Sprintf("%s %s %s/%s", name, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
