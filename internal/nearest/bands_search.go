package nearest

import (
	"cmp"
	"math"
	"slices"

	"github.com/simband/simband/family"
	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/vector"
	"github.com/simband/simband/kernels/gather"
)

// bandQuery is a query that is prepared for a random family. Its reach is an amount of
// work, in candidates: so a query among crowded buckets, whose neighbours are close,
// makes fewer probes than one in an empty region.
type bandQuery struct {
	sketch []uint64
	length float32 // its distance from the centre

	probes []family.Probe
	asked  int // how many: there can be fewer
	made   int // in the first segment; the others make the same
	hashed []flat.Probe
	seen   []uint64 // a bit for each row that has been pooled
	found  []uint32

	differ []uint32 // by candidate: the Hamming distance of its sketch
	limit  int      // the greatest that can still be pooled
}

func (b *bandScheme) prepare(s *Searcher) {
	q := &s.bands
	q.sketch = b.sketch(q.sketch[:0], s.query)
	q.sketch, q.length, q.limit = q.sketch[:b.words-1], math.Float32frombits(uint32(q.sketch[b.words-1])), len(b.angles)-1
	q.probes, q.asked, q.made = q.probes[:0], 0, 0
}

// probes returns the first n, or all if there are fewer.
func (b *bandScheme) probes(s *Searcher, n int) []family.Probe {
	q := &s.bands
	if n > q.asked {
		q.probes, _ = b.Probes(q.probes[:0], s.query, n) // it is checked
		q.asked = n
	}
	return q.probes[:min(n, len(q.probes))]
}

// compare sets q.differ for some rows.
func (b *bandBuckets) compare(q *bandQuery, rows []uint32) {
	q.differ = vector.Resize(q.differ, len(rows))
	gather.Hamming(q.differ, q.sketch, b.sketches, b.words, rows)
}

// estimate returns that of a row's cost, and its standard error.
func (b *bandBuckets) estimate(q *bandQuery, row, differ uint32) (cost, spread float32) {
	length, angle := math.Float32frombits(uint32(b.sketches[(int(row)+1)*b.words-1])), b.angles[differ]
	product := length * q.length
	if b.space.Dot {
		return -product * angle[0], product * angle[1]
	}
	return 0.9999*(length*length+q.length*q.length) - 2*product*angle[0], 2 * product * angle[1] // low, even with no spread
}

// narrow lowers q.limit. At an angle θ, no length brings a row closer than |query|·sin θ.
func (b *bandBuckets) narrow(q *bandQuery, bound, margin float32) {
	for ; q.limit > 0 && !b.space.Dot; q.limit-- {
		angle := b.angles[q.limit]
		if cosine := max(angle[0]+margin*angle[1], 0); !(q.length*q.length*(0.999-cosine*cosine) > bound) {
			return
		}
	}
}

// The time of a probe in candidates, and that of a candidate in sketches that are scanned.
const (
	probeCost     = 16
	candidateCost = 3
)

// search scans all sketches where that is cheaper than the probes that it needs, but
// not in place of those that the caller has asked for.
func (b *bandBuckets) search(s *Searcher, allow filter) {
	q, rows := &s.bands, s.g.Len()
	q.seen = vector.Resize(q.seen, (rows+63)/64)
	clear(q.seen)
	fixed, work, done := cmp.Or(q.made, s.Probes), 0.0, 0
	more := func() bool { // as rows are added, the same probes meet more
		if fixed > 0 || s.short() {
			return done < fixed || s.short()
		}
		return work < float64(s.reach())*max(float64(rows)/float64(s.model.learnedFrom), 1) || s.unsure(work)
	}
	scan := fixed >= rows || s.Probes == 0 && (fixed > rows/(probeCost*candidateCost) || fixed == 0 && s.reach()*candidateCost > float32(rows))
	for !scan && more() {
		want := max(growth*done, firstProbes)
		if done < fixed {
			want = fixed
		}
		probes := b.probes(s, want)
		scan = len(probes) == done
		crowded := b.lookup(q, probes[done:], func(n int, found []uint32) bool {
			done, work = done+n, work+float64(n*probeCost+len(found))
			b.sift(s, found, allow)
			if s.short() && done >= fixed {
				s.tighten(allow)
			} else if s.uncalibrated() {
				s.drain(allow)
			}
			scan = done > fixed && more() && (work*candidateCost > float64(rows) || fixed == 0 && s.reach()*candidateCost > float32(rows))
			return !scan && more()
		})
		scan = scan || crowded
	}
	if q.made = max(q.made, done); scan {
		b.scanSketches(s, allow)
		if fixed == 0 {
			q.made = math.MaxInt32
		}
	}
	s.drain(allow)
}

