package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"armd/internal/api/client"
	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/tools/calib"
	"armd/internal/tools/calib/masses"
)

// massFlags are those of "armd calibrate" that work from the arm's own torques.
type massFlags struct {
	gravity, payload bool
	from             string
	connect          func() *client.Client
}

func addMassFlags(cmd *cobra.Command) *massFlags {
	f, flags := &massFlags{connect: addSocketFlag(cmd)}, cmd.Flags()
	flags.BoolVar(&f.gravity, "gravity", false, "fit the masses and friction, from slow motions of the arm")
	flags.BoolVar(&f.payload, "payload", false, "weigh what the tool carries, from slow motions of the arm")
	flags.StringVar(&f.from, "motions-from", "", "with --gravity or --payload, move nothing, and print the motions from the joint values `Q1,Q2,…` as a script")
	for _, other := range []string{"payload", "propose", "plot", "keep-base", "keep-tool"} {
		cmd.MarkFlagsMutuallyExclusive("gravity", other)
	}
	for _, other := range []string{"out", "propose", "plot", "keep-base", "keep-tool"} {
		cmd.MarkFlagsMutuallyExclusive("payload", other)
	}
	return f
}

func (f *massFlags) chosen() bool { return f.gravity || f.payload || f.from != "" }

func (f *massFlags) run(cmd *cobra.Command, robot *robotFlags, job *calib.Job, args []string) (err error) {
	switch {
	case !f.gravity && !f.payload:
		return usagef("--motions-from goes with --gravity or --payload")
	case len(args) > 1 || f.from != "" && (len(args) > 0 || job.Out != ""):
		return usagef("give one trace, or none to move the running arm, or --motions-from alone")
	case f.gravity && f.from == "" && job.Out == "":
		return usagef("--gravity needs --out FIT.toml")
	}
	if job.Cell, err = robot.offlineCell(); err != nil {
		return err
	}
	if err := job.Cell.RequireMasses("this fit starts from"); err != nil {
		return err
	}
	survey, out := masses.ForGravity, cmd.OutOrStdout()
	if f.payload {
		survey = masses.ForPayload
	}
	if f.from != "" {
		start, err := spatial.ParseJoints(job.Cell.Robot, []string{f.from})
		if err != nil {
			return fmt.Errorf("--motions-from: %w", err)
		}
		script, err := survey.Script(job.Cell.Robot, start)
		fmt.Fprint(out, script)
		return err
	}
	if len(args) == 1 {
		job.Points = args[0]
	}
	if f.gravity {
		if err := job.CheckOut(); err != nil {
			return err
		}
	}
	samples, err := f.samples(cmd, job, survey)
	if err != nil {
		return err
	}
	if f.gravity {
		report, err := job.FitGravity(samples)
		if err == nil {
			fmt.Fprintf(out, "%s\nWrote %s.\n", report, job.Out)
		}
		return err
	}
	load, err := masses.Weigh(job.Cell.Robot, samples)
	if err == nil {
		mm := func(length float64) string { return units.Fixed(1e3*length, 0) + "mm" }
		fmt.Fprintf(out, "payload %.3fkg %s %s %s\n", load.Mass, mm(load.Centre.X), mm(load.Centre.Y), mm(load.Centre.Z))
	}
	return err
}

// samples come from the trace, if one is named, and else from the running arm.
func (f *massFlags) samples(cmd *cobra.Command, job *calib.Job, survey masses.Survey) ([]masses.Sample, error) {
	joints := len(job.Cell.Robot.Joints)
	switch job.Points {
	case "":
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		return survey.Measure(ctx, f.connect(), job.Cell.Robot, cmd.ErrOrStderr())
	case "-":
		return masses.ReadTrace("stdin", cmd.InOrStdin(), joints)
	}
	file, err := os.Open(job.Points)
	if err != nil {
		return nil, text.IOError(job.Points, err)
	}
	defer file.Close()
	return masses.ReadTrace(job.Points, file, joints)
}
