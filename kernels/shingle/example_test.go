package shingle_test

import (
	"fmt"
	"slices"

	"github.com/simband/simband/kernels/shingle"
)

func ExampleSpec_Append() {
	pairs := shingle.MustParse("word:2")
	a := pairs.Append(nil, "Crème brûlée, to go!")
	b := pairs.Append(nil, "CRÈME BRÛLÉE TO GO")
	fmt.Println(len(a), slices.Equal(a, b))
	// Output: 3 true
}
