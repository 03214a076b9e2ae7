//go:build (!amd64 && !arm64) || purego || noasm

package mix

func to32(dst []uint32, src []uint64, key uint64) { to32Generic(dst, src, key) }
