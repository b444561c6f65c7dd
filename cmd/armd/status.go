package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"armd/internal/api/client"
)

func init() { register(groupOperate, newStatusCommand) }

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the state, the arm's position and the health of the loop",
		Example: `  armd status
  armd status --json | jq .position`,
		Args: cobra.NoArgs,
	}
	connect := addSocketFlag(cmd)
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON, in SI units, as GET /api/v1/status does")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		daemon := connect()
		status, err := daemon.Status(cmd.Context())
		if err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
		}
		robot, err := daemon.Robot(cmd.Context())
		if err != nil {
			return err
		}
		return client.WriteStatus(cmd.OutOrStdout(), &status, &robot)
	}
	return cmd
}
