//go:build (amd64 || arm64) && !purego && !noasm

package gather

import "github.com/simband/simband/internal/isa"

// vectorDims returns how many of a row's elements the assembly takes.
func vectorDims(dim int) int {
	if isa.Active.Tier == isa.Generic {
		return 0
	}
	return dim &^ 7
}
