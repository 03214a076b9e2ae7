//go:build !purego && !noasm

package pick

import "github.com/simband/simband/internal/isa"

//go:noinline
func skipAbove(v []uint32, bound uint32) int {
	switch isa.Active.Tier {
	case isa.AVX512:
		return skipAboveAVX512(&v[0], len(v), bound)
	case isa.AVX2:
		return skipAboveAVX2(&v[0], len(v), bound)
	}
	return skipAboveGeneric(v, bound)
}

//go:noescape
func skipAboveAVX2(v *uint32, n int, bound uint32) int

//go:noescape
func skipAboveAVX512(v *uint32, n int, bound uint32) int
