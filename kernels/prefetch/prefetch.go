// Package prefetch starts reads from memory early, so that their cache misses
// overlap.
package prefetch

import "unsafe"

// piece keeps a call into assembly short enough not to delay preemption.
const piece = 1 << 9

// At asks for the cache line where each s[i] starts, for i in indexes. It is only
// a hint: it changes nothing, and an index outside s is harmless. Ask for no more
// than a few dozen lines ahead of their use.
func At[T any](s []T, indexes []int) {
	for len(s) > 0 && len(indexes) > 0 {
		n := min(len(indexes), piece)
		lines(unsafe.Pointer(&s[0]), len(s), unsafe.Sizeof(s[0]), indexes[:n])
		indexes = indexes[n:]
	}
}

// linesGeneric loads a byte of each line. No load waits for another, so they
// overlap as far as the CPU looks ahead, but the caller waits for all of them.
//
//go:noinline
//go:norace
func linesGeneric(base unsafe.Pointer, n int, size uintptr, indexes []int) (sum byte) {
	for _, i := range indexes {
		if uint(i) < uint(n) && size > 0 {
			sum += *(*byte)(unsafe.Add(base, uintptr(i)*size))
		}
	}
	return sum
}
