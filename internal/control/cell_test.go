package control_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
	"armd/internal/safety"
	"armd/internal/sim"
	"armd/internal/sim/rig"
	"armd/internal/testkit/arms"
)

const (
	degree = math.Pi / 180
	ms     = time.Millisecond
	still  = 1e-6 // rad: a few counts of the simulated encoders
)

// A cell is a UR10 on a rig, with the test as its supervisor.
type cell struct {
	testing.TB
	*rig.Rig
	*control.Status // of the latest cycle

	lastID uint64
	hung   bool               // no heartbeats are sent
	knots  []motion.Knot      // of the path in hand, not yet fed
	watch  func()             // runs after every cycle
	tap    func(commands int) // likewise, for a recording
}

// fullyWired has two channels on each switch, and the permit.
func fullyWired(cfg *control.Config) {
	dual := safety.Switch{Channels: make([]safety.Line, 2), Discrepancy: 50 * ms}
	cfg.Safety.Wiring = safety.Wiring{EStop: dual, Enabling: dual, Door: dual, Permit: &safety.Line{}}
}

func cellConfig(t testing.TB, changes ...func(*control.Config)) control.Config {
	cfg := config.SimulatedCell(arms.Load(t, "ur10")).Control()
	fullyWired(&cfg)
	for _, change := range changes {
		change(&cfg)
	}
	return cfg
}

// newCell returns a cell that has been switched on, and has run no cycle.
func newCell(t testing.TB, changes ...func(*control.Config)) *cell {
	t.Helper()
	cfg := cellConfig(t, changes...)
	r, err := rig.New(cfg, kin.NewChain(cfg.Robot).WorkingPose())
	if err != nil {
		t.Fatal(err)
	}
	return &cell{TB: t, Rig: r, Status: &control.Status{}}
}

func disabledCell(t testing.TB, changes ...func(*control.Config)) *cell {
	t.Helper()
	c := newCell(t, changes...)
	c.Status = c.Start()
	c.expect(safety.Disabled, safety.None)
	return c
}

func readyCell(t testing.TB, changes ...func(*control.Config)) *cell {
	t.Helper()
	c := disabledCell(t, changes...)
	c.complete(control.Enable)
	c.expect(safety.Ready, safety.None)
	return c
}

// queue hands the core a command for its next cycle.
func (c *cell) queue(command control.Command) uint64 {
	c.lastID++
	command.ID = c.lastID
	if command.Issued == 0 {
		command.Issued = c.Time
	}
	if !c.Send(&command) {
		c.Fatal("the core has no room for a command")
	}
	return command.ID
}

func (c *cell) step() {
	if len(c.knots) > 0 && c.Report.Room > 0 {
		c.queue(control.Command{Op: control.Feed, Knot: c.knots[0]})
		c.knots = c.knots[1:]
	} else if !c.hung && c.Cycles%20 == 0 {
		c.queue(control.Command{Op: control.Heartbeat})
	}
	commands := c.Core.In.NumCommands
	c.Status = c.Step()
	if c.tap != nil {
		c.tap(commands)
	}
	if c.watch != nil {
		c.watch()
	}
}

func (c *cell) run(d time.Duration) {
	for end := c.Time + d; c.Time < end; {
		c.step()
	}
}

// until runs cycles until something is so, and returns how many.
func (c *cell) until(what string, done func() bool) (cycles int) {
	c.Helper()
	for ; !done(); cycles++ {
		if cycles > 30_000 {
			c.Fatalf("waited in vain for %s: the phase is %v, for reason %q", what, c.Phase, c.Cause.Reason)
		}
		c.step()
	}
	return cycles
}

func (c *cell) settle() { c.Helper(); c.until("the arm to settle", c.Settled) }

// try runs a cycle with one command, and returns why that was refused, if it was.
func (c *cell) try(command control.Command) safety.Reason {
	c.Helper()
	id := c.queue(command)
	c.step()
	taken, refusal := c.Answer(id)
	if !taken {
		c.Fatalf("the core did not take operation %d", command.Op)
	}
	if refusal == nil {
		return safety.None
	}
	if narrate.New(&c.Config).Refusal(c.Status, refusal) == "" {
		c.Errorf("the refusal %q has no sentence", refusal.Cause.Reason)
	}
	return refusal.Cause.Reason
}

func (c *cell) do(command control.Command) { c.Helper(); c.refuses(command, safety.None) }

func (c *cell) refuses(command control.Command, want safety.Reason) {
	c.Helper()
	if got := c.try(command); got != want {
		c.Fatalf("operation %d in phase %v: the refusal is %q, want %q", command.Op, c.Phase, got, want)
	}
}

