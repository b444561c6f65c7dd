package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/config"
	"armd/internal/tools/commission"
)

func init() { register(groupCommission, newInitCommand) }

func newInitCommand() *cobra.Command {
	var saved, out string
	cmd := &cobra.Command{
		Use:   "init {INTERFACE... | --scan FILE | --arm ARM}",
		Short: "Write a first cell file from a robot and a scan",
		Long: `Write a commented cell file from a robot and a scan of its buses.

The drives go to the joints, from base to tool, in the order of the interfaces and then of their node ids.
What armd cannot know, such as gear ratios, brakes and safety wiring, is left on lines that begin with "#?".
The cell does not run until you have filled those in.

With --arm it writes the cell of a ready arm, which is complete, and scans nothing.`,
		Example: `  armd init --arm yam --out cell.toml
  armd init --robot arm.urdf can0 can1 --out cell.toml
  armd scan can0 can1 --json > scan.json
  armd init --robot ur10 --scan scan.json`,
	}
	robot := addRobotFlags(cmd)
	cmd.Flags().StringVar(&saved, "scan", "", "a `FILE` from 'armd scan --json', in place of interfaces")
	cmd.Flags().StringVar(&out, "out", "", "the new cell `FILE`; without it the cell is printed")
	cmd.MarkFlagsMutuallyExclusive("arm", "scan")
	cmd.RunE = func(cmd *cobra.Command, interfaces []string) error {
		if cmd.Flags().Changed("arm") {
			return writeReady(cmd, robot.cellFlags, interfaces, out)
		}
		if (saved == "") == (len(interfaces) == 0) {
			return usagef("give either the CAN interfaces to scan, or --scan FILE")
		}
		arm, err := robot.arm()
		if err == nil && robot.config != "" { // the new cell will not have the old one's changes to the robot
			arm, err = config.LoadArm(arm.Source, arm.Base, arm.Tip)
		}
		if err != nil {
			return err
		}
		var survey *commission.Survey
		if saved != "" {
			survey, err = commission.ReadSurvey(saved)
		} else {
			survey, err = commission.Scan(cmd.Context(), interfaces)
		}
		if err != nil {
			return err
		}
		draft, err := commission.NewDraft(arm, survey)
		if err != nil {
			return err
		}
		return writeDraft(cmd, draft, out)
	}
	return cmd
}

func writeDraft(cmd *cobra.Command, draft *commission.Draft, out string) error {
	if out == "" {
		text, err := draft.Text("")
		if err == nil {
			_, err = fmt.Fprint(cmd.OutOrStdout(), text)
		}
		return err
	}
	if err := draft.Save(out); err != nil {
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s\n\nWrote %s. Fill in its lines that begin with \"#?\", then run:\n  armd check --config %[2]s\n", draft.Summary(), out)
	return err
}

func writeReady(cmd *cobra.Command, source *cellFlags, interfaces []string, out string) error {
	if len(interfaces) > 1 || len(interfaces) == 1 && cmd.Flags().Changed("interface") {
		return usagef("a ready arm has one bus: name one interface")
	}
	if len(interfaces) == 1 {
		source.iface = interfaces[0]
	}
	cell, err := source.load()
	switch {
	case err != nil:
	case out == "":
		_, err = fmt.Fprint(cmd.OutOrStdout(), cell.Text)
	default:
		if err = commission.SaveCell(out, cell.Text); err == nil {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. After any change to it, run:\n  armd check --config %[1]s\n", out)
		}
	}
	return err
}
