//go:build (!amd64 && !arm64) || purego || noasm

package prefetch

import "unsafe"

func lines(base unsafe.Pointer, n int, size uintptr, indexes []int) {
	linesGeneric(base, n, size, indexes)
}
