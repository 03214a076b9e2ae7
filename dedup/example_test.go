package dedup_test

import (
	"context"
	"fmt"
	"log"

	"github.com/simband/simband/dedup"
	"github.com/simband/simband/kernels/shingle"
)

// Duplicate documents: the earliest of each group is the one to keep.
func ExampleGroups() {
	texts := []string{
		"The heron waited by the edge of the water until a fish came near.",
		"A red kite circled over the field.",
		"The heron waited by the edge of the water, until a fish came near it!",
	}
	groups, err := dedup.Groups(context.Background(), dedup.Texts(texts, shingle.Spec{}), dedup.Options{Threshold: 0.8})
	if err != nil {
		log.Fatal(err)
	}
	for _, g := range groups {
		for _, d := range g.Duplicates {
			fmt.Printf("%d repeats %d: %.2f\n", d.Record, g.Keep, d.Similarity)
		}
	}
	// Output: 2 repeats 0: 0.91
}
