package control_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/sim"
	"armd/internal/sim/rig"
)

func onAllBuses(kind sim.Kind, share float64) rig.Action {
	return rig.Action{Plant: sim.Action{Kind: kind, Target: sim.AllBuses, Value: share}}
}

func TestLostAndStrayFramesAreRiddenThrough(t *testing.T) {
	c := newCell(t)
	c.apply(onAllBuses(sim.BusDrop, 0.001), onAllBuses(sim.BusGarbage, 0.02))
	c.Status = c.Start()
	for i := range 40 {
		c.complete(control.Enable)
		jog := jogJoints(0, 0, float64(1-i%2*2)*0.2)
		jog.For = time.Second
		c.do(jog)
		c.settle()
		c.complete(control.Disable)
	}
	if bus := c.Buses[0]; c.Faults != 0 || bus.Foreign == 0 || bus.Malformed == 0 {
		t.Errorf("%d faults (%s); %d foreign and %d malformed frames counted", c.Faults, c.sentence(), bus.Foreign, bus.Malformed)
	}
}

func TestAStallAtRestIsRiddenThroughWithinTheDrivesWatchdog(t *testing.T) {
	c := readyCell(t)
	c.staysStill(func() {
		for wait := 20 * ms; wait < 32*ms; wait += ms { // at every phase of armd's heartbeat
			c.run(wait)
			c.apply(stall(85 * ms))
		}
		c.run(20 * ms)
	})
	c.expect(safety.Ready, safety.None)
	if c.Overruns != 12*85 {
		t.Errorf("%d overruns counted, want %d", c.Overruns, 12*85)
	}
}

// largestStep is the longest step between two targets that the elbow's drive takes up during f.
func (c *cell) largestStep(f func()) (largest float64) {
	last := c.Plant.Truth(elbow).Target
	c.watch = func() {
		target := c.Plant.Truth(elbow).Target
		largest, last = max(largest, math.Abs(target-last)), target
	}
	f()
	c.watch = nil
	return largest
}

func TestAStallInMotionMakesNoJump(t *testing.T) {
	for _, row := range []struct {
		allowed, missed int
		want            safety.Phase
	}{{2, 1, safety.Moving}, {2, 2, safety.Moving}, {2, 3, safety.Faulted}, {2, 20, safety.Faulted}, {0, 1, safety.Faulted}, {5, 5, safety.Moving}} {
		c := readyCell(t, func(cfg *control.Config) { cfg.Safety.MissedCycles = row.allowed })
		c.do(jogJoints(0, 0, 0.2))
		c.run(200 * ms)
		c.apply(stall(time.Duration(row.missed) * ms))
		from := c.Target[elbow]
		if step := c.largestStep(func() { c.run(50 * ms) }); c.Phase != row.want || step > 0.2e-3+still {
			t.Errorf("%+v: the phase is %v, and the longest step was %g rad", row, c.Phase, step)
		}
		if moved := c.Target[elbow] - from; row.want == safety.Faulted && moved != 0 {
			t.Errorf("%+v: the drive had stopped dead, and was started again for %g rad", row, moved)
		}
	}
}

func TestAMotionWaitsForFreshFeedback(t *testing.T) {
	c := readyCell(t)
	from := c.Target
	c.apply(onElbow(sim.DriveMute, 0))
	c.run(6 * ms)
	c.do(jogJoints(0.2))
	c.run(2 * ms)
	if c.Target != from {
		t.Fatalf("a target was built on feedback that is %v old", c.Drives[elbow].Age)
	}
	c.apply(onElbow(sim.DriveUnmute, 0))
	c.run(50 * ms)
	if c.expect(safety.Moving, safety.None); c.Target == from {
		t.Error("the jog never began")
	}
}

func TestStallsAndLostFramesDoNotAddUpPastTheBound(t *testing.T) {
	c := cellIn(t, inJog, false)
	c.apply(onElbow(sim.DriveMute, 0))
	for range 2 {
		c.apply(stall(2 * ms))
		c.step()
	}
	c.expect(safety.Faulting, safety.FeedbackLost)
}

func TestLimitedSagIsNoFollowingErrorAndDoesNotCreep(t *testing.T) {
	c := readyCell(t)
	from := c.Target
	c.apply(onElbow(sim.DriveSag, 0.5*degree))
	c.run(500 * ms)
	if c.expect(safety.Ready, safety.None); c.Target != from {
		t.Error("the target followed the encoder")
	}
	c.apply(onElbow(sim.DriveSag, 1.5*degree))
	c.run(50 * ms)
	c.expect(safety.Faulted, safety.FollowingError)
}
