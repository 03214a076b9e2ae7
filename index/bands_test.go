package index

import (
	"math"
	"slices"
	"testing"
)

func TestBands(t *testing.T) {
	ix, err := BuildBands(t.Context(), 2, []uint64{math.MaxUint64, 0, 1<<32 + 5}, []uint64{1, 2, 1, 3, 2, 3})
	if err != nil || ix.Len() != 3 {
		t.Fatal(err)
	}
	for keys, want := range map[[2]uint64][]uint64{
		{1, 3}: {7, 0, 1<<32 + 5, math.MaxUint64},
		{2, 9}: {7, 1<<32 + 5},
		{3, 1}: {7}, // the keys exist, but in the other band
	} {
		if got, err := ix.Candidates([]uint64{7}, keys[:]); err != nil || !slices.Equal(got, want) {
			t.Errorf("keys %v give %v, %v; want %v", keys, got, err, want)
		}
	}
	if _, err := ix.Candidates(nil, []uint64{1}); err == nil {
		t.Error("a query with too few keys is accepted")
	}
	if _, err := BuildBands(t.Context(), 2, []uint64{1}, []uint64{1, 2, 3}); err == nil {
		t.Error("three keys for two bands are accepted")
	}
}
