package family

import (
	"fmt"
	"math"
	"sync"

	"github.com/simband/simband"
	"github.com/simband/simband/internal/rng"
	"github.com/simband/simband/kernels/mix"
)

// A Signature is the min-hash sketch of a set, made by [MinHash.New]. It does
// not depend on the order in which elements were added, nor on repeats.
// Goroutines can share one only while none changes it.
type Signature struct {
	family *MinHash
	slots  []uint32
}

// Reset makes s the signature of the empty set.
func (s *Signature) Reset() { copy(s.slots, s.family.empty) }

// Add adds elements, which may be any integers: they are mixed first. It is
// fastest with many at a time, and allocates nothing.
func (s *Signature) Add(elements ...uint64) {
	var space [512]uint32
	for len(elements) > 0 {
		mixed := space[:min(len(elements), len(space))]
		mix.To32(mixed, elements[:len(mixed)], s.family.key)
		simband.MinHash(s.slots, s.family.mul, s.family.add, mixed)
		elements = elements[len(mixed):]
	}
}

var shingleBuffers = sync.Pool{New: func() any { return new([]uint64) }}

// AddText adds the shingles of text. No shingle spans two calls. If the
// family's shingling is "set", text is one element.
func (s *Signature) AddText(text string) {
	buffer := shingleBuffers.Get().(*[]uint64)
	*buffer = s.family.options.Shingle.Append((*buffer)[:0], text)
	s.Add(*buffer...)
	shingleBuffers.Put(buffer)
}

// Merge makes s the signature of the union of both sets. If their families
// differ, it changes nothing and returns an [ErrMismatch].
func (s *Signature) Merge(other *Signature) error {
	if err := s.family.match(other.family); err != nil {
		return err
	}
	for j, v := range other.slots {
		s.slots[j] = min(s.slots[j], v)
	}
	return nil
}

// Jaccard estimates the Jaccard index of the two sets, without bias. An empty
// set is similar to nothing, itself included. If the families differ, Jaccard
// returns an [ErrMismatch].
func (s *Signature) Jaccard(other *Signature) (float64, error) {
	if err := s.family.match(other.family); err != nil {
		return 0, err
	}
	equal, all := 0, uint32(math.MaxUint32)
	for j, v := range s.slots {
		all &= v
		if v == other.slots[j] {
			equal++
		}
	}
	if all == math.MaxUint32 {
		return 0, nil
	}
	return float64(equal) / float64(len(s.slots)), nil
}

// Slots returns the signature's values. The slice is the signature's own:
// later calls change it, and the caller must not.
func (s *Signature) Slots() []uint32 { return s.slots }

// BandKeys sets each dst[b] to a hash of band b, which is the given number of
// rows from slot b·rows on. It panics if the signature is too short for that.
func (s *Signature) BandKeys(dst []uint64, rows int) {
	if rows < 1 || len(dst) > len(s.slots)/rows {
		panic(fmt.Sprintf("family: BandKeys: %d bands of %d rows do not fit %d slots", len(dst), rows, len(s.slots)))
	}
	for b := range dst {
		var key uint64
		band := s.slots[b*rows:][:rows]
		for ; len(band) > 2; band = band[2:] {
			key = rng.Mix(key ^ (uint64(band[0]) | uint64(band[1])<<32))
		}
		dst[b] = key ^ (uint64(band[0]) | uint64(band[len(band)-1])<<32)
	}
}
