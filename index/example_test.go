package index_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/simband/simband/index"
	"github.com/simband/simband/kernels/shingle"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "pages.simband")

	ix, err := index.NewSets(index.SetOptions{Threshold: 0.8})
	check(err)
	id, err := ix.Names().ID("heron.txt")
	check(err)
	check(ix.Add(id, ix.Shingle(nil, "The heron waited by the edge of the water until a fish came near.")))
	check(ix.Save(path))

	ix, err = index.OpenSets(path, index.OpenOptions{})
	check(err)
	defer func() { check(ix.Close()) }()
	query := ix.Shingle(nil, "The heron waited by the edge of the water, until a fish came near it!")
	hits, err := ix.Search(nil, query, index.Query{K: 10})
	check(err)
	for _, h := range hits {
		fmt.Printf("%s %.2f\n", ix.Names().Name(h.ID), h.Score)
	}
	// Output: heron.txt 0.91
}

func ExampleSets_AddUnique() {
	ix, err := index.NewSets(index.SetOptions{Threshold: 0.6, Shingle: shingle.MustParse("char:4")})
	check(err)
	for i, headline := range []string{"Herons return to the marsh", "Kites nest on the tower", "Herons return to the marshes"} {
		duplicate, added, err := ix.AddUnique(uint64(i), ix.Shingle(nil, headline), 0.6, index.Query{})
		check(err)
		if !added {
			fmt.Printf("%d repeats %d: %.2f\n", i, duplicate.ID, duplicate.Score)
		}
	}
	// Output: 2 repeats 0: 0.92
}

func ExampleCodes() {
	ix, err := index.NewCodes(index.CodeOptions{Bits: 64})
	check(err)
	check(ix.Add(1, []uint64{0xF0F0_F0F0_0000_FFFF}))
	check(ix.Add(2, []uint64{0x1234_5678_9ABC_DEF0}))
	hits, err := ix.Within(nil, []uint64{0xF0F0_F0F0_0000_FFFC}, 3, index.Query{})
	check(err)
	for _, h := range hits {
		fmt.Println(h.ID, "differs in", h.Score, "bits")
	}
	// Output: 1 differs in 2 bits
}

// Bands takes the place of the maps in a banded LSH of your own. The comments
// show the lines that it replaces.
func ExampleBands() {
	// Your family. In this one, each half of a word is the key of a band.
	keys := func(word string) []uint64 {
		var k [2]uint64
		for i, c := range []byte(word) {
			k[2*i/len(word)] = k[2*i/len(word)]<<8 | uint64(c)
		}
		return k[:]
	}

	// tables := []map[uint64][]uint64{{}, {}}
	ix, err := index.NewBands(index.BandOptions{Bands: 2, Scheme: "halves-v1"})
	check(err)
	for id, word := range []string{"marten", "martin", "heron", "kitten"} {
		// for b, key := range keys(word) { tables[b][key] = append(tables[b][key], id) }
		check(ix.Add(uint64(id), keys(word)))
	}
	// for b, key := range keys("marten") { ids = append(ids, tables[b][key]...) }, then drop repeats
	ids, err := ix.Candidates(nil, keys("marten"))
	check(err)
	fmt.Println(ids)
	// Output: [0 1 3]
}

// The nearest embeddings, at a recall that the query names.
func ExampleVectors() {
	ix, err := index.NewVectors(index.VectorOptions{Dim: 3, Metric: index.Cosine})
	if err != nil {
		log.Fatal(err)
	}
	embeddings := []float32{
		0.9, 0.1, 0.0,
		0.0, 1.0, 0.2,
		0.7, 0.4, 0.1,
	}
	if err := ix.AddBatch(context.Background(), []uint64{10, 11, 12}, embeddings); err != nil {
		log.Fatal(err)
	}
	hits, err := ix.Search(nil, []float32{1, 0.2, 0}, index.Query{K: 2, Recall: 0.95})
	if err != nil {
		log.Fatal(err)
	}
	for _, h := range hits {
		fmt.Printf("%d %.3f\n", h.ID, h.Score)
	}
	// Output:
	// 10 0.996
	// 12 0.941
}
