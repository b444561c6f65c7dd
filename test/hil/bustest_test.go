//go:build hil

package hil

import (
	"encoding/json"
	"os/exec"
	"testing"

	"armd/internal/testkit"
	"armd/internal/tools/bustest"
)

// The guide's test shows both commands passing.
func TestABadAdapterAndADriveThatRunsOnAreFound(t *testing.T) {
	cellFile := example(t, "vcan.toml", `interface = "vcan1"`, "interface = \"vcan1\"\nsimulate = [\"bursts\"]",
		"node = 2\n", "node = 2\nsimulate = [\"ignores_lost_master\"]\n")
	drives := startDrives(t, cellFile)

	var stdout output
	cmd := exec.Command("armd", "bustest", "--config", cellFile, "--duration", "0.6s", "--json")
	cmd.Stdout = &stdout
	p, result := start(t, cmd), bustest.Result{}
	if status := p.wait(t); status != 1 || json.Unmarshal([]byte(stdout.String()), &result) != nil || len(result.Buses) != 2 {
		t.Fatalf("bustest ended with %d and %s", status, stdout.String())
	}
	if good, bad := result.Buses[0], result.Buses[1]; good.LongestGap != 0 || bad.LongestGap < 3 || bad.LongestGap > 4 || !result.RealTime {
		t.Errorf("want gaps of 3.5 ms on vcan1 alone: %s", stdout.String())
	}
	testkit.WantText(t, p.output.String(), "1000 Hz will not hold", "vcan1", "missed_moving = ")

	p = start(t, exec.Command("armd", "prove-watchdog", "--config", cellFile, "--yes", "2"))
	if status := p.wait(t); status != 1 || !drives.truth(t).All(braked) {
		t.Errorf("the proof ended with %d, and the joints are %+v", status, drives.truth(t).Joints)
	}
	testkit.WantText(t, p.output.String(), "joint 2 (shoulder)", "DID NOT STOP")
}
