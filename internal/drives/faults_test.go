package drives_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/testkit/bench"
)

// Each is done to joint 2 or to its bus.
var faults = []struct {
	name        string
	cause, cure sim.Kind
	value       float64
	want        drives.Code
	says        string
	needsMotion bool
	drops       bool // the drive loses its torque before its brake can hold
}{
	{name: "mute", cause: sim.DriveMute, cure: sim.DriveUnmute, want: drives.FeedbackLost, says: "node 2 on sim0"},
	{name: "unplug", cause: sim.DriveUnplug, cure: sim.DrivePlug, want: drives.FeedbackLost, says: "cable"},
	{name: "fault", cause: sim.DriveFault, want: drives.DriveFault, says: "EMCY 0x2310, continuous over-current"},
	{name: "reboot", cause: sim.DriveReboot, want: drives.Rebooted, says: "restarted", drops: true},
	{name: "quit", cause: sim.DriveQuit, want: drives.LeftState, says: "quick stop active"},
	{name: "freeze", cause: sim.DriveFreeze, cure: sim.DriveThaw, want: drives.FeedbackFrozen, says: "stuck", needsMotion: true},
	{name: "jump", cause: sim.DriveJump, value: 0.2, want: drives.EncoderJump, says: "jumped by 11."},
	{name: "bus-off", cause: sim.BusOff, cure: sim.BusOn, want: drives.BusOff, says: "sim0 went bus-off"},
	{name: "down", cause: sim.BusDown, cure: sim.BusOn, want: drives.InterfaceDown, says: "ip link set sim0 up"},
	{name: "block", cause: sim.BusBlock, cure: sim.BusOn, want: drives.QueueFull, says: "transmit queue"},
	{name: "unpower", cause: sim.BusUnpower, cure: sim.BusOn, want: drives.QueueFull, says: "power", drops: true},
	{name: "errors", cause: sim.BusErrors, cure: sim.BusErrors, value: 0.05, want: drives.BusErrors, says: "protocol violation"},
	{name: "intruder", cause: sim.BusIntruder, cure: sim.BusOn, want: drives.SecondMaster, says: "another master"},
}

func TestEveryFaultIsNamedAndRecoversWithoutMovement(t *testing.T) {
	for _, f := range faults {
		for state, speed := range map[string]float64{"at rest": 0, "moving": 0.3} {
			if f.needsMotion && speed == 0 {
				continue
			}
			t.Run(f.name+"/"+state, func(t *testing.T) {
				forEachKind(t, func(t *testing.T, cell *config.Cell) {
					b, target := bench.New(t, cell), 1
					if f.cause.OnBus() {
						target = 0
					}
					b.Enable()
					b.Move(speed, 100*ms)
					if !f.drops {
						b.Watch = func() { checkHeld(t, b) }
					}
					b.Cause(f.cause, target, f.value)
					b.Move(speed, time.Second)
					b.Fails(f.want)
					wantText(t, b.Trouble(), f.says)
					b.Run(100 * ms)
					checkOff(t, b)
					b.Still(func() {
						if f.cure != 0 {
							b.Cause(f.cure, target, 0)
						}
						b.Run(100 * ms)
						b.Recover()
						b.Run(100 * ms)
						checkOff(t, b)
						b.Enable()
						b.Run(100 * ms)
					})
					if f.cause != sim.DriveJump {
						follows(t, b, -0.2, 100*ms)
					}
				})
			})
		}
	}
}

func checkHeld(t *testing.T, b *bench.Bench) {
	for j := range b.Config.Drives {
		if truth := b.Plant.Truth(j); !truth.Torque && !truth.Braked {
			t.Fatalf("at %v nothing holds joint %d", b.Now, j+1)
		}
	}
}

func checkOff(t *testing.T, b *bench.Bench) {
	t.Helper()
	for j := range b.Config.Drives {
		if truth := b.Plant.Truth(j); truth.Torque || !truth.Braked {
			t.Fatalf("at %v joint %d is not off: %+v", b.Now, j+1, truth)
		}
	}
}

func TestResetFailsWhileTheCauseRemains(t *testing.T) {
	for _, f := range faults {
		if f.cure == 0 {
			continue
		}
		t.Run(f.name, func(t *testing.T) {
			b := bench.New(t, bench.Cell(t))
			b.Enable()
			b.Cause(f.cause, 0, f.value)
			b.Move(0.3, time.Second)
			b.Fails(f.want)
			b.Reset()
			b.Fails(f.want)
		})
	}
}

func TestMissedSamplesAreRiddenThroughUpToTheBound(t *testing.T) {
	for speed, bound := range map[float64]int{0: drives.DefaultMissedAtRest, 0.3: drives.DefaultMissedMoving} {
		b := bench.New(t, bench.Cell(t))
		b.Enable()
		for _, missed := range []int{bound, bound + 1} {
			b.Move(speed, 50*ms)
			b.Tamper = alter(func(f *drives.Frame) bool { return f.ID != 0x183 })
			b.Move(speed, time.Duration(missed)*ms)
			b.Tamper = nil
			if lost := b.Rack.Problem().Code == drives.FeedbackLost; lost != (missed > bound) || b.Rack.Feedback(2).Valid == lost {
				t.Errorf("at speed %g, %d missed samples give %q and %+v", speed, missed, b.Trouble(), b.Rack.Feedback(2))
			}
		}
	}
}

func TestLostAndStrayFramesStopNothing(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell)
		b.Cause(sim.BusDrop, sim.AllBuses, 0.001)
		b.Cause(sim.BusGarbage, sim.AllBuses, 0.01)
		b.Enable()
		follows(t, b, 0.1, 10*time.Second)
		if bus := b.Rack.Bus(0); bus.Foreign == 0 || bus.Malformed == 0 {
			t.Errorf("stray frames were not counted: %+v", bus)
		}
	})
}