// firstProbes is how many are worked out to start with.
const firstProbes = 128

// lookupBatch is how many probes' reads are started together.
const lookupBatch = 16

// lookup calls visit with the size and the rows of each batch of probes, while it returns
// true. The reads of the next two batches are under way meanwhile. It gives up on a batch
// that is crowded: one whose buckets hold more than all rows twice over.
func (b *bandBuckets) lookup(q *bandQuery, probes []family.Probe, visit func(n int, rows []uint32) bool) (crowded bool) {
	q.hashed = vector.Resize(q.hashed, len(probes))
	for i, p := range probes {
		q.hashed[i] = flat.Probe{Hash: flat.Hash(p.Key), Band: p.Band}
	}
	batch := func(at int) []flat.Probe {
		return q.hashed[min(max(at, 0), len(probes)):min(max(at+lookupBatch, 0), len(probes))]
	}
	for at := -2 * lookupBatch; at < len(probes); at += lookupBatch {
		b.table.WarmCells(batch(at + 2*lookupBatch))
		b.table.WarmPostings(batch(at + lookupBatch))
		var left int
		q.found, left = b.table.Lookup(q.found[:0], batch(at), flat.Untagged, 2*len(b.sketches)/b.words+16*lookupBatch)
		if left < 0 || at >= 0 && !visit(len(batch(at)), q.found) {
			return left < 0
		}
	}
	return false
}

func (b *bandBuckets) scanSketches(s *Searcher, allow filter) {
	const block = 1024
	for lo, rows := 0, s.g.Len(); lo < rows; lo += block {
		s.bands.found = sequence(s.bands.found, lo, min(lo+block, rows))
		b.sift(s, s.bands.found, allow)
	}
	s.tighten(allow)
}

// sift pools those of some rows whose sketches are promising, unless they have been. It
// takes as many at a time as stay in L1.
func (b *bandBuckets) sift(s *Searcher, rows []uint32, allow filter) {
	for s.looked += len(rows); len(rows) > 0; rows = rows[len(s.bands.differ):] {
		b.compare(&s.bands, rows[:min(len(rows), 256)])
		b.pool(s, rows, allow)
	}
}

func (b *bandBuckets) pool(s *Searcher, rows []uint32, allow filter) {
	q, bound := &s.bands, s.bound()
	b.narrow(q, bound, s.margin)
	limit := uint32(q.limit)
	for i, differ := range q.differ {
		if differ > limit {
			continue
		}
		row := rows[i]
		if cost, spread := b.estimate(q, row, differ); cost-s.margin*spread <= bound && q.seen[row/64]>>(row%64)&1 == 0 {
			q.seen[row/64] |= 1 << (row % 64)
			s.lows, s.places = append(s.lows, cost-s.margin*spread), append(s.places, row)
		}
	}
	if s.Rerank == 0 && len(s.lows) > s.crowd {
		s.tighten(allow)
		s.crowd = 2*len(s.lows) + 256 + min(s.best.K(), s.g.Len())
	}
}

func (b *bandBuckets) gauge() gauge {
	return func(s *Searcher, rows []uint32, needs []need) {
		q, left := &s.bands, len(rows)
		q.seen = vector.Resize(q.seen, (s.g.Len()+63)/64) // here: the rows to find
		clear(q.seen)
		b.compare(q, rows)
		for i, row := range rows {
			cost, spread := b.estimate(q, row, q.differ[i])
			needs[i] = need{inf, cost, spread}
			q.seen[row/64] |= 1 << (row % 64)
		}
		most, work := min(s.g.Len()/candidateCost, maxReach), 0
		for done := 0; done == q.asked && work < most && left > 0; done = len(q.probes) {
			crowded := b.lookup(q, b.probes(s, max(growth*done, firstProbes))[done:], func(n int, found []uint32) bool {
				for _, row := range found {
					if q.seen[row/64]>>(row%64)&1 != 0 {
						q.seen[row/64] &^= 1 << (row % 64)
						needs[slices.Index(rows, row)].reach = float32(work + 1) // a search finishes the batch that it starts
						left--
					}
				}
				work += n*probeCost + len(found)
				return left > 0 && work < most
			})
			if crowded {
				return
			}
		}
	}
}

// maxReach bounds the time of a calibration.
const maxReach = 1 << 18
