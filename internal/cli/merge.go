package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/simband/simband/index"
)

type mergeFlags struct {
	storeFlags
	output string
}

func mergeCommand() *cobra.Command {
	var f mergeFlags
	cmd := &cobra.Command{
		Use:   "merge INDEX... -o INDEX",
		Short: "Merge saved indexes",
		Long: `Merges indexes that were built with the same options, and share no id. The
output may be one of them.`,
		Example: "  simband merge may.simband june.simband -o all.simband",
		Args:    needArgs(1, "the indexes to merge"),
		RunE:    action(f.run),
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "the index file to write")
	f.register(cmd)
	return cmd
}

func (f *mergeFlags) run(cmd *cobra.Command, paths []string) error {
	start := time.Now()
	if err := checkOutput(f.output); err != nil {
		return err
	}
	var done outcome
	var output os.FileInfo
	kept := 0 // of the output's own items, if it is among the inputs
	open := func(path string) (index.Index, error) {
		ix, err := f.open(cmd, path)
		if info, _ := os.Stat(path); err == nil && os.SameFile(info, output) {
			kept = ix.Len()
		}
		return ix, err
	}
	err := replace(cmd, f.output, func(ctx context.Context) (index.Index, error) {
		output, _ = os.Stat(f.output)
		ix, err := open(paths[0])
		if err != nil {
			return nil, err
		}
		for i := 1; i < len(paths) && err == nil; i++ {
			err = mergeIn(ctx, ix, paths[i], open)
		}
		done = outcome{Items: ix.Len(), Added: ix.Len() - kept}
		return ix, err
	})
	if err != nil {
		return err
	}
	return f.conclude(cmd, f.output, done, start)
}

func mergeIn(ctx context.Context, ix index.Index, path string, open func(string) (index.Index, error)) error {
	other, err := open(path)
	if err != nil {
		return err
	}
	defer func() { _ = other.Close() }()
	if err := ix.Merge(ctx, other); errors.Is(err, index.ErrCollision) {
		return fmt.Errorf("%s: %w (records without ids are numbered from 0 in each index: use add for those)", path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return errors.Join(ix.SetLabel(nextLabel, strconv.FormatUint(max(counter(ix), counter(other)), 10)),
		ix.SetLabel(unitLabel, cmp.Or(ix.Label(unitLabel), other.Label(unitLabel))))
}
