package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/simband/simband/dedup"
	"github.com/simband/simband/internal/corpus"
	"github.com/simband/simband/kernels/cpu"
	"github.com/simband/simband/kernels/shingle"
	"github.com/simband/simband/tune"
)

const inputHelp = `An INPUT is one of:
  a directory   each text file in it is a record, and its path is its id; if
                most of its bytes are .jsonl files, their rows are the records
  JSON Lines    each row is a record
  plain text    each line of one file is a record, or each of several files
  -             standard input
A record without an id has its number, from 0 and across all inputs.`

func needInputs(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usagef("name at least one input: a directory, a file, or - for standard input")
	}
	return nil
}

// inputFlags say how records are read.
type inputFlags struct {
	corpus.Options
	shingle, encoding string
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.shingle, "shingle", "word:5", "how a record becomes a set: word:N, char:N, or set for a JSON list")
	flags.StringVar(&f.Field, "field", "text", "the JSON field to compare")
	flags.StringVar(&f.IDField, "id-field", "id", "the JSON field that names a record")
	flags.StringVar(&f.Unit, "unit", "", "what a record of plain text is: file or line")
	flags.StringVar(&f.Format, "format", "", "jsonl or text, where a file's name and first line mislead")
	flags.StringVar(&f.encoding, "encoding", "", "the encoding of files without a byte-order mark (default UTF-8)")
	flags.IntVar(&f.Threads, "threads", 0, "how many threads to use (default one per CPU)")
}

// parse checks the flags, and completes f.Options.
func (f *inputFlags) parse(cmd *cobra.Command) (err error) {
	if f.Shingle, err = shingle.Parse(f.shingle); err != nil {
		return usageError{err}
	}
	if f.encoding != "" {
		if f.Charset, err = corpus.FindCharset(f.encoding); err != nil {
			return usageError{err}
		}
	}
	switch {
	case !slices.Contains([]string{"", corpus.ByFile, corpus.ByLine}, f.Unit):
		return usagef("unit is %q, want file or line", f.Unit)
	case !slices.Contains([]string{"", corpus.JSONLines, corpus.PlainText}, f.Format):
		return usagef("format is %q, want jsonl or text", f.Format)
	case f.Unit == corpus.ByFile && f.Format == corpus.JSONLines:
		return usagef("--unit file reads whole files as text, so it cannot go with --format jsonl")
	case f.Field == "" || f.IDField == "":
		return usagef("a field's name cannot be empty")
	case f.Threads < 0:
		return usagef("threads is %d, want a positive number", f.Threads)
	}
	if !cmd.Flags().Changed("id-field") {
		f.IDField = "" // the default one may be absent
	}
	f.Stdin = cmd.InOrStdin()
	return nil
}

// bandFlags say which pairs to find.
type bandFlags struct {
	goal    tune.Goal
	seed    uint64
	banding tune.Banding
}

func (f *bandFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.goal.Threshold, "threshold", 0.8, "the least Jaccard similarity of a pair, above 0 and at most 1")
	flags.Float64Var(&f.goal.Recall, "recall", 0.99, "the share of the pairs at the threshold to find")
	flags.IntVar(&f.goal.Bands, "bands", 0, "the number of bands (default chosen for the recall)")
	flags.IntVar(&f.goal.Rows, "rows", 0, "the rows in each band (default chosen for the recall)")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the hash functions")
}

// parse checks the flags, and sets f.banding.
func (f *bandFlags) parse(cmd *cobra.Command) (err error) {
	// To the library, a zero asks for the default.
	for _, name := range []string{"threshold", "recall", "bands", "rows"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && (flag.Value.String() == "0" || flag.Value.String() == "-0") {
			return usagef("%s is 0, want a number above 0", name)
		}
	}
	if f.banding, err = tune.Choose(f.goal); err != nil {
		return usageError{err}
	}
	return nil
}

// joinFlags are those that dedup and pairs share.
type joinFlags struct {
	input inputFlags
	bands bandFlags
	json  bool
}

func (f *joinFlags) register(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines")
	f.bands.register(cmd)
	f.input.register(cmd)
}

// open checks the flags, and finds the records.
func (f *joinFlags) open(cmd *cobra.Command, inputs []string) (*corpus.Corpus, dedup.Options, error) {
	if err := f.bands.parse(cmd); err != nil {
		return nil, dedup.Options{}, err
	}
	if err := f.input.parse(cmd); err != nil {
		return nil, dedup.Options{}, err
	}
	b := f.bands
	c, err := corpus.Open(cmd.Context(), inputs, f.input.Options)
	return c, dedup.Options{Threshold: b.goal.Threshold, Bands: b.banding.Bands, Rows: b.banding.Rows, Seed: b.seed, Threads: f.input.Threads}, err
}

// summarise says how the input was read and searched.
func (f *joinFlags) summarise(cmd *cobra.Command, c *corpus.Corpus) {
	for _, line := range c.Summary() {
		report(cmd, "%s", line)
	}
	b, threshold := f.bands.banding, f.bands.goal.Threshold
	report(cmd, "compared %v shingles at threshold %v: %s of %s, recall %.4f, on %s",
		f.input.Shingle, threshold, corpus.Count(b.Bands, "band"), corpus.Count(b.Rows, "row"), b.Probability(threshold), cpu.Tier())
}
