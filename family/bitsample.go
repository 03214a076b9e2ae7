package family

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/simband/simband/internal/rng"
)

// BitSampleOptions configure a [BitSample]. A zero field takes its default.
type BitSampleOptions struct {
	Bits   int    // the length of a code; default 64
	Hashes int    // how many bits to sample, up to 2²⁰; default 128
	Seed   uint64 // default 1
}

const bitSampleScheme = "bitsample-v1"

// BitSample is the family for the Hamming distance of binary codes. Each hash is
// the code's bit at a random place, drawn with replacement, so two codes agree
// in it with probability 1 - distance/bits. Bit i of a code is bit i%64 of its
// word i/64.
//
// A BitSample does not change, and is safe for concurrent use.
type BitSample struct {
	options BitSampleOptions
	places  []uint32
}

// NewBitSample returns the family with the given options.
func NewBitSample(o BitSampleOptions) (*BitSample, error) {
	o.Bits, o.Hashes, o.Seed = cmp.Or(o.Bits, 64), cmp.Or(o.Hashes, 128), cmp.Or(o.Seed, 1)
	if o.Bits < 0 || o.Bits > 1<<30 {
		return nil, fmt.Errorf("bits is %d, want 1 to %d", o.Bits, 1<<30)
	}
	if o.Hashes < 0 || o.Hashes > maxHashes {
		return nil, fmt.Errorf("hashes is %d, want 1 to %d", o.Hashes, maxHashes)
	}
	s, source := &BitSample{o, make([]uint32, o.Hashes)}, rng.New(o.Seed, bitSampleScheme)
	for j := range s.places {
		place, _ := bits.Mul64(source.Uint64(), uint64(o.Bits))
		s.places[j] = uint32(place)
	}
	return s, nil
}

// Options returns the family's options, with the defaults filled in.
func (s *BitSample) Options() BitSampleOptions { return s.options }

// Scheme returns the name and version of the method. Store it and the options
// beside any samples that you keep.
func (s *BitSample) Scheme() string { return bitSampleScheme }

// Sample packs the hashes of code into dst, which has (Hashes+63)/64 words. It
// panics if a length is wrong.
func (s *BitSample) Sample(dst, code []uint64) {
	s.checkCode(code)
	if want := (len(s.places) + 63) / 64; len(dst) != want {
		panic(fmt.Sprintf("family: Sample: len(dst) is %d, want %d", len(dst), want))
	}
	for i := range dst {
		dst[i] = gather(code, s.places[64*i:min(64*i+64, len(s.places))])
	}
}

// BandKeys sets each dst[b] to a key for band b of code, which is the given
// number of rows from hash b·rows on. It panics if there are too few hashes for
// that, or the code's length is wrong.
func (s *BitSample) BandKeys(dst, code []uint64, rows int) {
	s.checkCode(code)
	if rows < 1 || len(dst) > len(s.places)/rows {
		panic(fmt.Sprintf("family: BandKeys: %d bands of %d rows do not fit %d hashes", len(dst), rows, len(s.places)))
	}
	for b := range dst {
		var key uint64
		band := s.places[b*rows:][:rows]
		for ; len(band) > 64; band = band[64:] {
			key = rng.Mix(key ^ gather(code, band[:64]))
		}
		dst[b] = key ^ gather(code, band)
	}
}

func (s *BitSample) checkCode(code []uint64) {
	if want := (s.options.Bits + 63) / 64; len(code) != want {
		panic(fmt.Sprintf("family: the code has %d words, want %d for %d bits", len(code), want, s.options.Bits))
	}
}

// gather returns the bits of code at up to 64 places.
func gather(code []uint64, places []uint32) (word uint64) {
	for j, place := range places {
		word |= code[place>>6] >> (place & 63) & 1 << (j & 63)
	}
	return word
}
