package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"armd/internal/api/client"
	"armd/internal/format/text"
	"armd/internal/script"
	"armd/internal/script/expr"
	"armd/internal/supervisor/interp"
)

// Every line of the script language is also a command to the running daemon.
func init() {
	try := script.Form{
		Name: "try", Summary: "Run a line, and succeed even if it is refused or ends in a fault",
		Usage: []string{"try LINE"}, Examples: []string{"try movel 9 0 0"},
	}
	for _, row := range append([]interp.Row{{Form: try}}, interp.Lines...) {
		line := row.Form
		group := groupOperate
		if line.Group == script.CommissionGroup {
			group = groupCommission
		}
		register(group, func() *cobra.Command { return newLineCommand(line) })
	}
}

// addSocketFlag adds --socket to a command that talks to the daemon, and returns what connects to it.
func addSocketFlag(cmd *cobra.Command) func() *client.Client {
	socket := cmd.Flags().String("socket", "", "the daemon's control socket at `PATH`, or the link to its pendant (default: $"+client.SocketVariable+", else found without help)")
	return func() *client.Client { return client.New(*socket) }
}

func newLineCommand(line script.Form) *cobra.Command {
	const indent = "\n  armd "
	cmd := &cobra.Command{
		Use:               line.Usage[0],
		Short:             line.Summary,
		Example:           "  armd " + strings.Join(line.Examples, indent),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	if len(line.Usage) > 1 {
		cmd.Use, cmd.Long = line.Name+" ...", line.Summary+":\n"+indent+strings.Join(line.Usage, indent)
	}
	if line.Name == string(script.Program) {
		cmd.AddCommand(newSaveCommand())
	}
	connect := addSocketFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return runLine(cmd, connect(), append([]string{line.Name}, requote(line.Name, args)...))
	}
	return cmd
}

// requote gives a message's sentences back the quotation marks that the shell has taken.
func requote(command string, args []string) []string {
	if command != "print" && command != "fail" {
		return args
	}
	for i, arg := range args {
		if _, err := expr.Parse(arg); err != nil && strings.Contains(arg, " ") && !strings.Contains(arg, `"`) {
			args[i] = `"` + arg + `"`
		}
	}
	return args
}

// newSaveCommand is no script line, because it reads a file where it is typed.
func newSaveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "save NAME FILE",
		Short: "Store a file as a program, in place of any of that name",
		Example: `  armd program save palletise palletise.armd
  echo 'movej rest' | armd program save park -`,
		Args: cobra.ExactArgs(2),
	}
	connect := addSocketFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		read := text.ReadFile
		if args[1] == "-" {
			read = func(string) (string, error) { return text.Read("stdin", cmd.InOrStdin()) }
		}
		source, err := read(args[1])
		if err != nil {
			return err
		}
		return connect().SaveProgram(cmd.Context(), args[0], source)
	}
	return cmd
}

func runLine(cmd *cobra.Command, daemon *client.Client, words []string) error {
	send, err := senderOf(words)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	result, err := send(ctx, daemon)
	fmt.Fprint(cmd.OutOrStdout(), result.Output)
	for _, note := range result.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "armd:", note)
	}
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted; any motion that this command started is braking")
	}
	return err
}
