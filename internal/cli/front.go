package cli

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/simband/simband/family"
	"github.com/simband/simband/index"
	"github.com/simband/simband/internal/corpus"
	"github.com/simband/simband/internal/parallel"
)

// A front is an index that records can be added to, and searched in.
type front struct {
	index.Index
	metric  string
	sets    *index.Sets
	codes   *index.Codes
	simHash *family.SimHash // if the codes are fingerprints
}

func setFront(ix *index.Sets) front { return front{Index: ix, metric: jaccard, sets: ix} }

func codeFront(ix *index.Codes) front {
	f := front{Index: ix, metric: hamming, codes: ix}
	if o := ix.Options(); o.Family == simHash {
		f.simHash = family.NewSimHash(family.SimHashOptions{Seed: o.Seed})
	}
	return f
}

func frontOf(ix index.Index, path string) (front, error) {
	switch ix := ix.(type) {
	case *index.Sets:
		return setFront(ix), nil
	case *index.Codes:
		return codeFront(ix), nil
	}
	return front{}, fmt.Errorf("%s: the index holds a program's own band keys, which the command cannot make from records", path)
}

// String says what the index compares, and how.
func (f front) String() string {
	if f.sets != nil {
		o := f.sets.Options()
		return fmt.Sprintf("%v shingles at threshold %v (%s)", o.Shingle, o.Threshold, describeBands(o.Bands, o.Rows, reach(o.Bands, o.Rows, o.Threshold)))
	}
	switch o := f.codes.Options(); o.Family {
	case simHash:
		return fmt.Sprintf("64-bit SimHash fingerprints of %v shingles", o.Shingle)
	case bitSample:
		return fmt.Sprintf("codes of %d bits, sampled for radius %d (%s)",
			o.Bits, o.Radius, describeBands(o.Bands, o.Rows, reach(o.Bands, o.Rows, 1-float64(o.Radius)/float64(o.Bits))))
	default:
		return fmt.Sprintf("codes of %d bits", o.Bits)
	}
}

// roundPlaces is how many places are read at a time.
const roundPlaces = 1 << 12

// read returns the set or the code of each place from lo on, for one round. One
// without text has none.
func (f front) read(ctx context.Context, c *corpus.Corpus, lo int) ([][]uint64, error) {
	items := make([][]uint64, min(roundPlaces, c.Len()-lo))
	return items, parallel.Ranges(ctx, parallel.Workers(0), len(items), 512, func(_, from, to int) error {
		places := make([]int, to-from)
		for i := range places {
			places[i] = lo + from + i
		}
		return c.Read(places, func(set []uint64) {
			if f.simHash != nil && len(set) > 0 {
				items[from] = []uint64{f.simHash.Set(set)}
			} else {
				items[from] = slices.Clone(set)
			}
			from++
		})
	})
}

// batchWords is how much is read before it is added: 128 MiB.
const batchWords = 1 << 24

// addAll adds the records of a corpus. It asks for their ids in order. A record
// without text has no code, so an index of codes only loses the item with its id;
// addAll returns how many of those there were.
func (f front) addAll(ctx context.Context, c *corpus.Corpus, idOf func(place int) (uint64, error)) (deleted int, err error) {
	var ids, codes []uint64
	var sets [][]uint64
	textless := map[uint64]bool{} // whether each had an item
	for lo, words := 0, 0; lo < c.Len(); lo += roundPlaces {
		items, err := f.read(ctx, c, lo)
		if err != nil {
			return 0, err
		}
		for i, item := range items {
			if !c.IsRecord(lo + i) {
				continue
			}
			id, err := idOf(lo + i)
			if err != nil {
				return 0, err
			}
			if words += len(item); f.sets != nil {
				ids, sets = append(ids, id), append(sets, item)
			} else if len(item) > 0 {
				ids, codes = append(ids, id), append(codes, item...)
				delete(textless, id)
			} else {
				textless[id] = f.Contains(id)
			}
		}
		if words < batchWords && lo+roundPlaces < c.Len() {
			continue
		}
		if f.sets != nil {
			err = f.sets.AddBatch(ctx, ids, sets)
		} else {
			err = f.codes.AddBatch(ctx, ids, codes)
		}
		if err != nil {
			return 0, err
		}
		ids, codes, sets, words = ids[:0], codes[:0], nil, 0
	}
	for _, had := range textless {
		if had {
			deleted++
		}
	}
	_, err = f.Delete(slices.Collect(maps.Keys(textless))...)
	return deleted, cmp.Or(err, c.Check())
}
