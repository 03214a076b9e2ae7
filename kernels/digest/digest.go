// Package digest takes the SHA-1 of many short messages at once, one in each lane of
// the vector registers. That is how datasketch hashes elements. It is not for security.
package digest

import (
	"crypto/sha1"
	"encoding/binary"
	"fmt"
	"unsafe"
)

// SHA1 sets dst[i] to the first eight bytes of the SHA-1 of messages[i], the first
// lowest. The slices have the same length. The contract is that of package simband's kernels.
func SHA1(dst []uint64, messages []string) {
	if len(dst) != len(messages) {
		panic(fmt.Sprintf("digest: SHA1: len(dst) is %d and len(messages) is %d, want them equal", len(dst), len(messages)))
	}
	sums(dst, messages)
}

func sumsGeneric(dst []uint64, messages []string) {
	for i, m := range messages {
		dst[i] = sum(m)
	}
}

func sum(m string) uint64 {
	whole := sha1.Sum(unsafe.Slice(unsafe.StringData(m), len(m)))
	return binary.LittleEndian.Uint64(whole[:])
}
