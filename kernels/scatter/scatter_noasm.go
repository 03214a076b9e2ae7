//go:build (!amd64 && !arm64) || purego || noasm

package scatter

func lower(r *Round, slots, elems []uint32) { lowerGeneric(r, slots, elems) }
