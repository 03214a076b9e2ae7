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
	"github.com/simband/simband/internal/corpus"
)

// change opens a saved index, has edit change it, and saves it again.
func (f *storeFlags) change(cmd *cobra.Command, path string, edit func(context.Context, index.Index) (outcome, error)) error {
	start := time.Now()
	if info, err := os.Stat(path); err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s: not a regular file, so it is no index that can be changed", path)
	}
	var done outcome
	err := replace(cmd, path, func(ctx context.Context) (ix index.Index, err error) {
		if ix, err = f.open(cmd, path); err == nil {
			done, err = edit(ctx, ix)
		}
		return ix, err
	})
	if err != nil {
		return err
	}
	return f.conclude(cmd, path, done, start)
}

func deleteCommand() *cobra.Command {
	var f storeFlags
	cmd := &cobra.Command{
		Use:     "delete INDEX ID...",
		Short:   "Delete items from a saved index",
		Long:    "Deletes the items with the given ids. An id that the index lacks gets a warning.",
		Example: "  simband delete pages.simband 17 notes/old.txt",
		Args:    needArgs(2, "an index, and then at least one id"),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			return f.change(cmd, args[0], func(_ context.Context, ix index.Index) (outcome, error) { return deleteNamed(cmd, ix, args[1:]) })
		}),
	}
	f.register(cmd)
	return cmd
}

func deleteNamed(cmd *cobra.Command, ix index.Index, names []string) (outcome, error) {
	var ids []uint64
	var missing []string
	for _, name := range names {
		if id, ok := ix.Names().Lookup(name); ok && ix.Contains(id) {
			ids = append(ids, id)
		} else {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		report(cmd, "warning: the index lacks %s, such as %.80q", corpus.Count(len(missing), "id"), missing[0])
	}
	n, err := ix.Delete(ids...)
	return outcome{Items: ix.Len(), Deleted: n}, err
}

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
	if err := checkOutputName(f.output); err != nil {
		return err
	}
	var done outcome
	err := replace(cmd, f.output, func(ctx context.Context) (index.Index, error) {
		ix, err := f.open(cmd, paths[0])
		if err != nil {
			return nil, err
		}
		before := ix.Len()
		for i := 1; i < len(paths) && err == nil; i++ {
			err = f.mergeIn(ctx, cmd, ix, paths[i])
		}
		done = outcome{Items: ix.Len(), Added: ix.Len() - before}
		return ix, err
	})
	if err != nil {
		return err
	}
	return f.conclude(cmd, f.output, done, start)
}

func (f *mergeFlags) mergeIn(ctx context.Context, cmd *cobra.Command, ix index.Index, path string) error {
	other, err := f.open(cmd, path)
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
