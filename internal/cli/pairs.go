package cli

import (
	"cmp"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/simband/simband/dedup"
	"github.com/simband/simband/internal/corpus"
)

func pairsCommand() *cobra.Command {
	var f joinFlags
	cmd := &cobra.Command{
		Use:   "pairs INPUT...",
		Short: "List the pairs of similar records",
		Long: `Prints each pair of records at or above the threshold once, after its exact
similarity, with tabs between them. Under --metric hamming, it prints those
within the radius, after their distance.

` + inputHelp,
		Example: `  simband pairs titles.txt --shingle char:4 --threshold 0.6
  simband pairs baskets.jsonl --field items --shingle set --json`,
		Args: needInputs,
		RunE: action(f.runPairs),
	}
	f.register(cmd)
	return cmd
}

func (f *joinFlags) runPairs(cmd *cobra.Command, inputs []string) error {
	start := time.Now()
	c, j, err := f.open(cmd, inputs)
	if err != nil {
		return err
	}
	defer c.Close()

	// All records have been read by the time of the first pair.
	p, check, count := newPrinter(cmd, f.json), sync.OnceValue(c.Check), 0
	err = j.pairs(cmd.Context(), func(pair dedup.Pair) error {
		if err := check(); err != nil {
			return err
		}
		count++
		a, b := c.ID(pair.A), c.ID(pair.B)
		if p.json {
			return p.text(`{"a":`).id(a).text(`,"b":`).id(b).score(pair.Similarity, f.space.metric).text("}").end()
		}
		return p.score(pair.Similarity, f.space.metric).text("\t").id(a).text("\t").id(b).end()
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(check(), p.flush()); err != nil {
		return err
	}
	reportInput(cmd, c, 0)
	report(cmd, "compared %v", j)
	report(cmd, "found %s among %s (%.2f s)", corpus.Count(count, "pair"), corpus.Count(c.Records(), "record"), time.Since(start).Seconds())
	return nil
}
