//go:build (!amd64 && !arm64) || purego || noasm

package peak

func multiplyAdd(steps int) float32 { return multiplyAddGeneric(steps) }
func read(words []uint64) uint64    { return readGeneric(words) }
