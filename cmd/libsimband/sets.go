package main

// #include "bridge.h"
import "C"

import (
	"cmp"

	"github.com/zeebo/xxh3"

	"github.com/simband/simband/kernels/shingle"
)

// A shingler appends the hashes of a text. Nil stands for that of the shingling "set".
type shingler func(dst []uint64, text string) []uint64

func shinglerOf(spec shingle.Spec) shingler {
	if spec == setSpec {
		return nil // the calls would cost as much as the hash of a short element
	}
	return spec.Append
}

// A sets is a batch as a dedup.Corpus.
type sets struct {
	*batch
	shingle shingler
}

func (b *batch) sets(shingle shingler) sets {
	if b.count > 0 && b.texts == nil && b.integers == nil && b.textOffsets == nil && b.integerOffsets == nil {
		refuse("the batch has neither texts nor integers")
	}
	return sets{b, shingle}
}

func (s sets) Len() int { return s.count }

func (s sets) appendSet(dst []uint64, i int) []uint64 {
	for _, text := range s.textsOf(i) {
		switch {
		case isMissing(text):
		case s.shingle == nil:
			dst = append(dst, xxh3.HashString(text))
		default:
			dst = s.shingle(dst, text)
		}
	}
	return append(dst, s.integersOf(i)...)
}

func (s sets) Read(records []int, visit func([]uint64)) error {
	var set []uint64
	for _, i := range records {
		set = s.appendSet(set[:0], i)
		visit(set)
	}
	return nil
}

var setSpec = shingle.MustParse("set")

func specOf(name *C.char) shingle.Spec {
	spec, err := shingle.Parse(cmp.Or(C.GoString(name), "word:5"))
	if err != nil {
		refuse("%w", err)
	}
	return spec
}
