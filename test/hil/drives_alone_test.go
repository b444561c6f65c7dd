//go:build hil

package hil

import (
	"strings"
	"testing"
)

func TestSimulatedDrivesAnswerAnyMaster(t *testing.T) {
	drives := startDrives(t, example(t, "vcan.toml"))
	if found := execute(t, "armd", "scan", "vcan0", "vcan1"); strings.Count(found, "armd simulated drive") != 6 {
		t.Errorf("the scan should list six simulated drives:\n%s", found)
	}
	drives.terminate()
}
