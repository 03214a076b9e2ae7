package main

// #include "bridge.h"
import "C"

import (
	"sync"
	"sync/atomic"

	"github.com/simband/simband/index"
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
