//go:build (!amd64 && !arm64) || purego || noasm

package gather

func vectorDims(int) int { return 0 }

func compare(_, _ []float32, _ []byte, _ []uint32, _ *job) { panic("gather: no vector code is built") }

func hamming(dst []uint32, query, rows []uint64, numbers []uint32, j *job) {
	hammingGeneric(dst, query, rows, numbers, j)
}
