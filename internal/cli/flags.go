package cli

import "github.com/spf13/cobra"

// needArgs asks for at least n arguments.
func needArgs(n int, what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < n {
			return usagef("name %s", what)
		}
		return nil
	}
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
