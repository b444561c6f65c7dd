package supervisor

import (
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/safety"
)

func TestOneClientHasControlAndAnyoneMayStop(t *testing.T) {
	c := newBench(t).ready()
	move := c.submit(alice, "movel 0.4 0.4 0.4")
	c.until("it moves", c.moving)
	for _, line := range []string{"jog joint 1 1deg/s", "movel 0.6 0 0.5", "mode auto", "override 5%", "teach p", "resume", "output gripper on"} {
		c.refuses(bob, line, api.CodeInControl)
	}
	c.refuses(alice, "movel 0.6 0 0.5", api.CodeBusy)
	c.must(bob, "where\npoint list\nexpect moving")
	c.must(bob, "stop")
	c.ends(move, api.CodeStopped)
	c.contains(move.err().Error(), "Bob")
	c.staysStill()
	c.must(bob, "jog joint 1 1deg/s for 10ms")
}

func TestAcquiredControlLastsUntilItIsReleased(t *testing.T) {
	c := newBench(t).ready()
	keep := func(client api.Client) api.Code {
		line := command(t, client, "override 100%")
		line.KeepControl = true
		return c.outcome(c.start(line))
	}
	if keep(alice) != "" || keep(bob) != api.CodeInControl || c.SaveProgram(bob, "p", "wait") == nil {
		t.Fatal("control is not exclusive")
	}
	c.must(alice, "movel 0.4 0.4 0.4 &")
	c.Release(bob)
	c.must(alice, "wait 100ms\nexpect moving")
	c.Release(alice)
	if braking := c.until("the arm rests", c.now.Settled); braking > 500*time.Millisecond || c.Status().Control != nil {
		t.Errorf("after %v, %+v has control", braking, c.Status().Control)
	}
}

func TestNewerJogTakesOverWithoutStopping(t *testing.T) {
	c := newBench(t).ready()
	first := c.submit(alice, "jog world x 20mm/s")
	c.pass(300 * time.Millisecond)
	second := c.submit(alice, "jog world x 40mm/s for 300ms")
	c.ends(first, "")
	if running := c.until("it stops", func() bool { return !c.moving() }); running < 290*time.Millisecond {
		t.Errorf("the arm stopped after %v", running)
	}
	c.ends(second, "")
}

func TestJogEndsWithItsRequestButAMoveGoesOn(t *testing.T) {
	c := newBench(t).ready()
	start := c.now.Pose.P
	c.must(alice, "jog world x 50mm/s for 10s &")
	c.staysStill()
	c.toolIsAt(start, 1e-5)
	c.must(alice, "movel 0.6 0.2 0.5 &")
	c.must(bob, "wait")
	c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.2, Z: 0.5}, 1e-6)
}

func TestLeaseEndsAJogWithin200ms(t *testing.T) {
	c := newBench(t).ready()
	lease := c.NewLease(c.Time())
	jog := c.hold(alice, "jog world x 20mm/s", lease)
	var stamp float64
	for range 20 {
		c.pass(50 * time.Millisecond)
		if stamp = c.Time(); c.Renew(lease, stamp) != nil || !c.moving() {
			t.Fatalf("a renewed jog stopped: %+v", c.Status())
		}
	}
	silence := c.until("it brakes", func() bool {
		_ = c.Renew(lease, stamp) // an old renewal, come late, is worth nothing
		return !c.moving()
	})
	if silence > 200*time.Millisecond || c.Renew(lease, c.Time()) == nil {
		t.Errorf("the jog went on for %v, or its lease came back to life", silence)
	}
	c.ends(jog, api.CodeStopped)
	c.staysStill()
}

func TestDelayedJogsAreDropped(t *testing.T) {
	c := newBench(t).ready()
	seen, at := c.Time(), c.now.Target
	c.pass(300 * time.Millisecond)
	for _, stamp := range []float64{seen, 0, -1, c.Time() + 1} {
		c.ends(c.hold(alice, "jog world x 50mm/s", c.NewLease(stamp)), api.CodeStale)
	}
	if c.pass(100 * time.Millisecond); c.now.Target != at {
		t.Error("a late jog moved the arm")
	}
}

// streamAlongX sends setpoints that move at 50 mm/s, with jitter, and returns the first error.
func (c *bench) streamAlongX(period, duration time.Duration) error {
	random, from, start := rand.New(rand.NewPCG(1, 2)), c.now.Pose, c.now.Time
	for c.now.Time-start < duration {
		target := spatial.Target{Pose: from, HasRotation: true}
		target.Pose.P.X += 0.05 * (c.now.Time - start).Seconds()
		if err := c.Stream(alice, Setpoint{Target: target, Stamp: c.Time()}); err != nil {
			return err
		}
		c.pass(period/2 + time.Duration(random.Int64N(int64(period))))
	}
	return nil
}

func TestStreamIsFollowedAndBrakesWhenItBreaksOff(t *testing.T) {
	for _, period := range []time.Duration{time.Millisecond, 10 * time.Millisecond, 100 * time.Millisecond} {
		c := newBench(t).ready()
		start := c.now.Pose.P
		if err := c.streamAlongX(period, 2*time.Second); err != nil || !c.moving() {
			t.Fatalf("every %v: %v, %+v", period, err, c.Status())
		}
		c.toolIsAt(start.Add(kin.Vec3{X: 0.1}), 0.02)
		if silence := c.until("it brakes", func() bool { return !c.moving() }); silence > 200*time.Millisecond {
			t.Errorf("every %v: the stream was followed for %v more", period, silence)
		}
	}
}

func TestStopHoldsAgainstAStreamThatGoesOn(t *testing.T) {
	for _, lines := range []string{"stop", "pause", "sim enabling off\nsim enabling on", "sim estop on\nsim estop off"} {
		c := newBench(t).ready()
		if err := c.streamAlongX(10*time.Millisecond, 300*time.Millisecond); err != nil {
			t.Fatal(err)
		}
		c.submit(bob, lines)
		var at kin.Joints
		for round := range 100 {
			_ = c.streamAlongX(10*time.Millisecond, 20*time.Millisecond)
			if c.pass(10 * time.Millisecond); round == 30 {
				at = c.now.Target
			}
		}
		if c.now.Target != at || c.now.Phase == safety.Moving || c.streamAlongX(time.Millisecond, time.Millisecond) == nil {
			t.Errorf("after %q the stream goes on", lines)
		}
	}
}
