package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/simband/simband/internal/parallel"
	"github.com/simband/simband/kernels/digest"
	"github.com/simband/simband/kernels/shingle"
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
		case unsafe.StringData(text) == nil:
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

// appendSHA1 appends the hashes that datasketch would take of some texts.
func appendSHA1(dst []uint64, spec shingle.Spec, texts []string) []uint64 {
	missing := func(text string) bool { return unsafe.StringData(text) == nil }
	if spec == setSpec && !slices.ContainsFunc(texts, missing) { // they go across the lanes together
		at := len(dst)
		dst = slices.Grow(dst, len(texts))[:at+len(texts)]
		digest.SHA1(dst[at:], texts)
		return dst
	}
	for _, text := range texts {
		if !missing(text) {
			dst = spec.AppendSHA1(dst, unsafe.Slice(unsafe.StringData(text), len(text)))
		}
	}
	return dst
}

func spell(integers []uint64) (digits []string) {
	for _, n := range integers {
		digits = append(digits, strconv.FormatInt(int64(n), 10))
	}
	return digits
}

// during calls work with a context that ends if the caller asks to stop.
func (b *batch) during(work func(context.Context) error) error {
	if b.stop == nil {
		return work(context.Background())
	}
	ctx, cancel := context.WithCancel(context.Background())
	gone := make(chan struct{})
	defer func() { // the flag must not be read after the call
		cancel()
		<-gone
	}()
	if atomic.LoadInt32(b.stop) != 0 {
		cancel()
	}
	go func() {
		defer close(gone)
		for atomic.LoadInt32(b.stop) == 0 {
			select {
			case <-ctx.Done():
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
		cancel()
	}()
	return work(ctx)
}

// each calls work for runs of the records, on all CPUs.
func (b *batch) each(work func(lo, hi int) error) error {
	if b.count <= 4 { // waking a thread would take longer
		return work(0, b.count)
	}
	return b.during(func(ctx context.Context) error {
		return parallel.Ranges(ctx, parallel.Workers(0), b.count, 256, func(_, lo, hi int) error { return work(lo, hi) })
	})
}
