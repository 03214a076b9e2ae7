//go:build (amd64 || arm64) && !purego && !noasm

package hadamard

// signs[s][i] is -1 where bit s of i is set. A step with stride 2ˢ inside a
// register is then x·signs[s] + (x with the partners swapped). The product is
// exact, so fusing it changes no bit.
var signs = func() (signs [4][block]float32) {
	for s := range signs {
		for i := range block {
			signs[s][i] = float32(1 - i>>s&1*2)
		}
	}
	return signs
}()
