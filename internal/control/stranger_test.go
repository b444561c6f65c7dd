package control_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

func TestBadCommandsAreRefusedAndMoveNothing(t *testing.T) {
	c := readyCell(t)
	c.run(time.Second)
	jogWith := func(change func(*control.Command)) control.Command {
		jog := jogJoints(0.1)
		change(&jog)
		return jog
	}
	stream := motion.Request{Kind: motion.Stream, Target: c.Pose.Displaced(kin.Twist{Linear: kin.Vec3{Z: 0.1}})}
	rows := []struct {
		command control.Command
		want    safety.Reason
	}{
		{control.Command{}, safety.BadCommand},
		{control.Command{Op: 200}, safety.BadCommand},
		{jogWith(func(j *control.Command) { j.Issued = c.Time - 201*ms }), safety.StaleCommand},
		{jogWith(func(j *control.Command) { j.Issued = math.MinInt64 }), safety.StaleCommand},
		{jogWith(func(j *control.Command) { j.Issued = c.Time + time.Minute }), safety.BadCommand},
		{jogWith(func(j *control.Command) { j.Deadline = c.Time }), safety.StaleCommand},
		{jogWith(func(j *control.Command) { j.For = -1 }), safety.BadCommand},
		{jogJoints(math.NaN()), safety.MotionRefused},
		{jogJoints(0, 0, 0, 0, 0, 0, 0.1), safety.MotionRefused},
		{control.Command{Op: control.Move, Request: stream}, safety.BadCommand}, // no lease
		{control.Command{Op: control.Feed}, safety.MotionRefused},
		{control.Command{Op: control.Home, Index: 6}, safety.BadCommand},
		{control.Command{Op: control.Home, Index: 0}, safety.BadCommand}, // that joint has no homing
		{setMode(2), safety.BadCommand},
		{control.Command{Op: control.SetOverride, Value: 1.5}, safety.BadCommand},
		{control.Command{Op: control.SetOverride, Value: math.NaN()}, safety.BadCommand},
		{control.Command{Op: control.SetTool}, safety.BadCommand},
		{control.Command{Op: control.SetOutput, Index: 3}, safety.BadCommand},
		{control.Command{Op: control.SetOffset, Index: 6}, safety.BadCommand},
		{control.Command{Op: control.SetOffset, Value: math.Inf(1)}, safety.BadCommand},
		{control.Command{Op: control.ExpectAt, Q: kin.Joints{math.NaN()}}, safety.BadCommand},
	}
	c.staysStill(func() {
		for _, row := range rows {
			c.refuses(row.command, row.want)
		}
		c.run(50 * ms)
	})
	c.expect(safety.Ready, safety.None)
}

func TestAnOldStopIsStillObeyed(t *testing.T) {
	c := cellIn(t, inJog, false)
	c.do(control.Command{Op: control.Stop, Issued: 1})
	c.expect(safety.Stopping, safety.StopCommand)
}

func TestNonsenseIsNoSignOfLife(t *testing.T) {
	c := cellIn(t, inJog, false)
	c.hung = true
	for range 600 {
		c.try(control.Command{Op: 200})
	}
	if c.Cause.Reason != safety.SupervisorLost {
		t.Errorf("a supervisor that sends only nonsense left the arm %v", c.Phase)
	}
}

func TestAJogEndsAfterItsTimeAndKeepsItsLeaseThroughAPause(t *testing.T) {
	c := readyCell(t)
	jog, from := jogJoints(0.1), c.Target[0]
	jog.For = 500 * ms
	c.do(jog)
	c.settle()
	if moved := c.Target[0] - from; math.Abs(moved-0.05) > 2e-4 {
		t.Errorf("half a second at 0.1 rad/s went %g rad", moved)
	}
	jog.For, jog.Deadline = 0, c.Time+500*ms
	c.do(jog)
	c.complete(control.Pause)
	c.complete(control.Resume)
	c.expect(safety.Ready, safety.LeaseExpired)
}

// wild returns a number that is mostly ordinary, and now and then anything.
func wild(random *rand.Rand) float64 {
	switch random.IntN(30) {
	case 0:
		return math.Float64frombits(random.Uint64())
	case 1:
		return []float64{0, math.NaN(), math.Inf(1), -1e9, 1e-300}[random.IntN(5)]
	}
	return random.NormFloat64()
}

func wildCommand(c *cell, random *rand.Rand) control.Command {
	command := control.Command{
		Op: control.Op(random.IntN(int(control.ExpectAt) + 2)), Motion: c.Motion, Deadline: c.Time + time.Duration(wild(random)*1e9),
		Mode: safety.Mode(random.IntN(3)), Index: uint8(random.IntN(20)), Value: wild(random), Tool: c.Config.Robot.Tool, Q: c.Actual,
		Request: motion.Request{
			Kind: motion.Kind(random.IntN(10)), Frame: kin.NoRotation, Target: c.Pose,
			Travel: wild(random), Speed: math.Abs(wild(random)), Acceleration: wild(random), Jerk: 100 * wild(random),
		},
		Knot: motion.Knot{Q: c.Target, Span: 0.1 * wild(random), PathSpeed: wild(random)},
	}
	if command.Op == control.SetOffset || command.Op == control.GivenUp || command.Op == control.Unreference || command.Op == control.Disable && random.IntN(5) > 0 {
		command.Op = control.Move // a new offset would move the limits under the test's feet, and GivenUp is a fault
	}
	for j := range 6 {
		command.Request.Rates[j], command.Knot.DQ[j] = wild(random), wild(random)
	}
	command.Request.Target.P.X += wild(random)
	return command
}

// The gate is the test's witness here: it would name any target beyond a limit.
func TestRandomCommandsNeverReachTheGate(t *testing.T) {
	for seed := range uint64(4) {
		c, random, moving := readyCell(t), rand.New(rand.NewPCG(seed, 1)), 0
		for range 30_000 {
			if random.IntN(10) == 0 {
				c.queue(wildCommand(c, random))
			}
			if c.step(); c.Faults > 0 || !c.Target.Finite() {
				t.Fatalf("seed %d, cycle %d: %s", seed, c.Cycles, c.sentence())
			}
			if c.Phase == safety.Moving {
				moving++
			}
		}
		if moving < 500 {
			t.Errorf("seed %d: the arm moved in only %d cycles", seed, moving)
		}
	}
}

func TestCountsOutOfRangeDoNotUpsetTheCycle(t *testing.T) {
	c := readyCell(t)
	for i, count := range []int{-1, math.MinInt, control.MaxCommands + 1, drives.MaxReceived + 1, math.MaxInt} {
		c.Core.In = control.Inputs{Levels: c.Core.In.Levels, NumCommands: count}
		c.Core.In.Frames[0].N = count
		c.Core.Cycle(c.Time + ms)
		var frames control.TrafficList
		if c.Core.LogTraffic(&frames); len(frames) > drives.MaxReceived+2*drives.MaxSent || c.Core.In.NumCommands != 0 {
			t.Errorf("row %d: %d frames were recorded, and %d commands left", i, len(frames), c.Core.In.NumCommands)
		}
	}
}
