package flat

import "slices"

// A Probe names a bucket: a band, and the [Hash] of a key.
type Probe struct {
	Hash uint64
	Band int
}

// batch is how many buckets a lookup has on their way from memory at once.
const batch = 32

// Lookup appends to dst the rows of each probe's bucket.
func (t *Table) Lookup(dst []uint32, probes []Probe) []uint32 {
	if t.rows == 0 {
		return dst
	}
	var spans [batch][2]uint32
	directory, postings, rows, stride := t.directory, t.postings, uint32(t.rows), t.cells()+1
	for len(probes) > 0 {
		some := probes[:min(batch, len(probes))]
		probes = probes[len(some):]
		// No branch in these two loops waits for memory, so their cache misses
		// overlap: first those of all cells, then those of all postings.
		for i, p := range some {
			spans[i] = [2]uint32(directory[p.Band*stride+t.cell(p.Hash):])
		}
		var touched uint64
		for i, p := range some {
			at := p.Band * int(rows)
			touched += postings[at+int(min(spans[i][0], rows-1))] + postings[at+int(min(spans[i][1]-1, rows-1))]
		}
		Keep(touched)
		for i, p := range some {
			if lo, hi := spans[i][0], spans[i][1]; lo <= hi && hi <= rows {
				dst = t.appendBucket(dst, postings[p.Band*int(rows):][lo:hi], p.Hash<<(t.cellBits&63))
			}
		}
	}
	return dst
}

// Keep stops the compiler from dropping loads that only warm the cache.
//
//go:noinline
func Keep(uint64) {}

// appendBucket appends the rows of the postings in cell that start with rest.
func (t *Table) appendBucket(dst []uint32, cell []uint64, rest uint64) []uint32 {
	if len(cell) > 32 { // the bucket may lie behind a huge one
		skip, _ := slices.BinarySearch(cell, rest)
		end, _ := slices.BinarySearch(cell[skip:], rest|t.rowMask())
		cell = cell[skip:min(skip+end+1, len(cell))]
	}
	rows := uint64(t.rows)
	for _, p := range cell {
		if row := p ^ rest; row < rows {
			dst = append(dst, uint32(row))
		}
	}
	return dst
}
