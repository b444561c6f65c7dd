package main

import (
	"context"
	"net"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"armd/internal/api/client"
	"armd/internal/daemon"
)

// daemonFlags say where a daemon listens and stores.
type daemonFlags struct {
	cmd    *cobra.Command
	demo   bool
	chosen daemon.Places
}

var daemonFlagNames = []string{"socket", "state", "listen", "token-file"}

func addDaemonFlags(cmd *cobra.Command, demo bool) *daemonFlags {
	f, flags := &daemonFlags{cmd: cmd, demo: demo}, cmd.Flags()
	state, _ := daemon.DefaultState(demo)
	flags.StringVar(&f.chosen.Socket, "socket", client.DefaultSocket(), "the control socket's `PATH`")
	flags.StringVar(&f.chosen.State, "state", state, "the folder `DIR` for taught points, programs and incidents")
	flags.StringVar(&f.chosen.Address, "listen", "", "the `ADDR` of the pendant and the API (default: the cell's, else "+daemon.DefaultAddress+")")
	flags.StringVar(&f.chosen.TokenFile, "token-file", "", "the `FILE` with their token, made if missing (default: the cell's, else DIR/token)")
	return f
}

func (f *daemonFlags) anyGiven() bool {
	return slices.ContainsFunc(daemonFlagNames, f.cmd.Flags().Changed)
}

func (f *daemonFlags) places() (_ *daemon.Places, err error) {
	for _, name := range daemonFlagNames {
		if flag := f.cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return nil, usagef("--%s is empty", name)
		}
	}
	if _, _, err := net.SplitHostPort(f.chosen.Address); err != nil && f.chosen.Address != "" {
		return nil, usagef("--listen takes a host and a port, such as %s", daemon.DefaultAddress)
	}
	if f.chosen.State == "" {
		f.chosen.State, err = daemon.DefaultState(f.demo)
	}
	return &f.chosen, err
}

// untilSignalled returns a context that ends on Ctrl-C, SIGTERM or the loss of the terminal.
// Further signals change nothing, since braking is all that is left to do.
func untilSignalled(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	signal.Ignore(syscall.SIGPIPE) // a log that nobody reads is no reason to stop
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	return signal.NotifyContext(cmd.Context(), signals...)
}

// serve runs a daemon until it is told to stop. Once it is up, welcome may say so.
func serve(cmd *cobra.Command, options daemon.Options, welcome func(*daemon.Daemon)) error {
	ctx, stop := untilSignalled(cmd)
	defer stop()
	log := daemon.NewLog(cmd.ErrOrStderr())
	defer log.Flush()
	options.Log = log.Logger
	d, err := daemon.Start(options)
	if err != nil {
		return err
	}
	log.Flush()
	welcome(d)
	return d.Wait(ctx)
}
