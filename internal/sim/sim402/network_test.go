package sim402_test

import (
	"testing"

	"armd/internal/sim"
	"armd/internal/sim/simtest"
)

func TestHeartbeatsShowTheNMTState(t *testing.T) {
	b := boot(t, node1(), 0)
	b.Expect(b.Run(200 * ms)) // off as it leaves the factory
	b.write(0x1017, 0, 2, 10)
	b.Expect(b.Run(19*ms), "701#7F")
	for _, step := range [][2]string{{"000#0101", "05"}, {"000#0202", "05"}, {"000#0200", "04"}, {"000#01", "04"}, {"000#8001", "7F"}} {
		b.Send(step[0])
		b.Expect(simtest.From("701", b.Run(10*ms)), "701#"+step[1])
	}
}

func TestResetCommunicationKeepsTheTargetAndTheFault(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x1017, 0, 2, 1000)
	b.write(0x607A, 0, 4, 1234)
	b.Cause(sim.DriveFault, 0)
	b.Send("000#8201")
	b.Expect(b.Run(10*ms), "701#00")
	b.expectState("fault")
	if heartbeat, target := b.read(0x1017, 0), b.read(0x607A, 0); heartbeat != 0 || target != 1234 {
		t.Errorf("heartbeat time %d and target %d, want 0 and 1234", heartbeat, target)
	}

	b.Send("000#8101")
	b.Expect(b.Run(60*ms), "701#00")
	b.expectState("switch on disabled")
	if target := b.read(0x607A, 0); target != 0 {
		t.Errorf("the target is %d after reset node, want 0", target)
	}
}

func TestFactoryPDOsTakeBusTime(t *testing.T) {
	b := boot(t, node1(), 0.5)
	b.Expect(b.Run(10*ms, sync))
	b.Expect(b.Send("000#0101"), "181#5002", "281#5002 00", "381#5002 20A10700")
}

func TestSynchronousPDOsActAtSYNC(t *testing.T) {
	b := boot(t, node1(), 0.5)
	b.operate(8)
	b.Expect(b.Run(10*ms, target(0x06, 0)))
	b.expectState("switch on disabled")
	b.Expect(b.Send(sync), "181#5002 20A10700")
	b.Run(5 * ms)
	b.Expect(b.Send(sync), "181#3102 20A10700")
}

func TestMalformedFramesAreReportedOnceAndNotUsed(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(8)
	b.Expect(simtest.From("081", b.Run(10*ms, "201#0600", sync)), "081#1082 11 0000000000")
	b.expectState("switch on disabled")
	b.Expect(b.Send("080#01", "080#02"), "081#4082 11 0000000000")
}

func TestWatchdogArmsOnTheFirstHeartbeat(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x1016, 1, 4, 0x7F0064)
	b.Send("77F#00", "77E#05")
	b.Expect(b.Run(300 * ms))
	b.Send(beat)
	b.Expect(b.Run(100 * ms))
	b.Expect(b.Run(300*ms), "081#3081 11 0000000000")
}

func TestReactionsToALostMaster(t *testing.T) {
	for option, want := range []string{"operation enabled", "fault", "switch on disabled", "quick stop"} {
		b := boot(t, node1(), 0)
		b.write(0x1016, 1, 4, 0x7F0064)
		b.write(0x6007, 0, 2, int64(option))
		b.operate(8)
		b.enable(0)
		b.Run(95 * ms)
		b.expectState("operation enabled")
		b.Expect(b.Run(100*ms), "081#3081 11 0000000000")
		b.expectState(want)
		b.Expect(b.Send(sync)) // it has fallen back to pre-operational
	}
}

func TestNodeGuarding(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x100C, 0, 2, 20)
	b.write(0x100D, 0, 1, 3)
	b.Expect(b.Send("701#R", "701#R"), "701#7F", "701#FF")
	b.Expect(b.Run(60 * ms))
	b.Expect(b.Run(2*ms), "081#3081 11 0000000000")
}

func TestLateRPDO(t *testing.T) {
	b := boot(t, node1(), 0)
	b.write(0x1400, 5, 2, 10)
	b.operate(8)
	b.Expect(b.Run(50 * ms))
	b.Send(target(0, 0))
	b.Expect(b.Run(20*ms), "081#5082 11 0000000000")
}
