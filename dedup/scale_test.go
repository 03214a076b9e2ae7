package dedup

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	kt "github.com/simband/simband/internal/kerneltest"
)

// crowds make n records that fall into huge buckets.
var crowds = []struct {
	name string
	make func(r *rand.Rand, n int) [][]uint64
}{
	{"identical", func(_ *rand.Rand, n int) [][]uint64 { return slices.Repeat([][]uint64{span(0, 40)}, n) }},
	{"near-copies", func(r *rand.Rand, n int) (all [][]uint64) {
		for range n {
			set := span(0, 40)
			set[r.IntN(40)] = r.Uint64()
			all = append(all, set)
		}
		return all
	}},
	{"preamble-0.6", func(r *rand.Rand, n int) [][]uint64 { return preambles(r, n, 10) }},
	{"preamble-0.75", func(r *rand.Rand, n int) [][]uint64 { return preambles(r, n, 5) }},
}

// preambles returns 30 shared elements before unique tails. Every tenth record
// is a copy of the one before it, less one element.
func preambles(r *rand.Rand, n, tail int) (all [][]uint64) {
	for i := range n {
		if i%10 == 9 {
			all = append(all, all[i-1][:29+tail])
		} else {
			all = append(all, append(span(0, 30), kt.Ints[uint64](r, tail)...))
		}
	}
	return all
}

func TestHugeBucketsTakeLinearEffort(t *testing.T) {
	const n = 10000
	for i, crowd := range crowds {
		all, want := crowd.make(kt.Rand(t), n), []int{n - 1, n - 1, n / 10, n / 10}[i]
		for _, mode := range []string{"groups", "connected", "pairs"} {
			if mode == "pairs" && want == n-1 {
				continue // the result itself is quadratic
			}
			j, err := newJoin(t.Context(), Sets(all), Options{})
			if err != nil {
				t.Fatal(err)
			}
			found, effort := 0, 0
			if mode == "pairs" {
				err = j.pairs(t.Context(), func(Pair) error { found++; return nil })
			} else {
				var groups []Group
				groups, err = j.groups(t.Context(), mode == "connected")
				for _, g := range groups {
					found += len(g.Duplicates)
				}
			}
			for _, p := range j.probes {
				effort += p.effort
			}
			if err != nil || found != want || effort > 150*n {
				t.Errorf("%s, %s: found %d of %d, with %d entries read for each record (%v)", crowd.name, mode, found, want, effort/n, err)
			}
		}
	}
}

func TestManyIdenticalRecords(t *testing.T) {
	const n = 200000
	got := groups(t, Sets(slices.Repeat([][]uint64{{1, 2, 3}}, n)), Options{})
	if len(got) != 1 || got[0].Keep != 0 || len(got[0].Duplicates) != n-1 {
		t.Errorf("%d groups, want one of all records", len(got))
	}
}

func BenchmarkGroups(b *testing.B) {
	for _, crowd := range crowds {
		for _, n := range []int{20000, 200000} {
			b.Run(fmt.Sprintf("corpus=%s/n=%d", crowd.name, n), func(b *testing.B) {
				c := Sets(crowd.make(kt.Rand(b), n))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Groups(b.Context(), c, Options{Threads: 1}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
