package dedup

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/rng"
)

// A huge bucket of true duplicates is cheap: the first record settles them all.
// One of records that are alike but below the threshold, as with a shared
// preamble, would have each compared with each. A filter avoids that without
// losing a pair.
//
// Order all elements of the component, rarest first. If the first element that
// x and y share is followed by r-1 more in x, they share at most r. To reach
// the threshold t they must share (|x|+|y|)·t/(1+t). So that element can only
// lead to partners of up to
//
//	limit = r·(1+t)/t - |x|
//
// elements, and since a partner has at least t·|x|, only the rarest 1-t of x
// can come first at all. The filter lists the nodes by those elements, highest
// limit first. A record with a unique tail has its preamble so late in the
// order that nothing of it is listed, or only with a limit that its like
// exceed.
type filter struct {
	holders roster[uint64] // of each listed element: entries of a limit and a node
	listsOf lists[uint64]  // by place in the component: entries of a limit and a list
}

// An entry sorts by descending limit.
func entry(limit int, item uint32) uint64 { return uint64(^uint32(limit))<<32 | uint64(item) }
func limitOf(entry uint64) int            { return int(^uint32(entry >> 32)) }

// A component gets a filter once comparing has wasted about what that costs.
type component struct {
	misses atomic.Int64 // crowded nodes' candidates that were no match
	once   sync.Once
	filter *filter
}

const (
	crowded       = 256 // bucket entries up to which a node has no use for a filter
	missesPerNode = 16
)

// filterFor returns the filter of x's component, if it has earned one.
func (j *join) filterFor(x uint32, work int) *filter {
	if work <= crowded {
		return nil
	}
	c, nodes := &j.components[j.componentOf[x]], j.members.at(int(j.componentOf[x]))
	if c.misses.Load() < missesPerNode*int64(len(nodes)) {
		return nil
	}
	c.once.Do(func() { c.filter = j.newFilter(nodes) })
	return c.filter
}

// newFilter returns nil for a component too large to list.
func (j *join) newFilter(nodes []uint32) *filter {
	t := j.threshold * (1 - 1e-9) // rounding must only ever let more through
	counts := j.countElements(nodes)
	var elements, entries, order []uint64
	for place, x := range nodes {
		set := j.sets[x]
		order = order[:0]
		for i, e := range set {
			order = append(order, uint64(*counts.of(e))<<32|uint64(i))
		}
		slices.Sort(order)
		for i, o := range order {
			r := float64(len(set) - i)
			if r < t*float64(len(set)) {
				break
			}
			if o>>32 > 1 { // else no other node has it
				elements = append(elements, set[uint32(o)])
				entries = append(entries, entry(int(min(r*(1+t)/t-float64(len(set)), math.MaxInt32)), uint32(place)))
			}
		}
	}
	if len(elements) > flat.MaxRows {
		return nil
	}

	builder := flat.NewBuilder(1, len(elements))
	for row := range elements {
		builder.Set(row, flat.HashAll(elements[row:row+1]))
	}
	table, _ := builder.Build(context.Background(), 1) // only a context fails it
	var f filter
	for rows := range table.Shared(0) {
		at := len(f.holders.items)
		for _, row := range rows {
			f.holders.items = append(f.holders.items, entries[row])
		}
		slices.Sort(f.holders.items[at:])
		f.holders.endList()
	}
	f.holders.gone = make([]uint32, f.holders.len())
	f.listsOf = collect(len(nodes), func(add func(place uint32, e uint64)) {
		for list := range f.holders.len() {
			for _, e := range f.holders.at(list) {
				add(uint32(e), entry(limitOf(e), uint32(list)))
			}
		}
	})
	for i, e := range f.holders.items {
		f.holders.items[i] = entry(limitOf(e), nodes[uint32(e)])
	}
	return &f
}

// A tally counts elements by their hash. Where two collide, both seem more
// common than they are, which is harmless: any order is right that is the same
// for all nodes.
type tally []uint32

func (t tally) of(element uint64) *uint32 {
	i, _ := bits.Mul64(rng.Mix(element), uint64(len(t)))
	return &t[i]
}

func (j *join) countElements(nodes []uint32) tally {
	total := 0
	for _, x := range nodes {
		total += len(j.sets[x])
	}
	counts := make(tally, total+1)
	for _, x := range nodes {
		for _, e := range j.sets[x] {
			if count := counts.of(e); *count < math.MaxUint32 {
				*count++
			}
		}
	}
	return counts
}

// lists returns the entries that name x's lists.
func (f *filter) lists(j *join, x uint32) []uint64 {
	place, _ := slices.BinarySearch(j.members.at(int(j.componentOf[x])), x)
	return f.listsOf.at(place)
}

// admitting returns how many live entries of a list allow a partner of size.
func (f *filter) admitting(list uint32, size int) int {
	n, _ := slices.BinarySearch(f.holders.live(list), entry(size-1, 0))
	return n
}

// work returns how many entries propose would read.
func (f *filter) work(j *join, x uint32) int {
	work := 0
	for _, own := range f.lists(j, x) {
		work += f.admitting(uint32(own), len(j.sets[x]))
	}
	return work
}

// propose adds to p's candidates the open nodes that could match x and share a
// bucket with it. The others could be true pairs too, but finding them only
// when a filter happens to be in use would make the result vary between runs.
func (f *filter) propose(p *probe, x uint32) {
	for _, own := range f.lists(p.join, x) {
		list := uint32(own)
		holders := f.holders.live(list)[:f.admitting(list, len(p.sets[x]))]
		p.effort += len(holders)
		if p.settled != nil {
			holders = f.holders.sweep(list, len(holders), p.settled)
		}
		for _, e := range holders {
			y := uint32(e)
			if (p.settled != nil || y > x) && len(p.sets[y]) <= limitOf(own) && p.isNew(x, y) && p.shareBucket(x, y) {
				p.candidates = append(p.candidates, y)
			}
		}
	}
}