func TestAStallAtRestWithinTheWatchdogIsRiddenThrough(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell)
		b.Enable()
		for range 10 {
			b.Run(33 * ms)
			b.Now += 80 * ms
		}
		follows(t, b, 0.2, 100*ms)
	})
}

func TestEnableOperationIsNeverSentAfterAQuickStopWasSeen(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Enable()
	b.Move(0.3, 100*ms)
	b.Cause(sim.DriveQuit, 0, 0)
	// The controller goes on asking for torque, as it does while it brakes the other joints.
	var tx drives.Sent
	var rx drives.Received
	seen, demand := false, b.Demand
	for range 500 {
		b.Now += ms
		b.Plant.Advance(b.Now)
		b.Plant.Receive(&rx)
		seen = seen || slices.ContainsFunc(rx[0].Frames[:rx[0].N], func(f drives.Frame) bool { return f.ID == 0x181 && f.Data[0]&0x6F == 0x07 })
		b.Rack.Read(b.Now, &rx)
		b.Rack.Write(b.Now, &demand, &tx)
		b.Plant.Transmit(&tx)
		if seen && slices.ContainsFunc(tx[0].Frames[:tx[0].N], func(f drives.Frame) bool { return f.ID == 0x201 && f.Data[0]&0x0F == 0x0F }) {
			t.Fatalf("at %v it sent 0x0F", b.Now)
		}
	}
	if !seen {
		t.Error("the drive never showed a quick stop")
	}
}

func TestAFaultWithoutItsEmergencyMessageIsAskedAbout(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Enable()
	b.Tamper = alter(func(f *drives.Frame) bool { return f.ID != 0x081 })
	b.Cause(sim.DriveFault, 0, 0)
	b.Fails(drives.DriveFault)
	wantText(t, b.Trouble(), "0x2310")
}

func TestAJammedJointIsNotTakenForAFrozenEncoder(t *testing.T) {
	cell := bench.Cell(t)
	cell.Drives.Drives[0].FollowingWindow = 0.05
	b := bench.New(t, cell)
	b.Enable()
	b.Cause(sim.DriveJam, 0, 0)
	b.Move(0.3, time.Second)
	b.Fails(drives.DriveFault)
	wantText(t, b.Trouble(), "following error")
}

func TestWhatTheStatuswordSaysIsActedOn(t *testing.T) {
	for name, c := range map[string]struct {
		set, clear uint16
		want       drives.Code
		says       string
	}{
		"following error":      {set: 1 << 13, want: drives.DriveFollowing, says: "cannot follow"},
		"targets are ignored":  {clear: 1 << 12, want: drives.LeftState, says: "not following targets"},
		"a fault that returns": {set: 0x08, clear: 0x67, want: drives.DriveFault, says: "no error code"},
	} {
		t.Run(name, func(t *testing.T) {
			b := bench.New(t, bench.Cell(t))
			b.Enable()
			b.Tamper = alter(func(f *drives.Frame) bool {
				if f.ID == 0x182 {
					binary.LittleEndian.PutUint16(f.Data[:], binary.LittleEndian.Uint16(f.Data[:])&^c.clear|c.set)
				}
				return true
			})
			b.Fails(c.want)
			wantText(t, b.Trouble(), c.says)
			if c.want == drives.DriveFault {
				b.Reset()
				b.Fails(c.want)
			}
			b.Tamper = nil
			b.Still(func() { b.Recover(); b.Enable() })
		})
	}
}

func TestOnlyCommandsToOurDrivesCountAsASecondMaster(t *testing.T) {
	frame := func(id uint32, data ...byte) drives.Frame {
		f := drives.Frame{ID: id, Len: uint8(len(data))}
		copy(f.Data[:], data)
		return f
	}
	for f, rival := range map[drives.Frame]bool{
		frame(0x080):                                  true,
		frame(0x000, 0x81, 0):                         true,
		frame(0x000, 0x02, 3):                         true,
		frame(0x77F, 5):                               true,
		frame(0x201, 0x0F, 0, 0, 0, 0, 0):             true,
		frame(0x601, 0x2B, 0x40, 0x60, 0, 6, 0, 0, 0): true,
		frame(0x601, 0x40, 0x41, 0x60, 0, 0, 0, 0, 0): false, // a tool reads
		frame(0x000, 0x01, 9):                         false, // a gripper is started
		frame(0x209, 1, 2, 3, 4):                      false,
		frame(0x080 | drives.FlagExtended):            false,
	} {
		b := bench.New(t, bench.Cell(t))
		b.Ready()
		b.Tamper = func(rx *drives.Received) { rx[0].Add(f) }
		if b.Step(); (b.Rack.Problem().Code == drives.SecondMaster) != rival {
			t.Errorf("%v gives %q", f, b.Trouble())
		}
	}
}

func TestSilenceIsBlamedOnAnInterfaceThatWasGoingDown(t *testing.T) {
	for delay, want := range map[time.Duration]drives.Code{30 * ms: drives.InterfaceDown, 2 * time.Second: drives.FeedbackLost} {
		b := bench.New(t, bench.Cell(t))
		b.Enable()
		b.Tamper = func(rx *drives.Received) { rx[0].Clear() }
		if b.Run(delay); b.Rack.Problem().Code != drives.FeedbackLost {
			t.Fatalf("the silence is taken for %v", b.Rack.Problem().Code)
		}
		b.Tamper = func(rx *drives.Received) { rx[0].Clear(); rx[0].Down = true }
		b.Step()
		b.Fails(want)
	}
}
