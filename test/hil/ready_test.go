//go:build hil

package hil

import (
	"strings"
	"testing"

	"armd/internal/testkit"
	"armd/test/conformance"
)

// Each cell runs as `armd init` writes it, so the OpenArm's is on CAN FD at 1 kHz.
func TestReadyArmsAreFoundAndDoAJob(t *testing.T) {
	found := map[string]string{
		"openarm": "Damiao 8009, reply id 0x11, CAN FD", "rebot-rs": "RobStride", "piper": "Piper gripper",
	}
	for _, kind := range conformance.ReadyArms {
		t.Run(kind.Name, func(t *testing.T) {
			cellFile := save(t, "cell.toml", execute(t, "armd", "init", "--arm", kind.Name, "vcan0"))
			b := &bench{cell: load(t, cellFile), drives: startDrives(t, cellFile)}
			if want, scans := found[kind.Name]; scans {
				table := execute(t, "armd", "scan", "vcan0")
				if testkit.WantText(t, table, want); strings.Count(table, "vcan0") != len(b.cell.Drives.Drives) {
					t.Errorf("the scan did not find each drive once:\n%s", table)
				}
			}
			b.daemon = startDaemon(t, cellFile)
			conformance.RunReady(t, kind, b.cell, b)
		})
	}
}
