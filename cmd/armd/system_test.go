package main

import (
	"strings"
	"testing"
)

func TestOnlyCommandsForTheHardwareNeedLinux(t *testing.T) {
	needsLinux := map[string]bool{"dryrun": false, "ik": false, "status": false, "movej": false, "program check": false, "init": false}
	for _, name := range linuxOnly {
		needsLinux[name] = true
	}
	for name, want := range needsLinux {
		cmd, _, err := newRoot().Find(strings.Fields(name))
		if err != nil {
			t.Fatal(err)
		}
		if err := checkSystem(cmd, "linux"); err != nil {
			t.Errorf("%s on Linux: %v", name, err)
		}
		if err := checkSystem(cmd, "windows"); (err != nil) != want || want && !strings.Contains(err.Error(), name+" needs Linux") {
			t.Errorf("%s on Windows: %v", name, err)
		}
	}
}
