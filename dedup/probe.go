package dedup

import (
	"context"
	"slices"

	"github.com/simband/simband/internal/sets"
)

// A probe finds the pairs of one node at a time. Each worker has its own.
type probe struct {
	*join
	store      setStore
	seen       []uint32 // by node: 1 + the last node that had it as a candidate
	candidates []uint32
	matches    []match
	effort     int      // list entries read, which tests hold to linear growth
	_          [64]byte // keeps workers' probes on different cache lines
}

type match struct {
	node       uint32
	similarity float64
}

// appendMatches appends the open nodes that form a pair with x, in ascending
// order, and is called at most once for each x. For Groups, the open nodes are
// those not settled, and it settles its matches. For Pairs, they are those
// after x.
func (p *probe) appendMatches(ctx context.Context, dst []match, x uint32) ([]match, error) {
	work := p.findCandidates(x)
	before := len(dst)
	for i, y := range p.candidates {
		if i%256 == 0 && ctx.Err() != nil {
			return dst, ctx.Err()
		}
		if sets.Reach(len(p.sets[x]), len(p.sets[y])) < p.threshold {
			continue
		}
		if s := p.similarity(x, y); s >= p.threshold {
			dst = append(dst, match{y, s})
			if p.settled != nil {
				p.settled[y] = true
			}
		}
	}
	if work > crowded {
		p.components[p.componentOf[x]].misses.Add(int64(len(p.candidates) - (len(dst) - before)))
	}
	return dst, nil
}

// findCandidates sets p.candidates, and returns the work that x's buckets mean.
// It reads those or, where that is less work, the filter of x's component. Both
// hold every match, so the result is the same.
func (p *probe) findCandidates(x uint32) (work int) {
	p.candidates = p.candidates[:0]
	if nodes := p.members.at(int(p.componentOf[x])); len(nodes) == 2 { // the commonest case
		if x == nodes[0] {
			p.candidates = append(p.candidates, nodes[1])
		}
		return 0
	}
	if p.seen == nil {
		p.seen = make([]uint32, len(p.records))
	}
	work = p.bucketWork(x)
	if f := p.filterFor(x, work); f != nil && f.work(p.join, x) < work {
		f.propose(p, x)
	} else {
		p.proposeBuckets(x)
	}
	slices.Sort(p.candidates)
	return work
}

func (j *join) similarity(x, y uint32) float64 { return sets.Jaccard(j.sets[x], j.sets[y]) }

// bucketWork returns how many entries x's buckets have.
func (j *join) bucketWork(x uint32) int {
	work := 0
	for _, b := range j.bucketsOf.at(int(x)) {
		work += len(j.buckets.live(b))
	}
	return work
}

func (p *probe) proposeBuckets(x uint32) {
	for _, b := range p.bucketsOf.at(int(x)) {
		nodes := p.buckets.live(b)
		p.effort += len(nodes)
		if p.settled != nil {
			nodes = p.buckets.sweep(b, len(nodes), p.settled)
		} else {
			self, _ := slices.BinarySearch(nodes, x)
			nodes = nodes[self+1:]
		}
		for _, y := range nodes {
			if p.isNew(x, y) {
				p.candidates = append(p.candidates, y)
			}
		}
	}
}

// isNew reports whether x meets y for the first time.
func (p *probe) isNew(x, y uint32) bool {
	was := p.seen[y]
	p.seen[y] = x + 1
	return was != x+1
}

// shareBucket reports whether x and y agree in a band.
func (j *join) shareBucket(x, y uint32) bool {
	a, b := j.bucketsOf.at(int(x)), j.bucketsOf.at(int(y))
	for len(a) > 0 && len(b) > 0 && a[0] != b[0] {
		if a[0] < b[0] {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return len(a) > 0 && len(b) > 0
}
