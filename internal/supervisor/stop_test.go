package supervisor

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/safety"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/store"
	"armd/internal/testkit/arms"
)

// stops is every kind of stop, each followed by all that would undo it.
var stops = map[string][]string{
	"stop":            {"stop"},
	"disable":         {"disable", "enable"},
	"mode":            {"mode auto", "mode manual"},
	"key":             {"sim key auto", "sim key manual"},
	"enabling switch": {"sim enabling off", "sim enabling on"},
	"emergency stop":  {"sim estop on\nexpect fault", "sim estop off", "reset", "enable"},
	"drive fault":     {"sim drive 2 fault\nexpect fault", "reset", "enable"},
}

// requests is every kind of line that moves the arm or what it carries.
var requests = []string{
	"movej 0 -1 1 0 1 0", "movel 0.6 0.2 0.6", "try movel 0.6 0.2 0.6 &", "servo 0.6 0.2 0.6", "jog joint 1 5deg/s for 1s",
	"play p", "play p &", "step p", "probe 1", "output gripper on",
}

func benchFor(t *testing.T, stop string) *bench {
	t.Helper()
	cell := config.SimulatedCell(arms.Load(t, "ur10"))
	if stop == "key" {
		cell.Safety.Wiring.Key = new(safety.Line)
	}
	c := attach(t, Options{Cell: cell, Store: store.Memory(), Simulated: true}, newRig(t, cell))
	return c.withProgram("p", "movel 0.6 0.2 0.6").ready()
}

func TestRequestThatIsOvertakenByAStopDoesNothing(t *testing.T) {
	for name, lines := range stops {
		c := benchFor(t, name)
		at := c.now.Actual
		for _, line := range requests {
			slow := command(t, alice, line)
			slow.Receipt = c.Receive()
			for _, line := range lines {
				c.must(alice, line)
			}
			j := c.start(slow)
			if c.outcome(j) == "" && !strings.HasPrefix(line, "try") {
				t.Errorf("%q succeeds after a %s", line, name)
			}
			if c.pass(100 * time.Millisecond); math.Abs(c.now.Actual[0]-at[0]) > 1e-4 || c.moving() || c.Status().Outputs["gripper"] {
				t.Fatalf("%q runs after a %s", line, name)
			}
		}
		c.must(alice, "play p")
	}
}

func TestQueuedMoveDoesNotOutliveAStop(t *testing.T) {
	for name, lines := range stops {
		c := benchFor(t, name)
		c.must(alice, "movej 1 -1 1 0 1 0 &")
		queued := c.submit(alice, "movej -1 -1 1 0 1 0")
		c.pass(300 * time.Millisecond)
		for _, line := range lines {
			c.must(alice, line)
		}
		if c.outcome(queued) == "" {
			t.Errorf("the queued move ran after a %s", name)
		}
		c.staysStill()
	}
}

func TestPauseHoldsARequestThatItOvertakes(t *testing.T) {
	for _, line := range requests {
		c := benchFor(t, "")
		at := c.now.Target
		slow := command(t, alice, line)
		slow.Receipt = c.Receive()
		c.must(bob, "pause")
		j := c.start(slow)
		if c.pass(time.Second); j.done() || c.now.Target != at || !c.Status().Paused {
			t.Fatalf("%q is not held: %+v", line, c.Status())
		}
		c.must(alice, "resume")
		c.ends(j, "")
		c.must(alice, "wait")
		if moved := c.now.Motion != 0; !moved && !c.Status().Outputs["gripper"] {
			t.Errorf("%q did nothing after the resume", line)
		}
	}
}

func TestRefusedResumeLeavesARequestHeld(t *testing.T) {
	c := benchFor(t, "")
	c.must(alice, "play p &")
	c.pass(100 * time.Millisecond)
	c.must(alice, "stop")
	c.withProgram("p", "wait 1s") // the interrupted program can no longer go on
	slow := command(t, alice, "movej 0 -1 1 0 1 0")
	slow.Receipt = c.Receive()
	c.must(bob, "pause")
	c.refuses(alice, "resume", api.CodeRefused)
	c.start(slow)
	c.staysStill()
}

