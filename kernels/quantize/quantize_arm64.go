//go:build !purego && !noasm

package quantize

import "github.com/simband/simband/internal/isa"

//go:noinline
func round(dst []int8, v []float32, scale float32) float32 {
	if isa.Active.Tier == isa.NEON {
		return roundNEON(&dst[0], &v[0], len(v), scale)
	}
	return roundGeneric(dst, v, scale)
}

//go:noinline
func score(dst []float32, queries, panels []byte, w *walk) {
	switch {
	case isa.Active.DotProd:
		scoreSDOT(&dst[0], &queries[0], &panels[0], w)
	case isa.Active.Tier == isa.NEON:
		scoreNEON(&dst[0], &queries[0], &panels[0], w)
	default:
		scoreGeneric(dst, queries, panels, w)
	}
}

//go:noescape
func roundNEON(dst *int8, v *float32, n int, scale float32) float32

//go:noescape
func scoreNEON(dst *float32, query, panel *byte, w *walk)

//go:noescape
func scoreSDOT(dst *float32, query, panel *byte, w *walk)
