package index_test

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"

	"github.com/simband/simband/index"
)

// Users are alike if they have bought the same things. A set is any integers.
func ExampleSets_similarUsers() {
	ix, err := index.NewSets(index.SetOptions{Threshold: 0.3})
	check(err)
	bought := map[string][]uint64{
		"user-a": {11, 12, 13, 14, 15},
		"user-b": {11, 12, 13, 14, 27},
		"user-c": {12, 13, 14, 31, 32},
		"user-d": {41, 42, 43},
	}
	for user, items := range bought {
		id, err := ix.Names().ID(user)
		check(err)
		check(ix.Add(id, items))
	}
	self, _ := ix.Names().Lookup("user-a")
	hits, err := ix.Search(nil, bought["user-a"], index.Query{K: 5, Filter: func(id uint64) bool { return id != self }})
	check(err)
	for _, h := range hits {
		fmt.Printf("%s %.2f\n", ix.Names().Name(h.ID), h.Score)
	}
	// Output:
	// user-b 0.67
	// user-c 0.43
}

// A sequence's set is its k-mers, at two bits a base. Each counts as the lesser of itself and its
// reverse complement, so a read matches whichever strand it is from.
func ExampleSets_kmers() {
	const k = 11
	kmers := func(sequence string) (set []uint64) {
		var forward, reverse uint64
		for i, letter := range sequence {
			base := uint64(strings.IndexRune("ACGT", letter))
			forward, reverse = (forward<<2|base)&(1<<(2*k)-1), reverse>>2|(3-base)<<(2*k-2)
			if i >= k-1 {
				set = append(set, min(forward, reverse))
			}
		}
		return set
	}
	ix, err := index.NewSets(index.SetOptions{Threshold: 0.5})
	check(err)
	check(ix.Add(1, kmers("GATTACAGGCTTAACCGTATGCCGATAGCTTAGGCATCGATCCGTAAGCTTGCAAGTCCA")))
	check(ix.Add(2, kmers("CCCTGAAGTCGTTAGACCATGGTACGCTAATCGGCTATTCAGAGCGTTACCTGATCAGGT")))

	// The other strand of the first, with one base changed.
	hits, err := ix.Within(nil, kmers("TGGACTTGCAAGCTTACGGATCGATGCCTTAGCTATCGGCATACGGTTAAGCCTGTAATC"), 0.5, index.Query{})
	check(err)
	for _, h := range hits {
		fmt.Printf("sequence %d shares %.2f of the k-mers\n", h.ID, h.Score)
	}
	// Output: sequence 1 shares 0.64 of the k-mers
}

// A perceptual hash changes in few bits when its picture is edited. This one is the difference
// hash: whether each cell of a 9 by 8 thumbnail is darker than the next.
func ExampleCodes_perceptualHashes() {
	hash := func(thumbnail *image.Gray) []uint64 {
		var bits uint64
		for i := range 64 {
			if x, y := i%8, i/8; thumbnail.GrayAt(x, y).Y < thumbnail.GrayAt(x+1, y).Y {
				bits |= 1 << i
			}
		}
		return []uint64{bits}
	}
	waves := func(across, down, brightness float64) *image.Gray {
		thumbnail := image.NewGray(image.Rect(0, 0, 9, 8))
		for i := range thumbnail.Pix {
			thumbnail.Pix[i] = uint8(brightness + 60*math.Sin(across*float64(i%9)+down*float64(i/9)))
		}
		return thumbnail
	}
	ix, err := index.NewCodes(index.CodeOptions{Bits: 64})
	check(err)
	check(ix.Add(1, hash(waves(1, 0.5, 100))))
	check(ix.Add(2, hash(waves(2, 3, 100))))

	edited := waves(1, 0.5, 150) // the first, brighter and with a speck
	edited.SetGray(4, 0, color.Gray{Y: 255})
	hits, err := ix.Within(nil, hash(edited), 6, index.Query{})
	check(err)
	for _, h := range hits {
		fmt.Printf("picture %d, at a distance of %v\n", h.ID, h.Score)
	}
	// Output: picture 1, at a distance of 1
}
