// Package shingle turns text into the 64-bit hashes of its shingles, without
// building a string.
//
//  1. Default-ignorable characters are dropped, the rest is normalised with
//     NFKC, and its case is folded. The rules are those of Unicode 15.0 under
//     every version of Go: a character assigned later is a letter that nothing
//     changes. Bytes that are not UTF-8 separate tokens.
//  2. A token is a maximal run of letters, numbers and marks that starts with a
//     letter or a number. In Han, Hiragana, Katakana, Thai, Lao, Khmer and
//     Myanmar, each character with its marks is a token.
//  3. A shingle is N consecutive tokens (word:N), or N consecutive characters
//     of the tokens joined by one space (char:N). A shorter text is one shingle.
//  4. A text with no token has one hash, of all its bytes, so it matches only
//     an identical text.
//
// The hashes are the same on every CPU and in every release. They are not
// cryptographic: texts can be crafted to collide. For untrusted text there is
// [Keyed].
package shingle

import (
	"fmt"
	"strconv"
	"strings"
	"unsafe"

	"github.com/minio/highwayhash"
	"github.com/zeebo/xxh3"
)

// A Spec says how text is cut into shingles. The zero value is word:5. Specs
// can be compared with ==.
type Spec struct {
	kind  kind
	extra int8 // N - defaultSize
}

type kind uint8

const (
	words kind = iota
	chars
	set
	spelled // for a scanner only: the tokens' own bytes, each token before a space
)

const (
	defaultSize = 5
	maxSize     = 64
)

// Parse returns the Spec named "word:N" or "char:N", for N from 1 to 64, or
// "set". Under set, each text is a single element, taken as it is.
func Parse(name string) (Spec, error) {
	if name == "set" {
		return Spec{kind: set}, nil
	}
	unit, size, _ := strings.Cut(name, ":")
	n, err := strconv.Atoi(size)
	if unit != "word" && unit != "char" || err != nil || n < 1 || n > maxSize {
		return Spec{}, fmt.Errorf("shingle is %q, want word:N or char:N with N from 1 to %d, or set", name, maxSize)
	}
	s := Spec{extra: int8(n - defaultSize)}
	if unit == "char" {
		s.kind = chars
	}
	return s, nil
}

// MarshalText returns the name, so that options which hold a Spec can be stored as JSON.
func (s Spec) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText is [Parse].
func (s *Spec) UnmarshalText(name []byte) error {
	parsed, err := Parse(string(name))
	if err == nil {
		*s = parsed
	}
	return err
}

// MustParse is like [Parse], but panics if the name is not valid.
func MustParse(name string) Spec {
	s, err := Parse(name)
	if err != nil {
		panic(err)
	}
	return s
}

// String returns the name that [Parse] takes.
func (s Spec) String() string {
	switch s.kind {
	case set:
		return "set"
	case chars:
		return "char:" + strconv.Itoa(s.size())
	}
	return "word:" + strconv.Itoa(s.size())
}

func (s Spec) size() int { return int(s.extra) + defaultSize }

var fingerprintKey = []byte("simband: a text without a token.")

// Append appends the hashes of text's shingles to dst, in order and with their
// repeats, and returns the result. It appends at least one. It may overwrite
// dst's spare capacity, and allocates only to grow dst. It is safe for
// concurrent use.
func (s Spec) Append(dst []uint64, text string) []uint64 {
	raw := unsafe.Slice(unsafe.StringData(text), len(text))
	return s.AppendBytes(dst, raw)
}

// AppendBytes is [Spec.Append] for text in a byte slice.
func (s Spec) AppendBytes(dst []uint64, text []byte) []uint64 {
	if s.kind == set {
		return append(dst, xxh3.Hash(text))
	}
	start := len(dst)
	dst = appendUnits(dst, text, s.kind)
	units := dst[start:]
	if len(units) == 0 {
		return append(dst, highwayhash.Sum64(text, fingerprintKey))
	}
	n := min(s.size(), len(units))
	slide(units, n)
	return dst[:len(dst)-n+1]
}

// slidePiece keeps a call into assembly short enough not to delay preemption.
const slidePiece = 1 << 12

// slide replaces each of the first len(h)-n+1 hashes with that of the n units
// that start there: h[i]·5ⁿ⁻¹ + h[i+1]·5ⁿ⁻² + … modulo 2⁶⁴. The units' hashes
// are well mixed, so a small odd base is enough, and it needs no 64-bit
// multiplication, which AVX2 and NEON lack.
func slide(h []uint64, n int) {
	for n > 1 && len(h) >= n {
		count := min(len(h)-n+1, slidePiece)
		done := slideVectors(h, count, n)
		slideGeneric(h[done:], count-done, n)
		h = h[count:]
	}
}
