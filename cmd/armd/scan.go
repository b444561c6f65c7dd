package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"armd/internal/tools/commission"
)

func init() { register(groupCommission, newScanCommand) }

func newScanCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "scan INTERFACE...",
		Short: "List the drives on CAN buses",
		Long: `List the nodes on CAN buses, with their identity, modes, state and position.
A position is in counts; in motor turns for an ODrive; in radians for a Damiao or RobStride motor;
and in thousandths of a degree, or micrometres, for a Piper.
It only listens and reads: nothing is enabled, reset or changed.`,
		Example: `  armd scan can0
  armd scan can0 can1 --json > scan.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, interfaces []string) error {
			survey, err := commission.Scan(cmd.Context(), interfaces)
			switch {
			case err != nil:
				return err
			case asJSON:
				return json.NewEncoder(cmd.OutOrStdout()).Encode(survey)
			}
			return commission.WriteNodes(cmd.OutOrStdout(), survey.Nodes)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON, which 'armd init --scan' reads")
	return cmd
}
