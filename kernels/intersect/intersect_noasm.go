//go:build (!amd64 && !arm64) || purego || noasm

package intersect

func countBlocks(_, _ []uint64) (count, i, j int) { return 0, 0, 0 }
