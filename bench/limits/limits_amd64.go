package limits

import "github.com/simband/simband/internal/isa"

// Available reports whether the loops can run on this CPU.
func Available() bool { return isa.Active.Tier >= isa.AVX2 }

// MultiplyAdd does n float32 multiply-adds in registers, at the active tier's
// width. n is a positive multiple of 192.
func MultiplyAdd(n int) {
	if isa.Active.Tier == isa.AVX512 {
		fmaAVX512(n / (12 * 16))
	} else {
		fmaAVX2(n / (12 * 8))
	}
}

// Read loads all of words in order, at the active tier's width. Their number
// is a positive multiple of 32.
func Read(words []uint64) {
	if isa.Active.Tier == isa.AVX512 {
		readAVX512(&words[0], len(words))
	} else {
		readAVX2(&words[0], len(words))
	}
}

func fmaAVX2(steps int)
func fmaAVX512(steps int)

//go:noescape
func readAVX2(words *uint64, n int)

//go:noescape
func readAVX512(words *uint64, n int)
