package supervisor

import (
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/supervisor/store"
)

// newGripperBench is an enabled YAM with open fingers, and programs that close them.
func newGripperBench(t *testing.T) *bench {
	t.Helper()
	cell, err := config.ReadyCell("yam", "can0")
	if err != nil {
		t.Fatal(err)
	}
	c := attach(t, Options{Cell: cell, Store: store.Memory(), Simulated: true}, newRig(t, cell)).ready()
	c.must(alice, "gripper open")
	return c.withProgram("grip", "gripper close").withProgram("beside", "gripper close &\nwait 5s")
}

func (c *bench) fingersStayOpen() {
	c.t.Helper()
	if c.pass(2 * time.Second); c.now.Grip.Width < 0.05 || c.now.Grip.State != control.GripResting {
		c.t.Fatalf("the fingers went on: %+v", c.now.Grip)
	}
}

func TestFingersHaltWhenTheirLeaseRunsOut(t *testing.T) {
	for _, line := range []string{"gripper close", "play grip", "play beside"} {
		t.Run(line, func(t *testing.T) {
			c := newGripperBench(t)
			c.ends(c.hold(alice, line, c.NewLease(c.Time())), api.CodeStopped)
			c.fingersStayOpen()
		})
	}
}

func TestFingersHaltWhenTheirProgramsClientLeaves(t *testing.T) {
	c := newGripperBench(t)
	closing := c.submit(alice, "play grip")
	c.pass(200 * time.Millisecond)
	c.Release(alice)
	c.ends(closing, api.CodeStopped)
	c.fingersStayOpen()
}

func TestAPauseHoldsTheFingersUntilResume(t *testing.T) {
	for _, line := range []string{"gripper close", "play grip"} {
		c := newGripperBench(t)
		closing := c.submit(alice, line)
		c.pass(200 * time.Millisecond)
		c.must(bob, "pause")
		c.fingersStayOpen()
		c.must(alice, "resume")
		if c.ends(closing, ""); c.now.Grip.Width > 0.001 {
			t.Errorf("%s: the fingers did not go on: %+v", line, c.now.Grip)
		}
	}
}
