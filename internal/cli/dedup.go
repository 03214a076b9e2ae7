package cli

import (
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/simband/simband/dedup"
	"github.com/simband/simband/internal/atomicfile"
	"github.com/simband/simband/internal/corpus"
)

type dedupFlags struct {
	joinFlags
	output, clusters string
}

func dedupCommand() *cobra.Command {
	var f dedupFlags
	cmd := &cobra.Command{
		Use:   "dedup INPUT...",
		Short: "Group near-duplicate records",
		Long: `Prints the groups of near-duplicates. The earliest record of a group is kept,
and a record is dropped only if it reaches the threshold against the kept one.

` + inputHelp,
		Example: `  simband dedup notes/
  simband dedup pages.jsonl --field body --threshold 0.9 -o kept.jsonl
  simband dedup notes/ --metric hamming --family simhash --radius 3`,
		Args: needInputs,
		RunE: action(f.run),
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the kept records, unchanged, to this file; - prints them in place of the groups")
	cmd.Flags().StringVar(&f.clusters, "clusters", "direct", "direct, or connected to let groups chain")
	f.register(cmd)
	return cmd
}

func (f *dedupFlags) run(cmd *cobra.Command, inputs []string) error {
	start := time.Now()
	if f.clusters != "direct" && f.clusters != "connected" {
		return usagef("clusters is %q, want direct or connected", f.clusters)
	}
	if f.output == "" && cmd.Flags().Changed("output") {
		return usagef("the output's name is empty")
	}
	c, j, err := f.open(cmd, inputs)
	if err != nil {
		return err
	}
	defer c.Close()

	var groups []dedup.Group
	search := func(ctx context.Context, kept io.Writer) (err error) {
		if groups, err = j.groups(ctx, f.clusters == "connected"); err != nil {
			return err
		}
		if err = c.Check(); err != nil || kept == nil {
			return err
		}
		dropped := make([]bool, c.Len())
		for _, g := range groups {
			for _, d := range g.Duplicates {
				dropped[d.Record] = true
			}
		}
		return c.WriteKept(ctx, kept, dropped)
	}
	if err := f.withOutput(cmd, c, search); err != nil {
		return err
	}
	if f.output != "-" {
		if err := printGroups(newPrinter(cmd, f.json), c, groups, f.space.metric); err != nil {
			return err
		}
	}
	duplicates := 0
	for _, g := range groups {
		duplicates += len(g.Duplicates)
	}
	reportInput(cmd, c, 0)
	report(cmd, "compared %v", j)
	report(cmd, "found %s in %s; %s kept (%.2f s)", corpus.Count(duplicates, "duplicate"), corpus.Count(len(groups), "group"),
		corpus.Count(c.Records()-duplicates, "record"), time.Since(start).Seconds())
	return nil
}

// withOutput calls search with the place for the kept records, or nil. A file
// is opened first, so that a wrong path fails before the work is done.
func (f *dedupFlags) withOutput(cmd *cobra.Command, c *corpus.Corpus, search func(context.Context, io.Writer) error) error {
	if f.output == "" {
		return search(cmd.Context(), nil)
	}
	if err := c.CheckOutput(f.output); err != nil {
		return usageError{err}
	}
	if f.output == "-" {
		return search(cmd.Context(), cmd.OutOrStdout())
	}
	return interruptible(cmd.Context(), func(ctx context.Context) error {
		return atomicfile.OS.Write(f.output, func(w io.Writer) error { return search(ctx, w) })
	})
}

func printGroups(p *printer, c *corpus.Corpus, groups []dedup.Group, metric string) error {
	for _, g := range groups {
		if p.json {
			p.text(`{"keep":`).id(c.ID(g.Keep)).text(`,"duplicates":[`)
			for i, d := range g.Duplicates {
				if i > 0 {
					p.text(",")
				}
				p.text(`{"id":`).id(c.ID(d.Record)).score(d.Similarity, metric).text("}")
			}
			p.text("]}")
		} else {
			p.text("keep     ").id(c.ID(g.Keep))
			for _, d := range g.Duplicates {
				p.text("\n  ").score(d.Similarity, metric).text("  ").id(c.ID(d.Record))
			}
		}
		if err := p.end(); err != nil {
			return err
		}
	}
	return p.flush()
}
