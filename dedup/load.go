package dedup

import (
	"context"
	"slices"

	"github.com/simband/simband/internal/parallel"
	"github.com/simband/simband/internal/sets"
)

// load reads the sets of some nodes again, which are ascending, and sorts them.
func (p *probe) load(nodes []uint32) error {
	records := make([]int, len(nodes))
	for i, x := range nodes {
		records[i] = p.records[x]
	}
	return read(p.corpus, records, func(i int, set []uint64) { p.sets[nodes[i]] = p.store.add(set) })
}

// loadAll is load on all workers.
func (j *join) loadAll(ctx context.Context, nodes []uint32) error {
	return parallel.Ranges(ctx, len(j.probes), len(nodes), readBatch, func(worker, lo, hi int) error {
		return j.probes[worker].load(nodes[lo:hi])
	})
}

// schedule returns the ascending nodes of runs of small components, which one
// worker reads, and of large ones, which all do.
func (j *join) schedule() (runs, crowds [][]uint32) {
	var run []uint32
	size := min(len(j.records)/(16*len(j.probes)), readBatch/4)
	for i := range j.components {
		if nodes := j.members.at(i); len(nodes) > readBatch/2 {
			crowds = append(crowds, nodes)
		} else {
			run = append(run, nodes...)
		}
		if len(run) > size || len(run) > 0 && i == len(j.components)-1 {
			slices.Sort(run)
			runs, run = append(runs, run), nil
		}
	}
	return runs, crowds
}

// A setStore keeps sorted sets side by side in large blocks.
type setStore struct {
	sorter sets.Sorter
	block  []uint64 // the newest one, as far as it is used
}

func (s *setStore) add(set []uint64) []uint64 {
	if len(set) > cap(s.block)-len(s.block) {
		size := min(2*cap(s.block)+4096, 1<<19)
		if len(set) > size/8 {
			return s.sorter.Append(nil, set)
		}
		s.block = make([]uint64, 0, size)
	}
	at := len(s.block)
	s.block = s.sorter.Append(s.block, set)
	return s.block[at:]
}

// reuse lets new sets overwrite the old ones.
func (s *setStore) reuse() { s.block = s.block[:0] }
