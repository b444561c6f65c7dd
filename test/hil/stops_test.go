//go:build hil

package hil

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"armd/internal/testkit"
	"armd/internal/tools/simhost"
)

const wiring = `heartbeat = "HEARTBEAT"
permit = "PERMIT"
fault_lamp = "LAMP"
estop = { lines = ["ESTOP_A", "ESTOP_B"] }
enabling = { lines = ["ENABLING"] }
door = { lines = ["DOOR"] }
`

// wiredBench is a bench whose switches and outputs are on gpio-sim.
type wiredBench struct {
	*bench
	*panel
}

// newWiredBench returns with the arm enabled.
func newWiredBench(t *testing.T) wiredBench {
	t.Helper()
	cellFile := example(t, "vcan.toml", `wiring = "none"`, wiring)
	w := wiredBench{panel: newPanel(t, "ESTOP_A", "ESTOP_B", "ENABLING", "DOOR", "HEARTBEAT", "PERMIT", "LAMP")}
	w.bench = &bench{cell: load(t, cellFile), drives: startDrives(t, cellFile)}
	w.launch(t, cellFile, t.TempDir())
	return w
}

// launch starts armd, which pulls its inputs low as a broken wire would leave them. Then it closes the contacts and enables.
func (w wiredBench) launch(t *testing.T, cellFile, folder string) {
	t.Helper()
	w.daemon = launchDaemon(t, cellFile, folder)
	w.expectState(t, "fault", "estop")
	w.set(t, true, "ESTOP_A", "ESTOP_B", "ENABLING", "DOOR")
	w.recover(t)
}

func (w wiredBench) recover(t *testing.T) {
	t.Helper()
	eventually(t, "the contacts to close", func() bool {
		switches := w.status(t).Switches
		return !switches.EStop && switches.Enabling
	})
	w.expectStill(t, func() {
		w.run(t, "reset")
		w.await(t, "disabled")
		w.run(t, "enable")
	})
}

// beats reports whether the heartbeat output changes, as a watchdog relay would see it.
func (w wiredBench) beats(t *testing.T) bool {
	t.Helper()
	first := w.high(t, "HEARTBEAT")
	for range 200 {
		if time.Sleep(time.Millisecond / 3); w.high(t, "HEARTBEAT") != first {
			return true
		}
	}
	return false
}

// interruptMove calls strike at full speed in a move of some seconds. The joints must be as wanted within a time,
// and stay so. The channel gets the move's outcome.
func (b *bench) interruptMove(t *testing.T, strike func(), within time.Duration, wanted func(simhost.Joint) bool) <-chan error {
	t.Helper()
	const stride, underWay = 2, 0.05 // rad, of the first and the last joint, which are on different buses
	from := b.drives.truth(t).Q()
	to := from
	to[0], to[5] = from[0]+stride, from[5]+stride
	outcome := b.begin(t, fmt.Sprintf("movej %f %f %f %f %f %f", to[0], to[1], to[2], to[3], to[4], to[5]))
	eventually(t, "the move to get under way", func() bool { return b.drives.truth(t).Farthest(from) > underWay })

	struck := b.drives.truth(t)
	strike()
	rested := b.until(t, "at rest", simhost.Joint.Resting)
	ended := b.until(t, "as a stop leaves them", wanted)
	t.Logf("from %.2f rad/s: at rest after %.0f ms and %.3f rad, done after %.0f ms",
		struck.Joints[0].Velocity, 1e3*(rested.Time-struck.Time), rested.Farthest(struck.Q()), 1e3*(ended.Time-struck.Time))
	if ended.Time-struck.Time > within.Seconds() {
		t.Errorf("the stop may take %v", within)
	}
	b.expectStill(t, func() {})
	return outcome
}

// braking covers a stop from manual mode's speed, the brakes and the step in which a test looks.
const braking = 300 * time.Millisecond

func braked(j simhost.Joint) bool { return j.Parked() && j.Braked }

func expectFailure(t *testing.T, outcome <-chan error) {
	t.Helper()
	if <-outcome == nil {
		t.Error("the move was reported as done")
	}
}

