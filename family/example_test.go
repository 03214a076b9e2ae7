package family_test

import (
	"fmt"
	"log"

	"github.com/simband/simband/family"
	"github.com/simband/simband/kernels/shingle"
)

func ExampleMinHash() {
	m, err := family.NewMinHash(family.MinHashOptions{Hashes: 1024, Shingle: shingle.MustParse("word:1")})
	if err != nil {
		log.Fatal(err)
	}
	a, b := m.New(), m.New()
	a.AddText("heron kite wren swift")
	b.AddText("Heron, kite, wren, crow")
	estimate, err := a.Jaccard(b)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", estimate) // 3 words of 5 are shared
	// Output: 0.6
}
