package index

import (
	"math"
	"math/bits"
	"slices"

	"github.com/simband/simband/family"
	"github.com/simband/simband/internal/engine"
	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/nearest"
	"github.com/simband/simband/internal/sets"
	"github.com/simband/simband/internal/top"
)

// scratch is the working memory of one call.
type scratch struct {
	lane   engine.Lane
	best   top.Best
	looked int // items that the search has considered

	hashes []uint64 // of an item or a query, by band
	probes []flat.Probe
	rows   []uint32
	votes  []uint32 // by place in rows, after distinct
	slots  []uint32 // distinct's hash table

	signature *family.Signature
	sorter    sets.Sorter
	shingles  []uint64
	data      []uint64 // what the index keeps of an item or a query

	keys      []uint64 // the pieces of a code
	tag       uint64
	distances []uint32

	vector   []float32 // an item or a query, as a Vectors compares it
	searcher *nearest.Searcher
}

// enter starts a call. Unless it fails, the caller must leave.
func (b *base) enter() (*scratch, error) {
	s := b.scratches.Get().(*scratch)
	if err := b.gate.Enter(s.lane); err != nil {
		return nil, err
	}
	s.looked = 0
	return s, nil
}

func (b *base) leave(s *scratch) {
	b.gate.Leave(s.lane)
	b.scratches.Put(s)
}

// finish counts a search, and appends its hits.
func (b *base) finish(dst []Hit, s *scratch, scoring Scoring) []Hit {
	b.gate.Count(s.lane, s.looked)
	return b.appendHits(dst, s, scoring)
}

// borrow returns memory for the workers of a call that has entered.
func (b *base) borrow(workers int) (scratches []*scratch) {
	for range workers {
		scratches = append(scratches, b.scratches.Get().(*scratch))
	}
	return scratches
}

func (b *base) giveBack(scratches []*scratch) {
	for _, s := range scratches {
		b.scratches.Put(s)
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// aim sets s.probes to the buckets of s.hashes, and starts to read those.
func (s *scratch) aim(view *engine.Snapshot) {
	probes := resize(s.probes, len(s.hashes))
	for band, hash := range s.hashes {
		probes[band] = flat.Probe{Hash: hash, Band: band}
	}
	s.probes = probes
	engine.Warm(view.Segments, probes)
}

// candidates returns the rows of a segment that are alive and in a bucket of
// s.probes, each once. s.votes says in how many.
func (s *scratch) candidates(view *engine.Snapshot, g *engine.Segment) []uint32 {
	s.rows, _ = view.Lookup(s.rows[:0], g, s.probes, flat.Untagged, math.MaxInt)
	if len(s.rows) == 0 {
		return nil
	}
	width := uint(bits.Len(uint(len(s.rows))) + 1)
	s.slots, s.votes = resize(s.slots, 1<<width), resize(s.votes, len(s.rows))
	slots, votes, rows, n := s.slots, s.votes, s.rows, uint32(0)
	clear(slots) // each holds 1 + a place in rows
	for _, row := range rows {
		i := uint64(row) * 0x9E3779B97F4A7C15 >> (-width & 63)
		for slots[i] != 0 && rows[slots[i]-1] != row {
			i = (i + 1) & uint64(len(slots)-1)
		}
		if slots[i] != 0 {
			votes[slots[i]-1]++
		} else if view.Alive(g, row) {
			rows[n], votes[n] = row, 1
			n++
			slots[i] = n
		}
	}
	s.looked += int(n)
	return rows[:n]
}
