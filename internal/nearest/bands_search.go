package nearest

import (
	"math"
	"math/bits"
	"slices"

	"github.com/simband/simband/family"
	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/vector"
	"github.com/simband/simband/kernels/prefetch"
)

// bandQuery is a query that is prepared for a random family. Its reach is the number
// of probes.
type bandQuery struct {
	sketch []uint64
	length float32 // its distance from the centre

	probes []family.Probe
	asked  int // how many: there can be fewer
	hashed []flat.Probe
	seen   []uint64 // a bit for each row
	found  []uint32
}

func (b *bandScheme) prepare(s *Searcher) {
	q := &s.bands
	q.sketch, q.length = b.sketch(q.sketch[:0], s.query)
	q.probes, q.asked = q.probes[:0], 0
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

// estimate returns that of a row's cost, and its standard error.
func (b *bandBuckets) estimate(q *bandQuery, row uint32) (cost, spread float32) {
	sketch := b.sketches[int(row)*b.words:][:len(q.sketch)]
	last := len(sketch) - 1
	differ := bits.OnesCount32(uint32(sketch[last] ^ q.sketch[last]))
	for i, word := range q.sketch[:last] {
		differ += bits.OnesCount64(sketch[i] ^ word)
	}
	length, angle := math.Float32frombits(uint32(sketch[last]>>32)), b.angles[differ]
	product := length * q.length
	if b.space.Dot {
		return -product * angle[0], product * angle[1]
	}
	return length*length + q.length*q.length - 2*product*angle[0], 2 * product * angle[1]
}

// probeCost is how many sketches can be scanned in the time of a probe and its bucket.
const probeCost = 32

// search scans all sketches where that is cheaper than the probes that it needs, but
// not in place of those that the caller has asked for.
func (b *bandBuckets) search(s *Searcher, allow filter) {
	q, rows := &s.bands, s.g.Len()
	q.seen = vector.Resize(q.seen, (rows+63)/64)
	clear(q.seen)
	for done := 0; ; {
		want := float64(s.Probes)
		if s.Probes == 0 {
			want = math.Ceil(float64(s.reach()))
		}
		if s.short() {
			want = max(want, float64(growth*done), 1)
		}
		if want <= float64(done) {
			break
		}
		var probes []family.Probe
		if want*probeCost < float64(rows) || want == float64(s.Probes) && s.Probes < rows {
			probes = b.probes(s, int(want))
		}
		if float64(len(probes)) != want {
			b.scanSketches(s, allow)
			break
		}
		b.lookup(q, probes[done:], func(_ int, found []uint32) bool {
			b.sift(s, found, allow)
			return true
		})
		done = len(probes)
		s.tighten(allow)
	}
	s.drain(allow)
}

// lookupBatch is how many probes' reads are started together.
const lookupBatch = 16

// lookup calls visit with the rows of each batch of probes, while it returns true. The
// reads of the next two batches are under way meanwhile.
func (b *bandBuckets) lookup(q *bandQuery, probes []family.Probe, visit func(first int, rows []uint32) bool) {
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
		if q.found, _ = b.table.Lookup(q.found[:0], batch(at), flat.Untagged, math.MaxInt); at >= 0 && !visit(at, q.found) {
			return
		}
	}
}

func (b *bandBuckets) scanSketches(s *Searcher, allow filter) {
	const block = 1024
	for lo, rows := 0, s.g.Len(); lo < rows; lo += block {
		s.bands.found = sequence(s.bands.found, lo, min(lo+block, rows))
		b.sift(s, s.bands.found, allow)
	}
	s.tighten(allow)
}

// sift pools those of some rows that are new, and whose sketches are promising.
func (b *bandBuckets) sift(s *Searcher, rows []uint32, allow filter) {
	const batch = 16
	q, n := &s.bands, 0
	for _, row := range rows {
		word := &q.seen[row/64]
		rows[n] = row
		n += int(^*word >> (row % 64) & 1)
		*word |= 1 << (row % 64)
	}
	rows, s.looked = rows[:n], s.looked+n
	warm := func(rows []uint32) {
		var at [batch]int
		rows = rows[:min(len(rows), batch)]
		for i, row := range rows {
			at[i] = int(row) * b.words
		}
		for line := 0; line < b.words; line += 8 {
			prefetch.At(b.sketches[line:], at[:len(rows)])
		}
	}
	warm(rows)
	for bound, at := s.bound(), 0; at < n; at += batch {
		warm(rows[min(at+batch, n):])
		for _, row := range rows[at:min(at+batch, n)] {
			if cost, spread := b.estimate(q, row); cost-s.margin*spread <= bound {
				s.lows, s.places = append(s.lows, cost-s.margin*spread), append(s.places, row)
			}
		}
	}
	if s.Rerank == 0 && len(s.lows) > s.crowd {
		s.tighten(allow)
		s.crowd = 2*len(s.lows) + 256
	}
}

func (b *bandBuckets) gauge() gauge {
	return func(s *Searcher, rows []uint32, needs []need) {
		q, left := &s.bands, len(rows)
		q.seen = vector.Resize(q.seen, (s.g.Len()+63)/64) // here: the rows to find
		clear(q.seen)
		for i, row := range rows {
			needs[i].reach = inf
			needs[i].estimate, needs[i].spread = b.estimate(q, row)
			q.seen[row/64] |= 1 << (row % 64)
		}
		most := min(s.g.Len()/probeCost, 1<<13)
		for done := 0; done < most && left > 0; done = q.asked {
			probes := b.probes(s, min(max(growth*done, 256), most))
			b.lookup(q, probes[min(done, len(probes)):], func(first int, found []uint32) bool {
				for _, row := range found {
					if q.seen[row/64]>>(row%64)&1 != 0 {
						q.seen[row/64] &^= 1 << (row % 64)
						needs[slices.Index(rows, row)].reach = float32(done + first + lookupBatch)
						left--
					}
				}
				return left > 0
			})
		}
	}
}
