package control_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

// everyJoint changes the limits of a copy of the robot.
func everyJoint(change func(*kin.Joint)) func(*control.Config) {
	return func(cfg *control.Config) {
		robot := *cfg.Robot
		robot.Joints = slices.Clone(robot.Joints)
		for i := range robot.Joints {
			change(&robot.Joints[i])
		}
		cfg.Robot = &robot
	}
}

// floor puts a zone's border at a height of 0.6 m, a little below the tool.
func floor(rule zone.Rule) func(*control.Config) {
	return func(cfg *control.Config) {
		cfg.Safety.Zones = []zone.Zone{{
			Name: "floor", Rule: rule, Speed: 0.01, Ignores: [zone.PointCount]bool{zone.Elbow: true},
			Frame: kin.Pose{R: kin.AxisAngle(kin.Vec3{X: 1}, 180*degree), P: kin.Vec3{Z: 0.6}},
		}}
	}
}

func unchanged(*control.Config) {}

// A delusion is a generator that is wrong about the cell, and a jog that shows it.
type delusion struct {
	reason        safety.Reason
	truth, belief func(*control.Config) // each changes the usual cell
	jog           control.Command
}

var delusions = []delusion{
	{safety.GatePosition, everyJoint(func(j *kin.Joint) { j.Max = 100 * degree }), unchanged, jogJoints(0, 0, 0.3)},
	{safety.GateSpeed, everyJoint(func(j *kin.Joint) { j.Velocity = 0.1 }), unchanged, jogJoints(0.2)},
	{safety.GateAcceleration, everyJoint(func(j *kin.Joint) { j.Acceleration /= 10 }), unchanged, jogJoints(0.2)},
	{safety.GateJerk, everyJoint(func(j *kin.Joint) { j.Jerk /= 2 }), unchanged, jogJoints(0.2)},
	{safety.GateManualSpeed, unchanged, func(cfg *control.Config) { cfg.Safety.ManualSpeed = 0.3 }, jogWorld(0, 0.3)},
	{safety.GateManualJointSpeed, unchanged, func(cfg *control.Config) { cfg.Safety.ManualJointSpeed = 1 }, jogJoints(0, 0, 0, 0, 0, 1)},
	{safety.GateSingularity, func(cfg *control.Config) { cfg.Safety.SigmaSlow, cfg.Safety.SigmaStop = 0.2, 0.1 }, unchanged, jogWorld(0.2)},
	{safety.GateZone, floor(zone.KeepOutside), unchanged, jogWorld(0, 0, -0.1)},
	{safety.GateZoneSpeed, floor(zone.SlowInside), unchanged, jogWorld(0, 0, -0.1)},
}

func (d *delusion) cell(t testing.TB) *cell {
	c := readyCell(t, d.truth)
	c.Core.Mislead(new(cellConfig(t, d.belief)))
	return c
}

// move starts the planned move that goes where the jog would in some seconds.
func (d *delusion) move(c *cell) {
	const seconds = 2
	rates := &d.jog.Request.Rates
	move := planner.Move{Joints: c.Target}
	move.Joints.AddScaled(seconds, rates, kin.MaxJoints)
	if d.jog.Request.Kind == motion.JogFrame {
		move = planner.Move{Kind: planner.Line, Target: c.Pose}
		move.Target.P = c.Pose.P.AddScaled(seconds, kin.Vec3{X: rates[0], Y: rates[1], Z: rates[2]})
	}
	c.startMove(new(cellConfig(c, d.belief)), &move)
}

func TestTheGateStopsAGeneratorThatIsWrong(t *testing.T) {
	for _, d := range delusions {
		for _, situation := range []int{inJog, inMove} {
			t.Run(d.reason.String()+"/"+situations[situation], func(t *testing.T) {
				c := d.cell(t)
				if situation == inJog {
					c.do(d.jog)
				} else {
					d.move(c)
				}
				c.stops(fault{reason: d.reason, sentenceSays: "the gate refused"})
				c.staysStill(func() {
					c.complete(control.Reset)
					c.complete(control.Enable)
				})
				c.expect(safety.Ready, safety.None)
			})
		}
	}
}

func TestARefusedTargetEndsInARampAndNotADeadStop(t *testing.T) {
	c := readyCell(t)
	c.Core.Mislead(new(cellConfig(t, func(cfg *control.Config) { cfg.Safety.ManualJointSpeed = 1 })))
	const wrist = 5
	c.do(jogJoints(0, 0, 0, 0, 0, 1))
	c.step()
	last, step := c.Target[wrist], 0.0
	c.watch = func() {
		next := c.Target[wrist] - last
		if acceleration := math.Abs(next-step) / 1e-6; acceleration > 1.02*c.Config.Robot.Joints[wrist].Acceleration {
			t.Fatalf("the target accelerated at %g rad/s² in phase %v", acceleration, c.Phase)
		}
		last, step = c.Target[wrist], next
	}
	c.settle()
	c.expect(safety.Faulted, safety.GateManualJointSpeed)
}

func TestAStopThatTakesTooLongCutsThePower(t *testing.T) {
	for _, op := range []control.Op{control.Stop, control.Disable} {
		c := readyCell(t)
		c.Core.Mislead(new(cellConfig(t, everyJoint(func(j *kin.Joint) { j.Acceleration = 0.02 }))))
		c.do(jogJoints(0, 0, 0, 0, 0, 0.5))
		c.run(8 * time.Second)
		c.do(control.Command{Op: op})
		took := time.Duration(c.until("the cut", func() bool { return !c.Outputs.Has(safety.Permit) })) * ms
		c.settle()
		c.expect(safety.Faulted, safety.StopOverdue)
		if limit := c.Config.StopLimit(); (took - limit).Abs() > 2*ms {
			t.Errorf("operation %d: power was cut after %v, want %v", op, took, limit)
		}
	}
}
