package pick

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	kt "github.com/simband/simband/internal/kerneltest"
)

func TestKernels(t *testing.T)      { kt.Test(t, kernels) }
func BenchmarkKernels(b *testing.B) { kt.Benchmark(b, kernels) }

var kernels = []kt.Kernel{{
	Name: "AtMost", UpTo: 300, Also: []int{2*piece + 35},
	Check: func(c *kt.Case) {
		bound, values := c.Rand.Uint32N(math.MaxUint32)>>c.Rand.IntN(3), make([]uint32, c.N)
		for i := range values {
			values[i] = bound + 1 + c.Rand.Uint32N(math.MaxUint32-bound)>>c.Rand.IntN(33)
		}
		for range min(c.N, c.Rand.IntN(3)) {
			values[c.Rand.IntN(c.N)] = bound >> c.Rand.IntN(2)
		}
		want := slices.IndexFunc(append(values, 0), func(v uint32) bool { return v <= bound })
		v, got := kt.In(c, values), 0
		c.Run(func() { got = AtMost(v, bound) })
		kt.Equal(c, []int{got}, []int{want})
	},
	Benchmarks: []kt.Bench{{Name: "n=1024", Bytes: 4096, Setup: func(*rand.Rand) func() {
		v := slices.Repeat([]uint32{9}, 1024)
		return func() { AtMost(v, 3) }
	}}},
}}
