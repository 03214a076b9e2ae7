//go:build (!amd64 && !arm64) || purego || noasm

package hadamard

func flip(v, factors []float32) { flipGeneric(v, factors) }
func stage(dst, src []float32)  { stageGeneric(dst, src) }
