package control_test

import (
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/testkit/touch"
)

// openArmAtWork is the ready OpenArm over a table, beside its pedestal and a post, and within a cage. All four hold its links.
func openArmAtWork(t testing.TB) func(*control.Config) {
	ready, err := config.ReadyCell("openarm", config.ReadyInterface)
	if err != nil {
		t.Fatal(err)
	}
	at := func(x, y, z float64) kin.Pose { return kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: x, Y: y, Z: z}} }
	return func(cfg *control.Config) {
		*cfg = ready.Control()
		cfg.Safety.Zones = []zone.Zone{
			{Name: "table", Shape: zone.Plane, Rule: zone.KeepInside, Frame: at(0, 0, -0.5), Links: true},
			{Name: "pedestal", Shape: zone.Box, Rule: zone.KeepOutside, Frame: at(0, -0.03, -0.3), HalfSize: kin.Vec3{X: 0.03, Y: 0.03, Z: 0.4}, Links: true},
			{Name: "post", Shape: zone.Box, Rule: zone.KeepOutside, Frame: at(0.3, 0.42, 0), HalfSize: kin.Vec3{X: 0.02, Y: 0.02, Z: 0.6}, Links: true},
			{Name: "cage", Shape: zone.Box, Rule: zone.KeepInside, Frame: at(0, 0, 0), HalfSize: kin.Vec3{X: 0.7, Y: 0.7, Z: 0.7}, Links: true},
		}
	}
}

// BenchmarkCycleFull is BenchmarkCycle for the OpenArm, with its dynamics, self-collision and four zones for its links.
func BenchmarkCycleFull(b *testing.B) {
	benchmarkJog(b, newCell(b, openArmAtWork(b)), jogWorld(-0.005, 0.006, 0.01, 0.01, 0, 0.02))
}

func TestMeetingAZoneWithTheLinksNeverAllocates(t *testing.T) {
	c := newCell(t, openArmAtWork(t))
	r := c.record()
	c.until("the start", func() bool { return c.Phase == safety.Disabled })
	c.complete(control.Enable)
	c.do(jogWorld(0, 0.2, 0))
	c.settle()
	if c.expect(safety.Ready, safety.None); c.Report.Limit.Limiter != motion.Collision {
		t.Fatalf("the jog ended with %+v", c.Report)
	}
	c.do(control.Command{Op: control.Guide, For: 100 * ms, Deadline: c.Time + time.Second})
	c.settle()
	r.replaysWithoutAllocating(t, func(*control.Core) {})
}

func TestTheGateKeepsTheLinksApartByItself(t *testing.T) {
	c := newCell(t)
	c.Core.Mislead(new(cellConfig(t, func(cfg *control.Config) { cfg.Robot.Shape = kin.Shape{} })))
	c.run(200 * ms)
	c.complete(control.Enable)
	witness := touch.New(c.Config.Robot, nil, &c.Target)
	c.watch = func() {
		// The gate closes at the first target that touches, and has then to stop the arm dead.
		if err := witness.Move(&c.Target, 1e-4); err != nil {
			t.Fatal(err)
		}
	}
	c.do(jogJoints(0, 0, 0.7))
	c.settle()
	c.expect(safety.Faulted, safety.GateCollision)
}
