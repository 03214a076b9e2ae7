//go:build !purego && !noasm

package scatter

//go:noinline
func aim(throws []uint64, elems []uint32, r *Round, slots uint32) {
	aimNEON(&throws[0], &elems[0], len(throws), r, slots)
}

//go:noescape
func aimNEON(throws *uint64, elems *uint32, n int, r *Round, slots uint32)
