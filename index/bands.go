// Package index finds the items that share a band key with a query.
package index

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/simband/simband/internal/flat"
	"github.com/simband/simband/internal/parallel"
)

// Bands maps band keys to ids, for any family. It takes about 9 bytes for each
// item in each band, in a few flat arrays that the garbage collector does not
// scan. It is safe for concurrent use.
//
// Keys can be any integers. They are compared by a 61-bit hash, so a query
// meets an item of another key about once in 2⁶¹ items and bands.
type Bands struct {
	bands int
	ids   []uint64
	table *flat.Table
}

// BuildBands returns the index of the items with the given ids. keys holds the
// key of each band for the first item, then for the second, and so on.
func BuildBands(ctx context.Context, bands int, ids, keys []uint64) (*Bands, error) {
	if bands < 1 || len(keys)%bands != 0 || len(keys)/bands != len(ids) {
		return nil, fmt.Errorf("%d keys for %d ids in %d bands, want one for each id in each band", len(keys), len(ids), bands)
	}
	if len(ids) > flat.MaxRows {
		return nil, fmt.Errorf("%d items, but an index holds at most %d", len(ids), flat.MaxRows)
	}
	b := flat.NewBuilder(bands, len(ids))
	for row := range ids {
		b.Set(row, keys[row*bands:][:bands])
	}
	table, err := b.Build(ctx, parallel.Workers(0))
	if err != nil {
		return nil, err
	}
	return &Bands{bands, slices.Clone(ids), table}, nil
}

// Len returns the number of items.
func (ix *Bands) Len() int { return len(ix.ids) }

type lookup struct {
	hashes []uint64
	rows   []uint32
}

var lookups = sync.Pool{New: func() any { return new(lookup) }}

// Candidates appends to dst the ids of the items that have keys[b] in some band
// b, each once and in ascending order. It allocates only to grow dst.
func (ix *Bands) Candidates(dst, keys []uint64) ([]uint64, error) {
	if len(keys) != ix.bands {
		return dst, fmt.Errorf("the query has %d keys, the index has %d bands", len(keys), ix.bands)
	}
	l := lookups.Get().(*lookup)
	defer lookups.Put(l)
	l.hashes = l.hashes[:0]
	for _, key := range keys {
		l.hashes = append(l.hashes, flat.Hash(key))
	}
	l.rows = ix.table.Lookup(l.rows[:0], l.hashes)
	at := len(dst)
	for _, row := range l.rows {
		dst = append(dst, ix.ids[row])
	}
	slices.Sort(dst[at:])
	return dst[:at+len(slices.Compact(dst[at:]))], nil
}
