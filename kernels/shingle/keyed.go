package shingle

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/minio/highwayhash"
)

// Keyed cuts the same shingles as a [Spec], but hashes each one with HighwayHash
// under a secret key. Whoever lacks the key cannot craft different shingles with
// one hash, or predict a signature. It is several times slower, and safe for
// concurrent use.
type Keyed struct {
	spec Spec
	key  [highwayhash.Size]byte
}

// NewKeyed returns the keyed form of s. The key is 32 random bytes.
func NewKeyed(s Spec, key []byte) (*Keyed, error) {
	if len(key) != highwayhash.Size {
		return nil, fmt.Errorf("the key has %d bytes, want %d", len(key), highwayhash.Size)
	}
	return &Keyed{s, [highwayhash.Size]byte(key)}, nil
}

// Append is [Spec.Append]. A shingle's hash is the 64-bit HighwayHash of its
// tokens joined by one space, or for char:N of its characters.
func (k *Keyed) Append(dst []uint64, text string) []uint64 {
	return k.AppendBytes(dst, unsafe.Slice(unsafe.StringData(text), len(text)))
}

// AppendBytes is [Keyed.Append] for text in a byte slice.
func (k *Keyed) AppendBytes(dst []uint64, text []byte) []uint64 {
	if k.spec.kind == set {
		return append(dst, highwayhash.Sum64(text, k.key[:]))
	}
	s := scanners.Get().(*scanner)
	defer s.release()
	if s.scan(text, spelled); len(s.text) == 0 {
		return append(dst, highwayhash.Sum64(text, k.key[:]))
	}
	// A word is taken with the space after it, which the shingle then drops.
	all, gap := s.text, 1
	if k.spec.kind == chars {
		all, gap = all[:len(all)-1], 0
	}
	next := func(at int) int {
		if gap == 1 {
			return at + bytes.IndexByte(all[at:], ' ') + 1
		}
		_, size := utf8.DecodeRune(all[at:])
		return at + size
	}
	lo, hi := 0, 0
	for n := k.spec.size(); n > 0 && hi < len(all); n-- {
		hi = next(hi)
	}
	for ; ; lo, hi = next(lo), next(hi) {
		if dst = append(dst, highwayhash.Sum64(all[lo:hi-gap], k.key[:])); hi == len(all) {
			return dst
		}
	}
}

// appendSpelled appends a chunk's tokens, with one space after each. open says
// that a token runs into the chunk.
func appendSpelled(dst, chunk []byte, open bool) []byte {
	n := len(dst)
	dst = slices.Grow(dst, len(chunk))[:n+len(chunk)]
	var before byte
	if open {
		before = 1
	}
	for _, c := range chunk {
		dst[n] = max(c, ' ')
		n += (int(c|before) + 255) >> 8 // 0 only for a second separator
		before = c
	}
	return dst[:n]
}
