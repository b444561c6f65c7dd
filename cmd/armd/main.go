// Command armd is a real-time motion controller for robot arms on CAN drives.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/spf13/cobra"
)

// The headings of `armd --help`.
const (
	groupDaemon     = "Run the controller:"
	groupOperate    = "Operate a running controller:"
	groupKinematics = "Offline kinematics:"
	groupCommission = "Commission an arm:"
)

type registration struct {
	group string
	build func() *cobra.Command
}

var registered []registration

// register adds a command. Each command's file calls it from init.
func register(group string, build func() *cobra.Command) {
	registered = append(registered, registration{group, build})
}

// A script line is a command too, and its keywords take any letter case.
func init() { cobra.EnableCaseInsensitive = true }

// usageError is a command typed wrongly, as opposed to one that was refused or failed.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command with status 1 after it has said why by itself.
var errReported = errors.New("failed")

func main() { os.Exit(execute(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// execute runs one command line and returns its exit status: 0 done, 1 refused or failed, 2 wrong usage.
func execute(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetArgs(protectNegatives(root, args))

	// Whatever cobra rejects before a command starts is wrong usage.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		if started = err == nil; !started {
			return err
		}
		return checkSystem(cmd, runtime.GOOS)
	}
	cmd, err := root.ExecuteC()
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return 1
	case !started || errors.As(err, new(usageError)):
		_, _ = fmt.Fprintf(stderr, "armd: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return 2
	}
	_, _ = fmt.Fprintf(stderr, "armd: %v\n", err)
	return 1
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "armd",
		Short: "A real-time motion controller for robot arms on CAN drives",
		Example: `  armd demo --tour                    watch it drive a simulated arm
  armd demo                           run it, and then in another terminal:
  armd enable
  armd jog world z -50mm/s for 1s`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, group := range []string{groupDaemon, groupOperate, groupKinematics, groupCommission} {
		root.AddGroup(&cobra.Group{ID: group, Title: group})
	}
	for _, r := range registered {
		cmd := r.build()
		cmd.GroupID = r.group
		root.AddCommand(cmd)
	}
	return root
}
