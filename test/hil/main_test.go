//go:build hil

package hil

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
)

func TestMain(m *testing.M) {
	// The first run of a program reads it from the host, which takes any length of the guest's time.
	for _, command := range [][]string{{"armd", "--help"}, {"candump", "-h"}, {"ip", "link"}, {"sh", "-c", "sed --version"}} {
		cmd := exec.Command(command[0], command[1:]...)
		if err := cmd.Run(); cmd.ProcessState == nil {
			fmt.Fprintf(os.Stderr, "%v; start these tests with test/hil/run\n", err)
			os.Exit(1)
		}
	}
	m.Run()
}
