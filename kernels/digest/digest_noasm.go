//go:build (!amd64 && !arm64) || purego || noasm

package digest

func sums(dst []uint64, messages []string) { sumsGeneric(dst, messages) }
