package simband

import "github.com/klauspost/cpuid/v2"

// blockFloats is how much of b one pass over a works on: half of the L2 cache,
// taken to be at least 256 KiB.
var blockFloats = max(cpuid.CPU.Cache.L2, 256<<10) / 2 / 4

// dotMatrixByRows is DotMatrix as one DotBatch per row of a. It serves the
// generic tier, and shapes too thin to repay packing.
func dotMatrixByRows(dst, a, b []float32, m, n, dim int) {
	step := max(blockFloats/dim&^3, 4)
	for lo := 0; lo < n; lo += step {
		hi := min(lo+step, n)
		for i := range m {
			sumRows(product, dst[i*n+lo:i*n+hi], a[i*dim:][:dim], b[lo*dim:hi*dim])
		}
	}
}