func TestEmergencyStopDuringAnotherFaultCancelsAnEnable(t *testing.T) {
	c := benchFor(t, "")
	c.must(alice, "sim drive 2 fault\nexpect fault")
	slow := command(t, alice, "enable")
	slow.Receipt = c.Receive()
	for _, line := range []string{"sim estop on", "sim estop off", "reset"} {
		c.must(alice, line)
	}
	if c.outcome(c.start(slow)) == "" || c.now.Phase.Powered() {
		t.Error("an enable from before the emergency stop ran after it")
	}
}

func TestStreamThatWaitsForControlDoesNotOutliveAStop(t *testing.T) {
	c := benchFor(t, "")
	send := func(duration time.Duration) (err error) {
		for range duration / (20 * time.Millisecond) {
			err = c.Stream(bob, Setpoint{Joints: []float64{1, -1, 1, 0, 1, 0}, Stamp: c.Time()})
			c.pass(20 * time.Millisecond)
		}
		return err
	}
	c.must(alice, "movej -2 -1 1 0 1 0 &")
	if send(time.Second) == nil {
		t.Fatal("the stream took control from a move")
	}
	c.submit(alice, "stop")
	if send(time.Second) == nil || c.moving() {
		t.Fatal("the stop let the stream start")
	}
	if c.pass(restartGap); send(100*time.Millisecond) != nil || !c.moving() {
		t.Error("a new stream does not start")
	}
}

func TestProgramCannotWaitInALoopForPower(t *testing.T) {
	for _, c := range []struct{ before, after string }{
		{"mode auto\nsim door open", "sim door closed"},
		{"sim enabling off", "sim enabling on"},
		{"try sim drive 2 fault\nwait 200ms", "sim reset on\nsim reset off"},
	} {
		b := newBench(t).withProgram("p", "repeat forever\ntry enable\ntry movel 0.6 0.2 0.6\nwait 10ms\nend")
		b.must(alice, c.before)
		b.must(alice, "play p &")
		b.must(alice, "wait 200ms\n"+c.after+"\nwait 1s\nexpect disabled")
		b.contains(b.Status().ProgramError, "program p, line 2")
	}
}

func TestCommandThatCrossesAStopOnItsWayToTheCoreIsRefused(t *testing.T) {
	c := newBench(t).ready()
	// The supervisor sees neither of these cycles before it sends.
	c.Rig.Apply(rig.Enabling(false))
	c.Rig.Step()
	c.Rig.Apply(rig.Enabling(true))
	for range 50 {
		c.Rig.Step()
	}
	c.submit(alice, "jog joint 1 5deg/s for 1s")
	if status := c.Rig.Step(); !status.Switches.Enabling || status.Phase != safety.Ready {
		t.Errorf("the core is %v, with the switch held %v", status.Phase, status.Switches.Enabling)
	}
}

func TestMoveDoesNotGoOnWhenALostCoreComesBack(t *testing.T) {
	c := newBench(t).ready()
	c.must(alice, "movej 1 -1 1 0 1 0 &\nwait 100ms")
	c.fail(api.Errorf(api.CodeOffline, "silent"))
	c.pass(time.Millisecond)
	c.must(alice, "expect fault core_lost")
	c.staysStill()
	c.must(alice, "reset\nenable\nmovej 1 -1 1 0 1 0")
}

func TestOnlyAFewStopsWaitAndADisableComesStraightAfter(t *testing.T) {
	c := newBench(t).ready()
	c.must(alice, "movej 1 -1 1 0 1 0 &\nwait 300ms")
	waiting := 0
	for range 30_000 {
		if j := c.submit(bob, "stop"); !j.done() {
			waiting++
		} else if j.err() != nil {
			t.Fatal(j.err())
		}
	}
	c.submit(bob, "disable")
	if c.pass(time.Millisecond); waiting > 16 || c.now.Phase != safety.Disabling {
		t.Errorf("%d stops wait, and a cycle later the core is %v", waiting, c.now.Phase)
	}
}
