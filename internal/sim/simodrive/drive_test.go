package simodrive_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/sim/simtest"
)

const ms = time.Millisecond

// Frames to node 3.
const (
	closedLoop   = "067#08000000"
	positionMode = "06B#03000000 01000000"
	atHalf       = "06C#0000003F 0000 0000"
	atOne        = "06C#0000803F 0000 0000"
	poll         = "069#R"
	clearErrors  = "078#00"
)

// firmwares gives what differs in their heartbeats: the last three bytes, and the errors.
var firmwares = map[string]struct{ tail, watchdog, estop string }{
	"0.5": {"000080", "00080000", "00400000"},
	"0.6": {"000100", "00000001", "00000002"},
}

type bench struct {
	*simtest.Bench
	tail string
}

// forEach tests both firmwares, on a joint at half a turn of its motor, which is 0.05 rad.
func forEach(t *testing.T, test func(b bench, firmware string)) {
	t.Helper()
	for firmware, facts := range firmwares {
		t.Run(firmware, func(t *testing.T) {
			drive := drives.Drive{Protocol: "odrive", Variant: firmware, Node: 3, CountsPerUnit: 10, Sign: 1}
			test(bench{simtest.New(t, drive, 0.05), facts.tail}, firmware)
		})
	}
}

// expectHeartbeat waits for the next one, sending frames meanwhile.
func (b bench) expectHeartbeat(errors, state string, frames ...string) {
	b.T.Helper()
	b.Expect(simtest.From("061", b.Run(10*ms, frames...)), "061#"+errors+state+b.tail)
}

func (b bench) expectAt(want float64) {
	b.T.Helper()
	if got := b.Truth(0).Position; math.Abs(got-want) > 1e-6 {
		b.T.Errorf("the joint is at %.6f, want %.6f", got, want)
	}
}

func (b bench) enable() {
	b.Send(positionMode, atHalf, closedLoop)
	b.Run(10*ms, atHalf)
}

func TestBroadcastsAndRequests(t *testing.T) {
	forEach(t, func(b bench, _ string) {
		const estimate = "069#0000003F 00000000"
		b.Expect(b.Run(10*ms), "061#00000000 01"+b.tail, estimate)
		b.Expect(b.Send(poll, "069#"), estimate, estimate)
		b.Expect(b.Send("089#R", "00000069#R", positionMode, atHalf))
	})
}

func TestPositionsAreFollowedOnlyInPositionMode(t *testing.T) {
	forEach(t, func(b bench, _ string) {
		b.Send(closedLoop)
		b.Run(80*ms, atOne)
		b.expectHeartbeat("00000000", "08", atOne)
		b.expectAt(0.05)
		b.Run(80*ms, positionMode, atOne)
		b.expectAt(0.1)
		b.Run(20*ms, "06C#0000003F") // too short
		b.expectAt(0.1)
	})
}

func TestOnlyTheOldFirmwareSeedsItsSetpoint(t *testing.T) {
	forEach(t, func(b bench, firmware string) {
		b.Send(positionMode, closedLoop)
		b.Run(80 * ms)
		b.expectAt(map[string]float64{"0.5": 0.05, "0.6": 0}[firmware])
	})
}

func TestWatchdogDropsTheJoint(t *testing.T) {
	forEach(t, func(b bench, firmware string) {
		b.enable()
		b.Run(simtest.Watchdog - 20*ms)
		b.expectHeartbeat("00000000", "08")
		b.Run(20 * ms)
		b.expectHeartbeat(firmwares[firmware].watchdog, "01")
		if truth := b.Truth(0); truth.Torque || truth.Velocity >= 0 {
			b.T.Errorf("the joint should be falling: %+v", truth)
		}
	})
}

func TestPollsFeedOnlyTheOldWatchdog(t *testing.T) {
	forEach(t, func(b bench, firmware string) {
		b.enable()
		if b.Run(2*simtest.Watchdog, poll); b.Truth(0).Torque != (firmware == "0.5") {
			b.T.Errorf("torque is %t", b.Truth(0).Torque)
		}
	})
}

func TestAnErrorBarsClosedLoopUntilCleared(t *testing.T) {
	forEach(t, func(b bench, firmware string) {
		b.enable()
		b.Send("062#")
		b.expectHeartbeat(firmwares[firmware].estop, "01")
		if b.enable(); b.Truth(0).Torque {
			b.T.Error("it took up torque with an error")
		}
		b.Send(clearErrors)
		b.enable()
		b.expectHeartbeat("00000000", "08")
	})
}

func TestRebootForgetsTheModeAndIsDeafAtFirst(t *testing.T) {
	forEach(t, func(b bench, firmware string) {
		b.enable()
		b.Cause(sim.DriveJam, 0)
		b.Cause(sim.DriveReboot, 0)
		b.Run(5*ms, closedLoop)
		b.expectHeartbeat(map[string]string{"0.5": "00000000", "0.6": "01000000"}[firmware], "02")
		b.Run(20 * ms)
		b.expectHeartbeat("00000000", "01")
		b.Send(closedLoop)
		b.Run(10*ms, atOne)
		b.Cause(sim.DriveFree, 0)
		b.Run(50*ms, atOne)
		b.expectAt(0.05)
	})
}

func TestANonNumberTripsTheDrive(t *testing.T) {
	forEach(t, func(b bench, _ string) {
		b.enable()
		if b.Send("06C#0000C07F 0000 0000"); b.Truth(0).Torque {
			b.T.Error("it kept its torque")
		}
	})
}
