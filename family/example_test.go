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

// A table of one's own: an item goes into its bucket of each band, and a query looks
// into the likeliest buckets of all bands.
func ExampleHyperplane() {
	f, err := family.NewHyperplane(family.HyperplaneOptions{Dim: 3, Bands: 2, Rows: 12})
	if err != nil {
		log.Fatal(err)
	}
	buckets := map[family.Probe][]string{}
	for name, v := range map[string][]float32{"near": {0.9, 0.3, 0.1}, "far": {-0.5, 0.1, 0.9}} {
		keys, _ := f.BandKeys(nil, v)
		for band, key := range keys {
			bucket := family.Probe{Band: band, Key: key}
			buckets[bucket] = append(buckets[bucket], name)
		}
	}
	found := map[string]bool{}
	probes, _ := f.Probes(nil, []float32{1, 0.1, 0}, 20)
	for _, bucket := range probes {
		for _, name := range buckets[bucket] {
			found[name] = true
		}
	}
	fmt.Println(found)
	// Output: map[near:true]
}
