package dedup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/simband/simband/family"
	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/parallel"
	"github.com/simband/simband/tune"
)

// A join is a corpus reduced to what can hold a pair.
//
// A bucket is two or more records with the same key in a band. A node is a
// record that is in a bucket; nodes are numbered in the order of their records.
// A component is the nodes that buckets connect. No pair leaves its component,
// so components can be grouped at the same time without a lock.
type join struct {
	corpus    Corpus
	threshold float64
	records   []int      // by node
	sets      [][]uint64 // by node, sorted; nil while not needed

	buckets   roster[uint32] // nodes, ascending
	bucketsOf lists[uint32]  // by node, ascending

	components  []component
	members     lists[uint32] // by component, ascending
	componentOf []uint32      // by node

	// settled marks the nodes that Groups has kept or dropped. Pairs has none.
	settled []bool
	probes  []probe // one for each worker
}

// readBatch is the most records that one call of Corpus.Read asks for.
const readBatch = 512

func newJoin(ctx context.Context, c Corpus, o Options) (*join, error) {
	j := &join{corpus: c, threshold: cmp.Or(o.Threshold, 0.8)}
	banding, err := tune.Choose(tune.Goal{Threshold: j.threshold, Recall: o.Recall, Bands: o.Bands, Rows: o.Rows})
	if err != nil {
		return nil, err
	}
	if c.Len() > flat.MaxRows {
		return nil, fmt.Errorf("the corpus has %d records, but at most %d can be searched at once", c.Len(), flat.MaxRows)
	}
	workers := parallel.Workers(o.Threads)
	table, err := sketch(ctx, c, banding, o.Seed, workers)
	if err != nil {
		return nil, err
	}
	if err := j.findBuckets(ctx, table, banding.Bands, c.Len(), workers); err != nil {
		return nil, err
	}
	j.findComponents()
	j.probes = make([]probe, workers)
	for i := range j.probes {
		j.probes[i].join = j
	}
	j.sets = make([][]uint64, len(j.records))
	return j, nil
}

// read is c.Read, with each set's place among the records. It holds a caller's
// corpus to its contract.
func read(c Corpus, records []int, visit func(i int, set []uint64)) error {
	i := 0
	err := c.Read(records, func(set []uint64) {
		if i < len(records) {
			visit(i, set)
		}
		i++
	})
	if err == nil && i != len(records) {
		return fmt.Errorf("the corpus gave %d sets for %d records", i, len(records))
	}
	return err
}

// sketch returns the band table of the corpus.
func sketch(ctx context.Context, c Corpus, banding tune.Banding, seed uint64, workers int) (*flat.Table, error) {
	minHash, err := family.NewMinHash(family.MinHashOptions{Hashes: banding.Bands * banding.Rows, Seed: seed})
	if err != nil {
		return nil, err
	}
	builder := flat.NewBuilder(banding.Bands, c.Len())
	err = parallel.Ranges(ctx, workers, c.Len(), readBatch, func(_, lo, hi int) error {
		signature, keys, records := minHash.New(), make([]uint64, banding.Bands), make([]int, hi-lo)
		for i := range records {
			records[i] = lo + i
		}
		return read(c, records, func(i int, set []uint64) {
			if len(set) == 0 { // it stays out of all buckets by keys of its own
				for b := range keys {
					keys[b] = uint64(lo + i)
				}
			} else {
				signature.Reset()
				signature.Add(set...)
				signature.BandKeys(keys, banding.Rows)
			}
			builder.Set(lo+i, flat.HashAll(keys))
		})
	})
	if err != nil {
		return nil, err
	}
	return builder.Build(ctx, workers)
}

func (j *join) findBuckets(ctx context.Context, table *flat.Table, bands, records, workers int) error {
	byBand := make([]lists[uint32], bands)
	err := parallel.For(ctx, workers, bands, func(_, b int) error {
		var l lists[uint32]
		for rows := range table.Shared(b) {
			l.items = append(l.items, rows...)
			l.endList()
		}
		byBand[b] = l
		return nil
	})
	if err != nil {
		return err
	}
	items, count := 0, 0
	for _, l := range byBand {
		items, count = items+len(l.items), count+l.len()
	}
	if uint64(count) > math.MaxUint32 {
		return errors.New("the corpus has more than 2³² buckets: use fewer bands, or search it in parts")
	}
	all := lists[uint32]{make([]uint32, 0, items), make([]int, 0, count)}
	for _, l := range byBand {
		for _, end := range l.ends {
			all.ends = append(all.ends, len(all.items)+end)
		}
		all.items = append(all.items, l.items...)
	}

	nodeOf := make([]uint32, records)
	for _, record := range all.items {
		nodeOf[record] = 1
	}
	for record, shares := range nodeOf {
		if shares != 0 {
			nodeOf[record] = uint32(len(j.records))
			j.records = append(j.records, record)
		}
	}
	for i, record := range all.items {
		all.items[i] = nodeOf[record]
	}
	j.buckets = roster[uint32]{all, make([]uint32, count)}
	j.bucketsOf = collect(len(j.records), func(add func(node, bucket uint32)) {
		for b := range count {
			for _, node := range all.at(b) {
				add(node, uint32(b))
			}
		}
	})
	return nil
}

// findComponents is union-find in which a node's parent is never after it.
func (j *join) findComponents() {
	parent := make([]uint32, len(j.records))
	for x := range parent {
		parent[x] = uint32(x)
	}
	root := func(x uint32) uint32 {
		for parent[x] != x {
			parent[x] = parent[parent[x]]
			x = parent[x]
		}
		return x
	}
	for b := range j.buckets.len() {
		nodes := j.buckets.at(b)
		first := root(nodes[0])
		for _, x := range nodes[1:] {
			other := root(x)
			parent[max(first, other)], first = min(first, other), min(first, other)
		}
	}
	count := uint32(0)
	j.componentOf = make([]uint32, len(parent))
	for x, p := range parent {
		if int(p) == x {
			j.componentOf[x] = count
			count++
		} else {
			j.componentOf[x] = j.componentOf[p]
		}
	}
	j.components = make([]component, count)
	j.members = collect(int(count), func(add func(component, node uint32)) {
		for x, c := range j.componentOf {
			add(c, uint32(x))
		}
	})
}
