// Package flat is the band table: it maps each band's keys to row numbers, in
// two arrays that hold no pointer.
//
// A key is mixed, and the top 61 bits of that hash stand for it. With r bits
// for a row number, the first r-3 of them choose a cell of the band's
// directory. The other 64-r share a word with the row, the posting:
//
//	hash       │ cell: r-3 │      rest: 64-r      │ 3 dropped
//	                 │     ╰──────────╮
//	directory  … │ 40 │ 46 │ …        │
//	                 │                ▼
//	postings     40: │      rest: 64-r      │ row: r │  41: …
//
// So a posting costs 8 bytes, and the directory at most one more, yet a key
// meets a stranger only once in 2⁶¹ comparisons. A cell averages 4 to 8
// postings, about one cache line. They are sorted, which makes a bucket, the
// rows of one key, a contiguous run in ascending order.
package flat

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/simband/simband/internal/rng"
)

// MaxRows is the most rows that a table holds.
const MaxRows = math.MaxInt32

const (
	cellShift = 3 // a cell per 2³ row numbers
	hashMask  = ^uint64(1<<cellShift - 1)
)

// Hash returns what stands for key in a table.
func Hash(key uint64) uint64 { return rng.Mix(key) & hashMask }

// A Table does not change once it is built.
type Table struct {
	bands, rows int
	cellBits    uint
	directory   []uint32 // per band, where each cell starts, and the last one ends
	postings    []uint64 // per band, one for each row
}

func newTable(bands, rows int) Table {
	return Table{bands: bands, rows: rows, cellBits: uint(max(bits.Len(uint(max(rows, 1)-1)), cellShift) - cellShift)}
}

func (t *Table) cells() int      { return 1 << t.cellBits }
func (t *Table) rowMask() uint64 { return 1<<(t.cellBits+cellShift) - 1 }

// cell returns the cell of a hash. The two shifts allow for cellBits of 0.
func (t *Table) cell(hash uint64) int { return int(hash >> 1 >> ((63 - t.cellBits) & 63)) }

func (t *Table) band(b int) (directory []uint32, postings []uint64) {
	return t.directory[b*(t.cells()+1):][:t.cells()+1], t.postings[b*t.rows:][:t.rows]
}

// Bytes returns the table's size in memory.
func (t *Table) Bytes() int { return 4*len(t.directory) + 8*len(t.postings) }

// batch is how many buckets a lookup has on their way from memory at once.
const batch = 32

// Lookup appends to dst the rows that have hashes[b] in band b, for every band.
// A row comes once for each band that it matches.
func (t *Table) Lookup(dst []uint32, hashes []uint64) []uint32 {
	if t.rows == 0 {
		return dst
	}
	var spans [batch][2]uint32
	for first := 0; first < len(hashes); first += batch {
		some := hashes[first:min(first+batch, len(hashes))]
		// No branch in these two loops waits for memory, so their cache misses
		// overlap: first those of all cells, then those of all postings.
		for i, h := range some {
			spans[i] = [2]uint32(t.directory[(first+i)*(t.cells()+1)+t.cell(h):])
		}
		var touched uint64
		for i := range some {
			at := (first + i) * t.rows
			touched += t.postings[at+min(int(spans[i][0]), t.rows-1)] + t.postings[at+max(int(spans[i][1]), 1)-1]
		}
		keep(touched)
		for i, h := range some {
			cell := t.postings[(first+i)*t.rows:][spans[i][0]:spans[i][1]]
			dst = appendBucket(dst, cell, h<<t.cellBits, t.rowMask())
		}
	}
	return dst
}

// keep stops the compiler from dropping loads that only warm the cache.
//
//go:noinline
func keep(uint64) {}

// appendBucket appends the rows of the postings in cell that start with rest.
func appendBucket(dst []uint32, cell []uint64, rest, rowMask uint64) []uint32 {
	if len(cell) > 32 { // the bucket may lie behind a huge one
		skip, _ := slices.BinarySearch(cell, rest)
		end, _ := slices.BinarySearch(cell, rest|rowMask)
		cell = cell[skip:min(end+1, len(cell))]
	}
	for _, p := range cell {
		if row := p ^ rest; row <= rowMask {
			dst = append(dst, uint32(row))
		}
	}
	return dst
}

// Shared yields each bucket of a band that has two rows or more. The slice is
// reused.
func (t *Table) Shared(band int) iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		directory, postings := t.band(band)
		mask := t.rowMask()
		var rows []uint32
		// Most rows are alone, so this looks for equal neighbours first, and only
		// then for the end of their cell.
		for i, cell := 0, 0; i+1 < len(postings); i++ {
			if postings[i]^postings[i+1] > mask {
				continue
			}
			for int(directory[cell+1]) <= i {
				cell++
			}
			rows = rows[:0]
			for _, p := range postings[i:directory[cell+1]] {
				if p^postings[i] > mask {
					break
				}
				rows = append(rows, uint32(p&mask))
			}
			if i += len(rows) - 1; len(rows) > 1 && !yield(rows) {
				return
			}
		}
	}
}
