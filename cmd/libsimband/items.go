package main

// #include "bridge.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/simband/simband/index"
)

// vectorsFor returns a batch's rows, one after another.
func (b *batch) vectorsFor(ix *index.Vectors) []float32 {
	if dim := ix.Options().Dim; b.count > 0 && b.rowBytes != 4*dim {
		refuse("a vector has %v dimensions, the index has %d", float64(b.rowBytes)/4, dim)
	}
	return view[float32]("rows", unsafe.SliceData(b.rows), C.size_t(len(b.rows)/4))
}

// codesFor returns a batch's codes, one after another: its rows, or the fingerprints of its texts.
func (b *batch) codesFor(ix *index.Codes) ([]uint64, error) {
	o := ix.Options()
	if b.hasOneTextEach() {
		codes := make([]uint64, b.count)
		return codes, b.each(func(lo, hi int) (err error) {
			for i := lo; i < hi && err == nil; i++ {
				if isMissing(b.texts[i]) {
					return fmt.Errorf("record %d has no text, so it has no fingerprint", i)
				}
				_, err = ix.Fingerprint(codes[i:i], b.texts[i])
			}
			return err
		})
	}
	words := (o.Bits + 63) / 64
	if b.count > 0 && b.rowBytes != (o.Bits+7)/8 && b.rowBytes != 8*words {
		return nil, fmt.Errorf("a code has %d bits, the index has %d", 8*b.rowBytes, o.Bits)
	}
	codes := make([]uint64, 0, b.count*words)
	for i := range b.count {
		for some := range slices.Chunk(b.row(i), 8) {
			var word [8]byte
			copy(word[:], some)
			codes = append(codes, binary.LittleEndian.Uint64(word[:]))
		}
	}
	return codes, nil
}

// appendKeys cuts a row into a key for each band.
func appendKeys(dst []uint64, row []byte, bands int) []uint64 {
	if len(row) == 0 || len(row)%bands != 0 {
		refuse("a row of %d bytes cannot be cut into %d bands", len(row), bands)
	}
	for piece := range slices.Chunk(row, len(row)/bands) {
		if len(piece) == 8 {
			dst = append(dst, binary.NativeEndian.Uint64(piece))
		} else {
			dst = append(dst, xxh3.Hash(piece))
		}
	}
	return dst
}
