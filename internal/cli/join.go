package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/simband/simband/dedup"
	"github.com/simband/simband/internal/corpus"
	"github.com/simband/simband/kernels/cpu"
)

// joinFlags are those that dedup and pairs share.
type joinFlags struct {
	input inputFlags
	space spaceFlags
	json  bool
}

func (f *joinFlags) register(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines")
	f.space.register(cmd, 3, "under hamming, the most bits in which a pair differs")
	f.input.register(cmd)
}

// A join compares the records of a corpus with each other. Under hamming, the
// similarities in its results are distances.
type join interface {
	groups(ctx context.Context, connected bool) ([]dedup.Group, error)
	pairs(ctx context.Context, visit func(dedup.Pair) error) error
	fmt.Stringer // what it compares, and how
}

// open checks the flags, and finds the records.
func (f *joinFlags) open(cmd *cobra.Command, inputs []string) (*corpus.Corpus, join, error) {
	if err := f.space.parse(cmd, &f.input); err != nil {
		return nil, nil, err
	}
	if isVectorMetric(f.space.metric) {
		return nil, nil, usagef("%s takes the metrics jaccard and hamming: for vectors, build an index, and search it with --threshold or --radius", cmd.Name())
	}
	c, err := corpus.Open(cmd.Context(), inputs, f.input.Options)
	if err != nil || f.space.metric == jaccard {
		return c, setJoin{c, f}, err
	}
	ix, err := f.space.newCodes(cmd, c, &f.input, nil)
	if err != nil {
		c.Close()
		return nil, nil, err
	}
	return c, codeJoin{c, codeFront(ix), f.space.radius}, nil
}

type setJoin struct {
	corpus *corpus.Corpus
	*joinFlags
}

func (j setJoin) options(connected bool) dedup.Options {
	s := j.space
	return dedup.Options{Threshold: s.goal.Threshold, Bands: s.banding.Bands, Rows: s.banding.Rows, Seed: s.seed, Connected: connected}
}

func (j setJoin) groups(ctx context.Context, connected bool) ([]dedup.Group, error) {
	return dedup.Groups(ctx, j.corpus, j.options(connected))
}

func (j setJoin) pairs(ctx context.Context, visit func(dedup.Pair) error) error {
	return dedup.Pairs(ctx, j.corpus, j.options(false), visit)
}

func (j setJoin) String() string {
	b, threshold := j.space.banding, j.space.goal.Threshold
	return fmt.Sprintf("%v shingles at threshold %v: %s, on %s",
		j.input.Shingle, threshold, describeBands(b.Bands, b.Rows, b.Probability(threshold)), cpu.Tier())
}
