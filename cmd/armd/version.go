package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/version"
)

func init() { register(groupDaemon, newVersionCommand) }

func newVersionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Name this build and its commit",
		Example: "  armd version\n  armd version --json",
		Args:    cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(version.Current())
		}
		_, err := fmt.Fprintln(cmd.OutOrStdout(), "armd", version.Current())
		return err
	}
	return cmd
}
