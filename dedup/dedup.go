// Package dedup finds the similar pairs of a corpus, and groups its
// near-duplicates.
//
// Every record is sketched with MinHash. Two records are a pair if their
// signatures agree in a band and the exact Jaccard index of their sets reaches
// the threshold. So no pair is false, and a pair at the threshold is found with
// the chosen recall; a more similar one, more often. The result depends on the
// corpus and the options, never on the CPU or the number of threads.
//
// Memory is about 9 bytes for each record in each band, and then 8 bytes for
// each element of the records that share a bucket.
package dedup

import (
	"context"
	"slices"

	"github.com/simband/simband/internal/parallel"
)

// Options configure a search. A zero field takes its default.
type Options struct {
	Threshold float64 // the least Jaccard index of a pair, in (0, 1]; default 0.8
	Recall    float64 // the share of the pairs at the threshold to find; default 0.99

	// Bands and Rows are chosen to reach the recall, unless they are set. See
	// [github.com/simband/simband/tune.Choose].
	Bands, Rows int

	Seed    uint64 // default 1
	Threads int    // default and at most GOMAXPROCS

	// Connected makes [Groups] return the connected components of the pairs.
	Connected bool
}

// A Pair is two records, by number, and their Jaccard index. A is below B.
type Pair struct {
	A, B       int
	Similarity float64
}

// A Group is a record to keep and its duplicates, which all come after it.
type Group struct {
	Keep       int
	Duplicates []Duplicate // in ascending order
}

// A Duplicate is a record and its Jaccard index with the one that is kept.
type Duplicate struct {
	Record     int
	Similarity float64
}

// Groups returns the groups of near-duplicates, in the order of their kept
// records. A record in no group has no duplicate.
//
// Each record joins the earliest kept record that it forms a pair with, and is
// kept if there is none. So groups do not chain: nothing is dropped for a
// record that it does not resemble. With [Options.Connected] they do, and a
// similarity can then be below the threshold.
func Groups(ctx context.Context, c Corpus, o Options) ([]Group, error) {
	j, err := newJoin(ctx, c, o)
	if err != nil {
		return nil, err
	}
	return j.groups(ctx, o.Connected)
}

func (j *join) groups(ctx context.Context, connected bool) ([]Group, error) {
	j.settled = make([]bool, len(j.records))
	found := make([][]Group, len(j.probes))
	err := parallel.Ranges(ctx, len(j.probes), len(j.components), 256, func(worker, lo, hi int) error {
		p := &j.probes[worker]
		for i := lo; i < hi; i++ {
			for _, x := range j.members.at(i) {
				if j.settled[x] {
					continue
				}
				g, err := p.group(ctx, x, connected)
				if err != nil {
					return err
				}
				if len(g.Duplicates) > 0 {
					found[worker] = append(found[worker], g)
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	groups := slices.Concat(found...)
	slices.SortFunc(groups, func(a, b Group) int { return a.Keep - b.Keep })
	return groups, nil
}

// group keeps x and settles its duplicates. All records before x in its
// component are settled already.
func (p *probe) group(ctx context.Context, x uint32, connected bool) (Group, error) {
	p.settled[x] = true
	matches, err := p.appendMatches(ctx, p.matches[:0], x)
	for i := 0; connected && err == nil && i < len(matches); i++ {
		direct := len(matches)
		matches, err = p.appendMatches(ctx, matches, matches[i].node)
		for k := direct; k < len(matches); k++ {
			matches[k].similarity = p.similarity(x, matches[k].node)
		}
	}
	p.matches = matches
	g := Group{Keep: p.records[x], Duplicates: make([]Duplicate, len(matches))}
	for i, m := range matches {
		g.Duplicates[i] = Duplicate{p.records[m.node], m.similarity}
	}
	slices.SortFunc(g.Duplicates, func(a, b Duplicate) int { return a.Record - b.Record })
	return g, err
}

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
