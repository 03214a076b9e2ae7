package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simband/simband/kernels/cpu"
)

func cpuCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "cpu",
		Short:   "Show which tier of kernels runs, and why",
		Example: "  simband cpu\n  SIMBAND_CPU=avx2 simband cpu --json",
		Args:    cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			info := cpu.Describe()
			if asJSON {
				return outputError(json.NewEncoder(cmd.OutOrStdout()).Encode(info))
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "tier       %s\nreason     %s\navailable  %s\nextras     %s\ncpu        %s (%s)\ncaches     %s\n",
				info.Tier, info.Reason, strings.Join(info.Available, ", "), cmp.Or(strings.Join(info.Extras, ", "), "none"),
				cmp.Or(info.Model, "unknown"), info.Arch, describeCaches(info))
			return outputError(err)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func describeCaches(info cpu.Info) string {
	if info.L1D == 0 {
		return "unknown"
	}
	return fmt.Sprintf("L1d %d KiB, L2 %d KiB, L3 %d KiB", info.L1D>>10, info.L2>>10, info.L3>>10)
}
