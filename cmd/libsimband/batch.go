package main

// #include "bridge.h"
import "C"

import (
	"slices"
	"unsafe"
)

// A batch is a simband_batch, in the caller's memory. A simband_text is laid out as a string.
type batch struct {
	count                       int
	texts                       []string
	integers                    []uint64
	textOffsets, integerOffsets []uint64
	rows                        []byte
	rowBytes                    int
	stop                        *int32
}

func batchOf(p *C.simband_batch) *batch {
	if p == nil {
		refuse("the batch is NULL")
	}
	sized("batch", p)
	if p.count >= 1<<31 {
		refuse("the batch has %d records, want fewer than 2^31", p.count)
	}
	b := &batch{count: int(p.count), rowBytes: int(p.row_bytes), stop: (*int32)(unsafe.Pointer(p.stop))}
	span := func(name string, offsets *C.uint64_t, given bool) ([]uint64, C.size_t) {
		if offsets == nil && given {
			return nil, p.count
		} else if offsets == nil {
			return nil, 0
		}
		all := view[uint64](name, offsets, p.count+1)
		if !slices.IsSorted(all) {
			refuse("%s are not in ascending order", name)
		}
		return all, C.size_t(all[p.count])
	}
	var texts, integers C.size_t
	b.textOffsets, texts = span("text_offsets", p.text_offsets, p.texts != nil)
	b.integerOffsets, integers = span("integer_offsets", p.integer_offsets, p.integers != nil)
	b.texts, b.integers = view[string]("texts", p.texts, texts), view[uint64]("integers", p.integers, integers)
	b.rows = view[byte]("rows", (*byte)(p.rows), p.count, p.row_bytes)
	return b
}

func part[T any](all []T, offsets []uint64, i int) []T {
	if offsets != nil {
		return all[offsets[i]:offsets[i+1]]
	} else if all != nil {
		return all[i : i+1]
	}
	return nil
}

func (b *batch) textsOf(i int) []string    { return part(b.texts, b.textOffsets, i) }
func (b *batch) integersOf(i int) []uint64 { return part(b.integers, b.integerOffsets, i) }
func (b *batch) row(i int) []byte          { return b.rows[i*b.rowBytes:][:b.rowBytes] }

func (b *batch) hasOneTextEach() bool {
	return b.texts != nil && b.textOffsets == nil && b.integers == nil
}

func isMissing(text string) bool { return unsafe.StringData(text) == nil }
