//go:build (!amd64 && !arm64) || purego || noasm

package pick

func skipAbove(v []uint32, bound uint32) int { return skipAboveGeneric(v, bound) }
