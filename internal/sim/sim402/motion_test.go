package sim402_test

import (
	"math"
	"testing"

	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/sim/simtest"
)

func TestPowerStateMachine(t *testing.T) {
	const off, ready, on, enabled, quick = "switch on disabled", "ready", "switched on", "operation enabled", "quick stop"
	words := []uint16{0x00, 0x02, 0x06, 0x07, 0x0F}
	for _, from := range []struct {
		way   []uint16
		after [5]string // each of the words
	}{
		{nil, [5]string{off, off, ready, off, off}},
		{[]uint16{0x06}, [5]string{off, off, ready, on, enabled}},
		{[]uint16{0x06, 0x07}, [5]string{off, off, ready, on, enabled}},
		{[]uint16{0x06, 0x07, 0x0F}, [5]string{off, quick, ready, on, enabled}},
		{[]uint16{0x06, 0x07, 0x0F, 0x02}, [5]string{off, quick, quick, quick, enabled}},
	} {
		for i, word := range words {
			b := boot(t, node1(), 0)
			for _, w := range append(from.way, word) {
				b.write(0x6040, 0, 2, int64(w))
				b.Run(40 * ms)
			}
			got := b.state()
			if torque := b.Truth(0).Torque; got != from.after[i] || torque != (got == enabled || got == quick) {
				t.Errorf("%#x after %#x: %q with torque %t, want %q", word, from.way, got, torque, from.after[i])
			}
		}
	}
}

func TestStatesTakeTime(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x6040, 0, 2, 0x06)
	b.write(0x6040, 0, 2, 0x0F) // too soon
	b.Run(50 * ms)
	b.expectState("switch on disabled")
}

func TestFaultResetNeedsARisingEdge(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x6040, 0, 2, 0x80)
	b.Cause(sim.DriveFault, 0)
	b.Expect(b.Run(20*ms), "081#1023 03 0000000000")
	b.write(0x6040, 0, 2, 0x80)
	b.Run(20 * ms)
	b.expectState("fault")
	if code := b.read(0x603F, 0); code != 0x2310 {
		t.Errorf("error code %#x, want 0x2310", code)
	}
	b.write(0x6040, 0, 2, 0)
	b.write(0x6040, 0, 2, 0x80)
	b.Expect(b.Run(20*ms), "081#0000 00 0000000000")
	b.expectState("switch on disabled")
}

func TestAStaleTargetMakesTheJointJump(t *testing.T) {
	for counts, want := range map[int32]float64{500_000: 0.5, 0: 0} {
		b := boot(t, node1(), 0.5)
		b.operate(8)
		b.enable(counts)
		b.hold(300*ms, 0x0F, counts)
		b.expectAt(want, 1e-6)
	}
}

func TestServoLagsBehindARamp(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(8)
	b.enable(0)
	end := b.cruise(0x0F, 0)
	b.expectAt(0.048, 1e-6)
	b.hold(50*ms, 0x0F, end)
	b.expectAt(0.05, 1e-6)
}

func TestInterpolationNeedsBit4AndAnOpenBuffer(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(7)
	b.enable(0)
	for _, step := range []struct {
		word         uint16
		open, active int64
	}{{0x0F, 1, 0}, {0x1F, 0, 0}, {0x1F, 1, 1}} {
		b.hold(ms, 0x0F, 0)
		b.write(0x60C4, 6, 1, step.open)
		b.hold(50*ms, step.word, 1000)
		b.expectAt(0.001*float64(step.active), 1e-6)
		if bit := int64(b.read(0x6041, 0) >> 12 & 1); bit != step.active {
			t.Errorf("%+v: statusword bit 12 is %d", step, bit)
		}
	}
}

func TestQuickStop(t *testing.T) {
	for option, resumes := range map[int64]bool{2: false, 6: true} {
		b := boot(t, node1(), 0)
		b.write(0x605A, 0, 2, option)
		b.write(0x6085, 0, 4, 10e6)
		b.operate(8)
		b.enable(0)
		end := b.cruise(0x0F, 0)
		b.hold(200*ms, 0x02, end)
		b.expectAt(0.05+0.05, 0.002) // v²/2a further on
		b.hold(200*ms, 0x0F, end)
		if moved := b.Truth(0).Position < 0.09; moved != resumes {
			t.Errorf("option %d: after 0x0F the joint is at %.4f", option, b.Truth(0).Position)
		}
	}
}

