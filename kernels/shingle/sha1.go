package shingle

import (
	"slices"

	"github.com/simband/simband/kernels/digest"
)

// AppendSHA1 is [Spec.AppendBytes] with the hash that datasketch uses: the first eight
// bytes of a SHA-1, the first lowest. It is that of a shingle's tokens joined by one
// space, or for char:N of its characters, in UTF-8.
func (s Spec) AppendSHA1(dst []uint64, text []byte) []uint64 {
	s.spell(text, func(shingles []string) {
		at := len(dst)
		dst = slices.Grow(dst, len(shingles))[:at+len(shingles)]
		digest.SHA1(dst[at:], shingles)
	})
	return dst
}
