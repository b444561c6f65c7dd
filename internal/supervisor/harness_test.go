package supervisor

import (
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/store"
	"armd/internal/testkit/arms"
)

var (
	alice = api.Client{ID: "a", Name: "Alice"}
	bob   = api.Client{ID: "b", Name: "Bob"}
)

// A bench is a supervisor as the daemon has it, but in virtual time: a test starts
// requests, and runs the cycles itself.
type bench struct {
	Virtual
	t   testing.TB
	now *control.Status
}

func newBench(t testing.TB) *bench {
	t.Helper()
	cell := config.SimulatedCell(arms.Load(t, "ur10"))
	return attach(t, Options{Cell: cell, Store: store.Memory(), Simulated: true}, newRig(t, cell))
}

func newRig(t testing.TB, cell *config.Cell) *rig.Rig {
	t.Helper()
	r, err := rig.New(cell.Control(), kin.NewChain(cell.Robot).WorkingPose())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// attach starts a supervisor on a rig, and waits for its drives.
func attach(t testing.TB, o Options, r *rig.Rig) *bench {
	t.Helper()
	o.Link, o.lockstep = &rigLink{rig: r}, true
	c := &bench{Virtual: Virtual{New(o), r}, t: t}
	c.now = &c.core.Now
	c.until("the drives are up", func() bool { return c.now.Phase != safety.Starting })
	c.pass(5 * time.Millisecond)
	return c
}

func (c *bench) ready() *bench {
	c.t.Helper()
	c.must(alice, "enable")
	return c
}

func (c *bench) withProgram(name, source string) *bench {
	c.t.Helper()
	if err := c.SaveProgram(alice, name, source); err != nil {
		c.t.Fatal(err)
	}
	return c
}

// until runs cycles until the condition holds, and returns how long that took.
func (c *bench) until(what string, condition func() bool) time.Duration {
	c.t.Helper()
	start := c.now.Time
	for !condition() {
		if err := c.pump(c.t.Context()); err != nil || c.now.Time-start > 5*time.Minute {
			c.t.Fatalf("waited in vain until %s (%v): %+v", what, err, c.Status())
		}
		c.setup.Flush()
	}
	return c.now.Time - start
}

func (c *bench) pass(duration time.Duration) {
	c.t.Helper()
	end := c.now.Time + duration
	c.until("time passed", func() bool { return c.now.Time >= end })
}

func (c *bench) moving() bool { return c.now.Phase == safety.Moving }

// A job is a request that was started, or refused at once.
type job struct {
	*interp.Job
	refused error
}

func (j *job) done() bool { return j.refused != nil || j.Ended() }

func (j *job) err() error {
	if j.refused != nil {
		return j.refused
	}
	_, err := j.Wait()
	return err
}

func (j *job) result() api.Result {
	result, _ := j.Wait()
	return result
}

func command(t testing.TB, client api.Client, script string) Command {
	t.Helper()
	lines, err := interp.ParseScript(script)
	if err != nil {
		t.Fatal(err)
	}
	return Command{Request: interp.Request{Client: client, Script: lines}}
}

func (c *bench) start(command Command) *job {
	started, err := c.Start(c.t.Context(), command)
	return &job{started, err}
}

func (c *bench) submit(client api.Client, script string) *job {
	c.t.Helper()
	return c.start(command(c.t, client, script))
}

func (c *bench) hold(client api.Client, script string, lease *authority.Lease) *job {
	c.t.Helper()
	held := command(c.t, client, script)
	held.Lease = lease
	return c.start(held)
}

// outcome sees a job to its end, and gives the code of its failure, if any.
func (c *bench) outcome(j *job) api.Code {
	c.t.Helper()
	if c.until("the request ends", func() bool { return j.done() }); j.err() == nil {
		return ""
	}
	return api.AsError(j.err()).Code
}

func (c *bench) ends(j *job, want api.Code) {
	c.t.Helper()
	if got := c.outcome(j); got != want {
		c.t.Fatalf("the request ends with %q (%v), want %q", got, j.err(), want)
	}
}

// must runs a script that has to succeed, and returns its output.
func (c *bench) must(client api.Client, script string) string {
	c.t.Helper()
	j := c.submit(client, script)
	c.ends(j, "")
	return j.result().Output
}

func (c *bench) refuses(client api.Client, script string, want api.Code) {
	c.t.Helper()
	c.ends(c.submit(client, script), want)
}

// staysStill lets the arm come to rest, and fails if it then moves by itself.
func (c *bench) staysStill() {
	c.t.Helper()
	c.until("the arm rests", c.now.Settled)
	at := c.now.Target
	if c.pass(1500 * time.Millisecond); c.now.Target != at {
		c.t.Fatalf("the arm moved by itself: %+v", c.Status())
	}
}

func (c *bench) contains(text, want string) {
	c.t.Helper()
	if !strings.Contains(text, want) {
		c.t.Errorf("%q lacks %q", text, want)
	}
}

func (c *bench) toolIsAt(want kin.Vec3, tolerance float64) {
	c.t.Helper()
	if !(c.now.Pose.P.Sub(want).Norm() <= tolerance) {
		c.t.Errorf("the tool is at %v, want %v", c.now.Pose.P, want)
	}
}
