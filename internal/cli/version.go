package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/simband/simband/kernels/cpu"
)

// version returns the module's version, which the Go command records, and what it runs on.
func version() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	return fmt.Sprintf("%s (%s, %s/%s, %s)", module, runtime.Version(), runtime.GOOS, runtime.GOARCH, cpu.Tier())
}