func TestOnlyAnOrderlyStopWaitsForTheBrake(t *testing.T) {
	for word, falls := range map[uint16]bool{0x07: false, 0x00: true} {
		b := boot(t, node1(), 0)
		b.operate(8)
		b.enable(0)
		b.hold(100*ms, word, 0)
		if truth := b.Truth(0); truth.Torque || !truth.Braked || (truth.Position < -1e-4) != falls {
			t.Errorf("controlword %#x leaves %+v", word, truth)
		}
	}
}

func TestFollowingErrorTripsAfterItsTime(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x6065, 0, 4, 5000)
	b.operate(8)
	b.enable(0)
	b.Cause(sim.DriveJam, 0)
	b.Expect(simtest.From("081", b.hold(50*ms, 0x0F, 4900)))
	b.Expect(simtest.From("081", b.hold(10*ms, 0x0F, 5100)))
	b.Expect(simtest.From("081", b.hold(50*ms, 0x0F, 5100)), "081#1186 21 0000000000")
	b.expectState("fault")
}

func TestSoftwareLimitsClampTheTarget(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x607D, 2, 4, 2000)
	b.operate(8)
	b.enable(0)
	b.hold(50*ms, 0x0F, 3000)
	b.expectAt(0.002, 1e-6)
	if b.read(0x6041, 0)&(1<<11) == 0 {
		t.Error("statusword bit 11 does not show the limit")
	}
}

func TestCountsWrap(t *testing.T) {
	for _, c := range []struct {
		wrap        drives.Range
		start, ends int32
	}{
		{drives.Range{}, math.MaxInt32 - 999, math.MinInt32 + 1000},
		{drives.Range{Min: -100_000, Span: 200_000}, 99_000, -99_000},
	} {
		drive := node1()
		drive.Wrap, drive.Sign, drive.Offset = c.wrap, -1, float64(c.start)/1e6
		b := boot(t, drive, 0)
		b.operate(8)
		b.enable(c.start)
		b.hold(50*ms, 0x0F, c.ends)
		b.expectAt(-0.002, 1e-6)
		if got := int32(b.read(0x6064, 0)); got != c.ends {
			t.Errorf("%+v: the count is %d", c, got)
		}
	}
}

func TestAFrozenPositionShowsOnlyInPDOs(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(8)
	b.enable(0)
	b.Cause(sim.DriveFreeze, 0)
	b.hold(50*ms, 0x0F, 1000)
	b.Expect(b.Send(sync), "181#3712 00000000")
	if got := b.read(0x6064, 0); got != 1000 {
		t.Errorf("SDO reads %d, want 1000", got)
	}
}

func TestHoming(t *testing.T) {
	for _, c := range []struct {
		method, speed int64
		status        uint32
		position      float64
	}{
		{19, 500_000, 0x1400, 0.2},
		{37, 0, 0x1400, 0.5},
		{19, 0, 0x2400, 0.5},
	} {
		drive := node1()
		drive.Referenced, drive.Homing = false, &drives.Homing{Position: 0.2}
		b := boot(t, drive, 0.5)
		if count := b.read(0x6064, 0); count != 0 {
			t.Errorf("an incremental encoder wakes at %d", count)
		}
		b.write(0x6098, 0, 1, c.method)
		b.write(0x6099, 1, 4, c.speed)
		b.write(0x6099, 2, 4, c.speed/10)
		b.operate(8)
		b.write(0x6060, 0, 1, 6)
		b.enable(0)
		b.hold(1500*ms, 0x1F, 0)
		b.expectAt(c.position, 2e-6)
		if status, count := b.read(0x6041, 0)&0x3400, b.read(0x6064, 0); status != c.status || count != 0 {
			t.Errorf("%+v: status %#x at count %d", c, status, int32(count))
		}
	}
}

func TestNoTorqueWithoutMotorPower(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(8)
	b.enable(0)
	b.SetPermit(false)
	b.hold(30*ms, 0x06, 0)
	b.hold(30*ms, 0x0F, 0)
	if b.expectState("ready"); b.read(0x6041, 0)&0x10 != 0 {
		t.Error("the statusword shows voltage")
	}
}
