package simband_test

import (
	"fmt"

	"github.com/simband/simband"
)

// A random-hyperplane hash is a matrix product and its signs. Vectors at a
// small angle get codes at a small Hamming distance.
func Example() {
	planes := []float32{1, 0, 0.2, 1, -1, 0.5}
	hash := func(v ...float32) uint64 {
		var projections [3]float32
		var code [1]uint64
		simband.DotBatch(projections[:], v, planes)
		simband.PackSigns(code[:], projections[:])
		return code[0]
	}
	codes := []uint64{hash(1, 0.1), hash(0.9, 0.2), hash(-0.5, 0.9)}

	distances := make([]uint32, len(codes))
	simband.HammingBatch(distances, []uint64{hash(0.95, 0.15)}, codes)
	fmt.Printf("%03b %v\n", codes, distances)
	// Output: [011 011 110] [0 0 2]
}

func ExampleDotMatrix() {
	a := []float32{1, 2, 3, 4}       // two rows
	b := []float32{1, 0, 0, 1, 1, 1} // three rows
	dst := make([]float32, 2*3)
	simband.DotMatrix(dst, a, b, 2)
	fmt.Println(dst[:3], dst[3:])
	// Output: [1 2 3] [3 4 7]
}
