package dedup

import (
	"context"

	"github.com/simband/simband/internal/parallel"
)

// Pairs calls visit for each pair, in the order of A and then B, from the
// calling goroutine. It stops at visit's first error, and returns it.
//
// k copies of a record are k(k-1)/2 pairs. Those are passed on as they are
// found, so they cost time, but little memory.
func Pairs(ctx context.Context, c Corpus, o Options, visit func(Pair) error) error {
	j, err := newJoin(ctx, c, o)
	if err != nil {
		return err
	}
	return j.pairs(ctx, visit)
}

func (j *join) pairs(ctx context.Context, visit func(Pair) error) error {
	all := make([]uint32, len(j.records))
	for x := range all {
		all[x] = uint32(x)
	}
	if err := j.loadAll(ctx, all); err != nil {
		return err
	}
	for first := 0; first < len(j.records); {
		found := make([][]match, j.round(first))
		err := parallel.Ranges(ctx, len(j.probes), len(found), 64, func(worker, lo, hi int) (err error) {
			for i := lo; i < hi && err == nil; i++ {
				found[i], err = j.probes[worker].appendMatches(ctx, nil, uint32(first+i))
			}
			return err
		})
		if err != nil {
			return err
		}
		for i, matches := range found {
			for _, m := range matches {
				if err := visit(Pair{j.records[first+i], j.records[m.node], m.similarity}); err != nil {
					return err
				}
			}
		}
		first += len(found)
	}
	return nil
}

// round returns how many nodes from first on to match before their pairs are
// passed on: one for each worker, and more while their buckets are small.
func (j *join) round(first int) int {
	n := 0
	for most := 0; first+n < len(j.records) && (n < len(j.probes) || most < 1<<21); n++ {
		most += j.bucketWork(uint32(first + n))
	}
	return n
}
