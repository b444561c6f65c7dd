package main

import (
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/tools/dryrun"
)

func init() { register(groupDaemon, newDryRunCommand) }

func newDryRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dryrun SCRIPT",
		Short: "Run a script on a simulated arm, in virtual time",
		Long: `Run a script through the real controller, the CAN codec and simulated drives, in virtual
time. The arm starts disabled, in manual mode, with the enabling switch held. A SCRIPT of -
is read from standard input.

A line that is refused, or during which a fault arises, ends the run with status 1.

With --peer, another program plays the drives. Each cycle writes one line to its standard
input: the time in seconds, then each frame as BUS:FRAME, such as 0:201#0F00. It answers
with one line of frames, perhaps empty, which the next cycle receives.`,
		Example: `  printf 'enable\njog world z -50mm/s for 1s\n' | armd dryrun -
  armd dryrun --robot arm.urdf --start 0,-90deg,90deg,0,90deg,0 --trace out.csv test.armd
  echo 'play palletise' | armd dryrun --config cell.toml --state /var/lib/armd -`,
		Args: cobra.ExactArgs(1),
	}
	robot, flags := addRobotFlags(cmd), cmd.Flags()
	var options dryrun.Options
	start := flags.String("start", "", "the joint values `Q1,Q2,…` to start at (default: a working pose)")
	flags.StringVar(&options.Trace, "trace", "", "write every cycle to this CSV `FILE`")
	flags.StringVar(&options.State, "state", "", "read points and programs from this `DIR`, which is never changed")
	flags.StringVar(&options.Peer, "peer", "", "run this shell `COMMAND` in place of the simulated drives, in lockstep")
	patience := flags.String("peer-timeout", dryrun.DefaultPeerTimeout.String(), "the `TIME` that the peer may take over one answer")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if flags.Changed("peer") && strings.TrimSpace(options.Peer) == "" {
			return usagef("--peer needs a command")
		}
		if options.PeerTimeout, err = parseDuration("--peer-timeout", *patience); err != nil {
			return err
		}
		if options.Cell, err = robot.cell(); err != nil {
			return err
		}
		if flags.Changed("start") {
			q, err := spatial.ParseJoints(options.Cell.Robot, []string{*start})
			if err != nil {
				return fmt.Errorf("--start: %w", err)
			}
			options.Start = &q
		}
		if options.Name = args[0]; args[0] == "-" {
			options.Name = "stdin"
			options.Script, err = text.Read(options.Name, cmd.InOrStdin())
		} else {
			options.Script, err = text.ReadFile(args[0])
		}
		if err != nil {
			return err
		}
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		return dryrun.Run(ctx, options, cmd.OutOrStdout(), cmd.ErrOrStderr())
	}
	return cmd
}
