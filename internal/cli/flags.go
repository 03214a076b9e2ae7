package cli

import (
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/simband/simband/internal/corpus"
	"github.com/simband/simband/internal/parallel"
	"github.com/simband/simband/kernels/shingle"
)

const inputHelp = `An INPUT is one of:
  a directory   each text file in it is a record, and its path is its id; if
                most of its bytes are .jsonl files, their rows are the records
  JSON Lines    each row is a record
  plain text    each line of one file is a record, or each of several files
  binary codes  with --metric hamming: rows of a uint8 .npy or a .u8bin file,
                or hexadecimal digits on each line or in a JSON field
  vectors       with --metric cosine, l2 or dot: rows of .npy, .fvecs, .bvecs,
                .fbin or .u8bin, lists in JSON Lines or Parquet, or lines of numbers
  -             standard input
A record without an id has its number, from 0 and across all inputs.`

// needArgs asks for at least n arguments.
func needArgs(n int, what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < n {
			return usagef("name %s", what)
		}
		return nil
	}
}

var needInputs = needArgs(1, "at least one input: a directory, a file, or - for standard input")

// inputFlags say how records are read.
type inputFlags struct {
	corpus.Options
	shingle, encoding string
	threads           int
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.shingle, "shingle", "word:5", "how a record becomes a set: word:N, char:N, or set for a JSON list")
	flags.StringVar(&f.Field, "field", "text", "the JSON field to compare; for vectors, by default the one with a list of numbers")
	flags.StringVar(&f.IDField, "id-field", "id", "the JSON field that names a record")
	flags.StringVar(&f.Unit, "unit", "", "what a record of plain text is: file or line")
	flags.StringVar(&f.Format, "format", "", "jsonl, text, hex, or an array's extension, such as fvecs, where a file's name and first line mislead")
	flags.StringVar(&f.encoding, "encoding", "", "the encoding of files without a byte-order mark (default UTF-8)")
	flags.IntVar(&f.threads, "threads", 0, "how many threads to use (default one per CPU)")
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
	case !slices.Contains([]string{"", corpus.JSONLines, corpus.PlainText, corpus.Hex}, f.Format) && !corpus.IsMatrixFormat(f.Format):
		return usagef("format is %q, want jsonl, text, hex, u8bin, i8bin, fbin, fvecs or bvecs", f.Format)
	case f.Unit == corpus.ByFile && f.Format == corpus.JSONLines:
		return usagef("--unit file reads whole files as text, so it cannot go with --format jsonl")
	case f.Field == "" || f.IDField == "":
		return usagef("a field's name cannot be empty")
	case f.threads < 0:
		return usagef("threads is %d, want a positive number", f.threads)
	}
	if !cmd.Flags().Changed("id-field") {
		f.IDField = "" // the default one may be absent
	}
	if f.threads > 0 {
		runtime.GOMAXPROCS(parallel.Workers(f.threads))
	}
	f.Stdin = cmd.InOrStdin()
	return nil
}

// refuse returns an error if one of some flags is given.
func refuse(cmd *cobra.Command, reason string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return usagef("--%s does not apply %s", name, reason)
		}
	}
	return nil
}

// refuseZero returns an error if one of some flags is given as 0, which to the
// library would ask for the default.
func refuseZero(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := cmd.Flags().Lookup(name); flag.Changed && (flag.Value.String() == "0" || flag.Value.String() == "-0") {
			return usagef("%s is 0, want a number above 0", name)
		}
	}
	return nil
}

func reportInput(cmd *cobra.Command, c *corpus.Corpus, first uint64) {
	for _, line := range c.Summary(first) {
		report(cmd, "%s", line)
	}
}

// registerAsIndexed is register for records that are read as an index's were.
func (f *inputFlags) registerAsIndexed(cmd *cobra.Command) {
	f.register(cmd)
	for _, name := range []string{"shingle", "field", "id-field", "unit"} {
		flag := cmd.Flags().Lookup(name)
		flag.DefValue, flag.Usage = "", flag.Usage+" (default as in the index)"
	}
}
