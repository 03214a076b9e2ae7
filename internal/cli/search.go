package cli

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/simband/simband/index"
	"github.com/simband/simband/internal/corpus"
	"github.com/simband/simband/internal/parallel"
)

type searchFlags struct {
	storeFlags
	input     inputFlags
	query     index.Query
	threshold float64
	radius    int
	ranged    bool
}

func searchCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "search INDEX QUERIES...",
		Short: "Find each query's neighbours in a saved index",
		Long: `Prints the ten best hits of each query. With --threshold or --radius it prints
all that qualify, unless -k is given too. Queries are read as the index's records
were.

Under jaccard, the top hits are those that the bands find, so items far below
the index's threshold are left out. --recall or --exact scans for those.`,
		Example: `  simband search pages.simband queries.jsonl -k 3 --json
  echo 'a line of text' | simband search pages.simband - --threshold 0.7
  simband search codes.simband queries.npy --radius 3`,
		Args: needArgs(2, "an index, and then the queries: a file, a directory, or - for standard input"),
		RunE: action(f.run),
	}
	flags := cmd.Flags()
	flags.IntVarP(&f.query.K, "k", "k", 0, "the most hits for a query (default 10, or all within a bound)")
	flags.Float64Var(&f.threshold, "threshold", 0, "under jaccard, the least similarity of a hit")
	flags.IntVar(&f.radius, "radius", 0, "under hamming, the most bits in which a hit differs")
	flags.Float64Var(&f.query.Recall, "recall", 0, "the share of the true hits to find, by a scan where the bands cannot")
	flags.BoolVar(&f.query.Exact, "exact", false, "compare each query with every item")
	f.input.registerAsIndexed(cmd)
	f.register(cmd)
	return cmd
}

func (f *searchFlags) run(cmd *cobra.Command, args []string) error {
	start, ctx := time.Now(), cmd.Context()
	if err := cmp.Or(refuseZero(cmd, "k", "recall"), f.input.parse(cmd)); err != nil {
		return err
	}
	saved, err := f.open(cmd, args[0])
	if err != nil {
		return err
	}
	defer func() { _ = saved.Close() }()
	ix, err := frontOf(saved, args[0])
	if err != nil {
		return err
	}
	if err := f.checkAgainst(cmd, ix); err != nil {
		return err
	}
	c, err := f.openInputs(ctx, cmd, ix, &f.input, args[1:])
	if err != nil {
		return err
	}
	defer c.Close()
	// A bad query stops the run before anything is printed.
	for lo := 0; lo < c.Len() && err == nil; lo += roundPlaces {
		_, err = ix.read(ctx, c, lo)
	}
	if err != nil {
		return err
	}
	if err := c.Check(); err != nil {
		return err
	}
	before := ix.Stats()
	hits, err := f.searchAll(ctx, newPrinter(cmd, f.json), ix, c)
	if err != nil {
		return err
	}
	reportInput(cmd, c, 0)
	report(cmd, "searched %s: %v", corpus.Count(ix.Len(), "item"), ix)
	if ix.sets != nil && ix.sets.Options().Keep == index.KeepBands {
		report(cmd, "the index keeps only band keys: its hits are candidates, which may be below any threshold")
	} else if ix.sets != nil && !f.ranged && !f.query.Exact && f.query.Recall == 0 {
		report(cmd, "items below the threshold may be left out: --exact or --recall finds them")
	}
	report(cmd, "found %s for %s; %.1f candidates a query (%.2f s)", corpus.Count(hits, "hit"), corpus.Count(c.Records(), "record"),
		float64(ix.Stats().Candidates-before.Candidates)/float64(max(c.Records(), 1)), time.Since(start).Seconds())
	return nil
}

// checkAgainst has the index judge the flags, on a query that finds next to nothing.
func (f *searchFlags) checkAgainst(cmd *cobra.Command, ix front) (err error) {
	f.ranged = cmd.Flags().Changed("threshold") || cmd.Flags().Changed("radius")
	var blank []uint64
	if ix.sets != nil {
		err = refuse(cmd, "to the metric jaccard: use --threshold", "radius")
	} else {
		blank, err = make([]uint64, (ix.codes.Options().Bits+63)/64), refuse(cmd, "to the metric hamming: use --radius", "threshold")
	}
	if err == nil {
		_, err = f.search(ix, blank)
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}

func (f *searchFlags) search(ix front, item []uint64) ([]index.Hit, error) {
	switch {
	case ix.sets != nil && f.ranged:
		return ix.sets.Within(nil, item, f.threshold, f.query)
	case ix.sets != nil:
		return ix.sets.Search(nil, item, f.query)
	case len(item) == 0:
		return nil, nil
	case f.ranged:
		return ix.codes.Within(nil, item, f.radius, f.query)
	}
	return ix.codes.Search(nil, item, f.query)
}

// searchAll prints each query's hits, and returns how many there are in all.
func (f *searchFlags) searchAll(ctx context.Context, p *printer, ix front, c *corpus.Corpus) (total int, err error) {
	workers := parallel.Workers(0)
	for lo := 0; lo < c.Len(); lo += roundPlaces {
		items, err := ix.read(ctx, c, lo)
		if err != nil {
			return 0, err
		}
		// Any query may hit every item, so only a few are answered at a time.
		for at, step := 0, 32*workers; at < len(items); at += step {
			found := make([][]index.Hit, min(step, len(items)-at))
			err := parallel.For(ctx, workers, len(found), func(_, i int) (err error) {
				found[i], err = f.search(ix, items[at+i])
				return err
			})
			for i := 0; i < len(found) && err == nil; i++ {
				if place := lo + at + i; c.IsRecord(place) {
					total, err = total+len(found[i]), printHits(p, ix.metric, c.ID(place), name(ix, found[i]))
				}
			}
			if err != nil {
				return 0, err
			}
		}
	}
	return total, p.flush()
}