func TestGuestEmergencyStop(t *testing.T) {
	w := newWiredBench(t)
	if !w.beats(t) || !w.high(t, "PERMIT") || w.high(t, "LAMP") {
		t.Error("an enabled arm needs the heartbeat and the permit, and no fault lamp")
	}
	expectFailure(t, w.interruptMove(t, func() { w.set(t, false, "ESTOP_A", "ESTOP_B") }, braking, braked))
	if w.high(t, "PERMIT") || !w.high(t, "LAMP") {
		t.Error("the permit should be off, and the fault lamp on")
	}
	w.expectStill(t, func() { w.set(t, true, "ESTOP_A", "ESTOP_B") })
	w.expectState(t, "fault", "estop")
	w.recover(t)
	// The first incident is that of the start, when the contacts were still open.
	eventually(t, "the incident to be saved", func() bool { return strings.Contains(w.output.String(), "000002-estop") })
	testkit.WantText(t, w.command(t, "incidents", "2", "frames.log"), "vcan0 080#", "vcan0 181#", "vcan1 206#")
}

func TestGuestEnablingSwitchReleased(t *testing.T) {
	w := newWiredBench(t)
	held := func(j simhost.Joint) bool { return j.Resting() && j.Torque }
	expectFailure(t, w.interruptMove(t, func() { w.set(t, false, "ENABLING") }, braking, held))
	w.expectState(t, "ready", "enabling_released")
	w.expectStill(t, func() {
		expectFailure(t, w.begin(t, "jog joint 1 5deg/s for 0.1s"))
		w.set(t, true, "ENABLING")
	})
	w.run(t, "jog joint 1 5deg/s for 0.1s")
}

func TestGuestInterfaceDown(t *testing.T) {
	w := newWiredBench(t)
	t.Cleanup(func() { execute(t, "ip", "link", "set", "vcan0", "up") })
	down := func() { execute(t, "ip", "link", "set", "vcan0", "down") }
	expectFailure(t, w.interruptMove(t, down, w.cell.Drives.Watchdog+braking, braked))
	w.expectState(t, "fault", "interface_down")
	execute(t, "ip", "link", "set", "vcan0", "up")
	w.recover(t)
}

func TestGuestCoreKilled(t *testing.T) {
	w := newWiredBench(t)
	core := w.core(t)
	expectFailure(t, w.interruptMove(t, func() { signal(t, core, syscall.SIGKILL) }, w.cell.Drives.Watchdog+braking, braked))
	if status := w.wait(t); status != 1 || w.beats(t) {
		t.Errorf("armd ended with status %d; want 1, and no heartbeat", status)
	}
	w.launch(t, w.cellFile, w.folder)
}

func TestGuestCoreStopped(t *testing.T) {
	w := newWiredBench(t)
	core := w.core(t)
	outcome := w.interruptMove(t, func() { signal(t, core, syscall.SIGSTOP) }, w.cell.Drives.Watchdog+braking, braked)
	if w.beats(t) {
		t.Error("the heartbeat goes on")
	}
	w.expectStill(t, func() { signal(t, core, syscall.SIGCONT) })
	expectFailure(t, outcome)
	w.expectState(t, "fault", "deadline_missed")
	w.recover(t)
}

func TestGuestSupervisorKilled(t *testing.T) {
	w := newWiredBench(t)
	core := w.core(t)
	expectFailure(t, w.interruptMove(t, func() { signal(t, w.cmd.Process.Pid, syscall.SIGKILL) }, braking, braked))
	eventually(t, "the core to end", func() bool { return syscall.Kill(core, 0) != nil })
	w.launch(t, w.cellFile, w.folder)
}

func TestGuestSupervisorStopped(t *testing.T) {
	w := newWiredBench(t)
	supervisor := w.cmd.Process.Pid
	outcome := w.interruptMove(t, func() { signal(t, supervisor, syscall.SIGSTOP) }, w.cell.Safety.SupervisorTimeout+braking, braked)
	w.expectStill(t, func() { signal(t, supervisor, syscall.SIGCONT) })
	expectFailure(t, outcome)
	w.expectState(t, "fault", "supervisor_lost")
	w.recover(t)
}

func TestSIGTERMBrakesDisablesAndExits(t *testing.T) {
	b := newBench(t, example(t, "vcan.toml"))
	b.run(t, "enable")
	expectFailure(t, b.interruptMove(t, func() { signal(t, b.cmd.Process.Pid, syscall.SIGTERM) }, braking, braked))
	if status := b.wait(t); status != 0 {
		t.Errorf("armd ended with status %d", status)
	}
}
