//go:build !purego && !noasm

package pick

import "github.com/simband/simband/internal/isa"

//go:noinline
func skipAbove(v []uint32, bound uint32) int {
	if isa.Active.Tier == isa.NEON {
		return skipAboveNEON(&v[0], len(v), bound)
	}
	return skipAboveGeneric(v, bound)
}

//go:noescape
func skipAboveNEON(v *uint32, n int, bound uint32) int