// complete gives a command that has no arguments, and waits for its end.
func (c *cell) complete(op control.Op) {
	c.Helper()
	c.do(control.Command{Op: op})
	c.settle()
}

func (c *cell) expect(phase safety.Phase, reason safety.Reason) {
	c.Helper()
	if c.Phase != phase || c.Cause.Reason != reason {
		c.Fatalf("the phase is %v for reason %q (%s), want %v for %q", c.Phase, c.Cause.Reason, c.sentence(), phase, reason)
	}
}

func (c *cell) sentence() string { return narrate.New(&c.Config).Reason(c.Status) }

func (c *cell) apply(actions ...rig.Action) {
	c.Helper()
	for _, a := range actions {
		if !c.Apply(a) {
			c.Fatalf("the rig refused %+v", a)
		}
	}
}

// elbow is the joint that the tests break.
const elbow = 2

func onElbow(kind sim.Kind, value float64) rig.Action {
	return rig.Action{Plant: sim.Action{Kind: kind, Target: elbow, Value: value}}
}

func onBus(kind sim.Kind, value float64) rig.Action {
	return rig.Action{Plant: sim.Action{Kind: kind, Value: value}}
}

func stall(d time.Duration) rig.Action { return rig.Action{Stall: d} }

func jogJoints(rates ...float64) control.Command {
	return control.Command{Op: control.Move, Request: motion.Request{Kind: motion.JogJoints, Rates: kin.JointsOf(rates)}}
}

func jogWorld(rates ...float64) control.Command {
	return control.Command{Op: control.Move, Request: motion.Request{Kind: motion.JogFrame, Frame: kin.NoRotation, Rates: kin.JointsOf(rates)}}
}

func setMode(mode safety.Mode) control.Command {
	return control.Command{Op: control.SetMode, Mode: mode}
}

// jog brings the tool up to a steady 100 mm/s, and leaves it going.
func (c *cell) jog() {
	c.Helper()
	c.do(jogWorld(-0.06, 0, -0.08))
	c.run(200 * ms)
}

// move starts a long move of every joint at full speed, and leaves it going.
func (c *cell) move() {
	c.Helper()
	end := c.Target
	end.AddScaled(1, &kin.Joints{2, 1, -1, 2, 2, 2}, kin.MaxJoints)
	c.startMove(&c.Config, &planner.Move{Joints: end})
	c.run(500 * ms)
	c.expect(safety.Moving, safety.None)
}

// startMove starts a move that is planned for the given cell.
func (c *cell) startMove(cfg *control.Config, move *planner.Move) {
	c.Helper()
	route := planner.New(kin.NewChain(cfg.Robot), cfg.Motion()).Begin(&c.Target)
	knots, err := route.Add(move)
	if err != nil {
		c.Fatal(err)
	}
	c.do(control.Command{Op: control.Move, Request: motion.Follow()})
	c.knots = knots
}

// positions is where the joints really are.
func (c *cell) positions() (q kin.Joints) {
	for j := range c.Config.Robot.Joints {
		q[j] = c.Plant.Truth(j).Position
	}
	return q
}

// braked reports whether every joint is held by its brake, and has no torque.
func (c *cell) braked() bool {
	for j := range c.Config.Robot.Joints {
		if truth := c.Plant.Truth(j); truth.Torque || !truth.Braked {
			return false
		}
	}
	return true
}

// staysStill fails if a joint moves in any cycle of f.
func (c *cell) staysStill(f func()) {
	c.Helper()
	from := c.positions()
	c.watch = func() {
		for j, q := range c.positions() {
			if math.Abs(q-from[j]) > still {
				c.Fatalf("joint %d moved by %g rad in phase %v", j+1, q-from[j], c.Phase)
			}
		}
	}
	f()
	c.watch = nil
}

// recovers checks that reset and enable lead back to work, and move nothing.
func (c *cell) recovers() {
	c.Helper()
	c.staysStill(func() {
		c.run(300 * ms)
		if c.State() != safety.StateFault {
			c.Fatalf("the fault went by itself: the phase is %v", c.Phase)
		}
		c.complete(control.Reset)
		c.run(20 * ms)
		c.expect(safety.Disabled, safety.None)
		c.complete(control.Enable)
		c.run(50 * ms)
		c.expect(safety.Ready, safety.None)
	})
	c.do(setMode(safety.Manual))
	step, from := jogJoints(0, 0, 0.1), c.positions()[elbow]
	step.Request.Travel = 0.1
	c.do(step)
	c.run(300 * ms)
	if moved := c.positions()[elbow] - from; math.Abs(moved-0.01) > still {
		c.Fatalf("after recovery a step of 0.01 rad went %g", moved)
	}
}
