package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/simband/simband/index"
	"github.com/simband/simband/kernels/shingle"
)

// A handle is a number that is never used again, so a stale one is an error and not a fault.
var (
	handles    sync.Map
	lastHandle atomic.Uint64
)

func register(ix index.Index, err error, out *C.simband_index) error {
	if err == nil {
		*out = C.simband_index(lastHandle.Add(1))
		handles.Store(*out, ix)
	}
	return err
}

// withIndex is guard for work on an index.
func withIndex(handle C.simband_index, work func(index.Index) error) C.int {
	return guard(func() error {
		ix, ok := handles.Load(handle)
		if !ok {
			return index.ErrClosed
		}
		return work(ix.(index.Index))
	})
}

func newIndex(o *C.simband_options) (index.Index, error) {
	seed, bands, rows, recall := uint64(o.seed), int(o.bands), int(o.rows), float64(o.recall)
	switch metric := cmp.Or(C.GoString(o.metric), "jaccard"); metric {
	case "jaccard":
		return index.NewSets(index.SetOptions{Threshold: float64(o.threshold), Recall: recall, Bands: bands, Rows: rows, Seed: seed,
			Shingle: specOf(o.shingle), Key: keyOf(o.key), Keep: index.Keep(C.GoString(o.keep)), Hashes: int(o.hashes), Bits: int(o.bits)})
	case "hamming":
		return index.NewCodes(index.CodeOptions{Bits: int(o.bits), Family: C.GoString(o.family), Seed: seed, Shingle: specOf(o.shingle),
			Key: keyOf(o.key), Radius: int(o.radius), Recall: recall, Bands: bands, Rows: rows})
	case "cosine", "l2", "dot":
		return index.NewVectors(index.VectorOptions{Dim: int(o.dim), Metric: index.Metric(metric), Recall: recall, Bits: int(o.bits),
			Family: C.GoString(o.family), Seed: seed, Bands: bands, Rows: rows, Width: float64(o.width)})
	case "bands":
		return index.NewBands(index.BandOptions{Bands: bands, Scheme: C.GoString(o.family)})
	default:
		return nil, fmt.Errorf("metric is %q, want jaccard, cosine, l2, dot, hamming or bands", metric)
	}
}

//export simband_index_new
func simband_index_new(o *C.const_options, out *C.simband_index) C.int {
	return guard(func() error {
		*result("index", out) = 0
		ix, err := newIndex(sized("options", o))
		return register(ix, err, out)
	})
}

//export simband_index_open
func simband_index_open(path *C.const_char, key *C.const_uint8, out *C.simband_index) C.int {
	return guard(func() error {
		*result("index", out) = 0
		ix, err := index.Open(C.GoString(result("path", path)), index.OpenOptions{Key: keyOf(key)})
		return register(ix, err, out)
	})
}

//export simband_index_close
func simband_index_close(handle C.simband_index) C.int {
	return withIndex(handle, func(ix index.Index) error {
		handles.Delete(handle)
		return ix.Close()
	})
}

//export simband_index_options
func simband_index_options(handle C.simband_index, p *C.simband_options) C.int {
	return withIndex(handle, func(ix index.Index) error {
		out := sized("options", result("o", p))
		set := func(metric, family string, spec shingle.Spec, seed uint64, recall float64, bands, rows, bits int) {
			*out = C.simband_options{size: out.size, metric: constant(metric), family: constant(family), shingle: constant(spec.String()),
				seed: C.uint64_t(seed), recall: C.double(recall), bands: C.int32_t(bands), rows: C.int32_t(rows), bits: C.int32_t(bits)}
		}
		switch ix := ix.(type) {
		case *index.Sets:
			o := ix.Options()
			set("jaccard", "minhash", o.Shingle, o.Seed, o.Recall, o.Bands, o.Rows, o.Bits)
			out.threshold, out.keep, out.hashes = C.double(o.Threshold), constant(string(o.Keep)), C.int32_t(o.Hashes)
		case *index.Codes:
			o := ix.Options()
			set("hamming", o.Family, o.Shingle, o.Seed, o.Recall, o.Bands, o.Rows, o.Bits)
			if out.radius = C.int32_t(o.Radius); o.Family != "simhash" {
				out.shingle = nil
			}
		case *index.Vectors:
			o := ix.Options()
			set(string(o.Metric), o.Family, shingle.Spec{}, o.Seed, o.Recall, o.Bands, o.Rows, o.Bits)
			out.dim, out.width, out.shingle = C.int32_t(o.Dim), C.double(o.Width), nil
		case *index.Bands:
			set("bands", ix.Options().Scheme, shingle.Spec{}, 0, 0, ix.Options().Bands, 0, 0)
			out.shingle = nil
		}
		return nil
	})
}
