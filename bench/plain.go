package main

import "math/bits"

// The plain loops: what a Go programmer would write without simband.

//go:noinline
func plainPackSigns(dst []uint64, v []float32) {
	clear(dst)
	for i, x := range v {
		if x >= 0 {
			dst[i/64] |= 1 << (i % 64)
		}
	}
}

//go:noinline
func plainMinHashByElement(sig, mul, add, elems []uint32) {
	for _, e := range elems {
		for j := range sig {
			sig[j] = min(sig[j], mul[j]*e+add[j])
		}
	}
}

//go:noinline
func plainMinHashBySlot(sig, mul, add, elems []uint32) {
	for j, least := range sig {
		m, a := mul[j], add[j]
		for _, e := range elems {
			least = min(least, m*e+a)
		}
		sig[j] = least
	}
}

//go:noinline
func plainHammingBatch(dst []uint32, query, codes []uint64) {
	for i := range dst {
		code, distance := codes[i*len(query):][:len(query)], 0
		for j, q := range query {
			distance += bits.OnesCount64(q ^ code[j])
		}
		dst[i] = uint32(distance)
	}
}
