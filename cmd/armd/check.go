package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"armd/internal/tools/preflight"
)

func init() { register(groupDaemon, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check {--config FILE | --arm ARM}",
		Short: "Check a cell file, its bus budget and this machine",
		Long: `Check a cell file, its bus budget and this machine, and give the remedy for
whatever is wrong. A drive that names a device_file is checked against it.
It sends no frame and moves nothing.

The real-time rights are those of whoever runs the check; the service has its own.
The exit status is 1 if a check fails, and 0 if there are only warnings.`,
		Example: `  sudo armd check --config /etc/armd/cell.toml
  armd check --config configs/vcan.toml --json`,
		Args: cobra.NoArgs,
	}
	source := requireCellFlags(cmd, "the cell `FILE`")
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		report := preflight.ThisMachine().Check(source.load())
		if !*asJSON {
			report.Print(cmd.OutOrStdout())
		} else if err := json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]any{"findings": report}); err != nil {
			return err
		}
		return report.Err()
	}
	return cmd
}
