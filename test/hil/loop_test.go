//go:build hil

package hil

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

// A timed jog has no goal, so its length is good only to the way of two cycles at 50 mm/s and 1 kHz.
const timedJogTolerance = 100e-6 // m

func TestJogAndServoOnTheExampleCell(t *testing.T) { jogAndServo(t, example(t, "vcan.toml")) }

func TestJogAndServoOnAPublishedURDF(t *testing.T) {
	urdf := save(t, "kr6.urdf", read(t, testkit.Shared(t, "robots/urdf/kuka_kr6_r900.urdf")))
	robot := fmt.Sprintf("robot = %q\n", urdf)
	for joint := 1; joint <= 6; joint++ { // a URDF has neither limit, and real drives need both
		robot += fmt.Sprintf("[[joint]]\nname = \"joint_a%d\"\nacceleration = 8\njerk = 80\n", joint)
	}
	jogAndServo(t, example(t, "vcan.toml", `robot = "ur10"`, robot))
}

// jogAndServo is armd's main job, typed as an operator would and watched by candump.
func jogAndServo(t *testing.T, cellFile string) {
	t.Helper()
	const tolerance = 1e-6 // m
	b := newBench(t, cellFile)
	begin := b.toolPoint(t)
	dump := start(t, exec.Command("candump", "-L", "vcan0,080:7FF", "vcan1,080:7FF"))
	b.expectStill(t, func() { b.command(t, "enable") })

	b.command(t, "jog", "world", "z", "-50mm/s", "for", "1s")
	if way := b.toolPoint(t).Sub(begin); math.Abs(way.Z+0.05) > timedJogTolerance || math.Hypot(way.X, way.Y) > tolerance {
		t.Errorf("the jog moved the tool by %v, want 50 mm straight down", way)
	}

	goal := begin.Add(kin.Vec3{X: -0.03, Y: 0.04, Z: -0.02})
	b.command(t, "servo", fmt.Sprint(goal.X), fmt.Sprint(goal.Y), fmt.Sprint(goal.Z))
	b.expectToolAt(t, goal, tolerance)

	dump.terminate(t)
	for _, bus := range []string{"vcan0", "vcan1"} {
		expectSyncEveryMillisecond(t, dump.output.String(), bus)
	}
	if status := b.status(t); status.State != "ready" || status.Overruns != 0 || status.Faults != 0 {
		t.Errorf("armd is %s, after %d overruns and %d faults", status.State, status.Overruns, status.Faults)
	}
}

func expectSyncEveryMillisecond(t *testing.T, log, bus string) {
	t.Helper()
	var times []float64 // ms
	for line := range strings.Lines(log) {
		var seconds float64
		if _, err := fmt.Sscanf(line, "(%f) "+bus+" 080#\n", &seconds); err == nil {
			times = append(times, 1e3*seconds)
		}
	}
	if len(times) < 1000 {
		t.Fatalf("candump saw %d SYNCs on %s during a jog of a second", len(times), bus)
	}
	shortest, longest := 1.0, 1.0
	for i := range times[1:] {
		shortest, longest = min(shortest, times[i+1]-times[i]), max(longest, times[i+1]-times[i])
	}
	mean := (times[len(times)-1] - times[0]) / float64(len(times)-1)
	t.Logf("%s: %d SYNCs, %.4f ms apart on average and %.3f to %.3f ms in all", bus, len(times), mean, shortest, longest)
	if shortest < 0.5 || longest > 1.5 || mean < 0.999 || mean > 1.001 {
		t.Error("that is not one every millisecond")
	}
}

func TestRunWaitsForItsDrivesAndNamesTheMissing(t *testing.T) {
	cellFile := example(t, "vcan.toml")
	drives := startDrives(t, cellFile)
	drives.cause(t, "sim drive 5 unplug")
	d := launchDaemon(t, cellFile, t.TempDir())
	eventually(t, "armd to miss node 5 alone", func() bool {
		status := d.await(t, "starting")
		return strings.Contains(status.Message, "node 5 on vcan1") && strings.Count(status.Message, "node ")-strings.Count(status.Message, "node id") == 1
	})
	if err := <-d.begin(t, "jog joint 1 5deg/s for 0.1s"); err == nil {
		t.Error("a jog was accepted")
	}
	drives.cause(t, "sim drive 5 plug")
	d.await(t, "disabled")
	drives.terminate(t)
	d.await(t, "fault")
	d.terminate(t)
}
