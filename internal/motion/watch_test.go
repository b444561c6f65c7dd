package motion_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/explain"
	"armd/internal/motion/planner"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
	"armd/internal/testkit/touch"
)

// period is the cycle in seconds. Only the random operator is meant to pass at another.
var period = 1e-3

func init() { flag.Float64Var(&period, "period", period, "seconds a cycle") }

func settings(zones ...zone.Zone) motion.Settings {
	return motion.Settings{
		Period: period, SigmaSlow: 0.04, SigmaStop: 0.01, ManualPointSpeed: 0.25, ManualJointSpeed: math.Pi / 4, Zones: zones,
	}
}

// watch steps a generator and checks every target from differences alone, as a trace would be.
type watch struct {
	*motion.Generator
	t        testing.TB
	settings motion.Settings
	chain    *kin.Chain
	planner  *planner.Planner
	gate     *safety.Gate // which must never have cause to close
	touch    *touch.Witness
	manual   bool
	spoiled  bool // its paths are not as planned
	cycles   int
	history  []string

	past     [4]kin.Joints // newest first
	points   zone.Points
	start    kin.Joints
	unfed    []motion.Knot
	offPath  func(tool *kin.Pose) float64 // metres from the path, if there is one
	speed    float64                      // of the tool point in the latest cycle
	worstUse float64                      // of any limit
	worstOff float64
}

func newWatch(t testing.TB, robot *kin.Robot, zones ...zone.Zone) *watch {
	chain := kin.NewChain(robot)
	w := &watch{t: t, settings: settings(zones...), chain: chain}
	w.Generator, w.planner = motion.NewGenerator(chain, w.settings), planner.New(chain, w.settings)
	cell := safety.DefaultConfig()
	cell.Zones = zones
	w.gate = safety.NewGate(chain, &cell, time.Duration(period*1e9))
	w.setManual(false)
	w.place(workingPose(chain))
	return w
}

var workingPoses sync.Map

// workingPose searches once for each arm.
func workingPose(chain *kin.Chain) kin.Joints {
	arm := fmt.Sprint(chain.Robot.Joints, chain.Robot.Axes, chain.Robot.Home, chain.Robot.Tool, chain.Robot.Mount)
	pose, _ := workingPoses.LoadOrStore(arm, sync.OnceValue(chain.WorkingPose))
	return pose.(func() kin.Joints)()
}

func (w *watch) place(q kin.Joints) {
	w.Reset(&q)
	w.gate.Reset(&q)
	w.touch = touch.New(w.chain.Robot, w.settings.Zones, &q)
	w.past, w.start, w.points, w.offPath = [4]kin.Joints{q, q, q, q}, q, zone.PointsOf(w.Posture()), nil
	w.note("placed at %v", q[:w.chain.N])
}

func (w *watch) setManual(manual bool) {
	w.manual = manual
	w.SetManual(manual)
	w.gate.SetManual(manual)
}

func (w *watch) note(format string, args ...any) {
	w.history = append(w.history, fmt.Sprintf("%d: ", w.cycles)+fmt.Sprintf(format, args...))
}

func (w *watch) failf(format string, args ...any) {
	w.t.Helper()
	w.t.Fatalf("%s\nin cycle %d at %v, σ_min %.3g, %+v\nafter:\n%s", fmt.Sprintf(format, args...), w.cycles, w.Target()[:w.chain.N],
		w.SigmaMin(), w.Report(), strings.Join(w.history[max(0, len(w.history)-6):], "\n"))
}

func (w *watch) tool() kin.Pose { return w.chain.Forward(w.Target()) }

func (w *watch) request(r motion.Request) {
	w.t.Helper()
	w.note("%+v", r)
	if refusal := w.Start(&r); refusal != motion.Accepted {
		w.failf("refused: %v", refusal)
	}
	w.unfed = nil
}

// move plans moves as one route, and starts it.
func (w *watch) move(moves ...planner.Move) error {
	w.t.Helper()
	route := w.planner.Begin(w.Target())
	var knots []motion.Knot
	for i := range moves {
		w.note("%+v", moves[i])
		final, err := route.Add(&moves[i])
		if blocked, is := errors.AsType[*planner.PathError](err); is {
			return fmt.Errorf("%w, %s", err, explain.Obstacle(w.chain, &w.settings, blocked.Limit, &blocked.Start, &blocked.Q))
		} else if err != nil {
			return err
		}
		knots = append(knots, final...)
	}
	if knots = append(knots, route.Close()...); len(knots) > 0 {
		w.request(motion.Follow())
		w.unfed = knots
	}
	return nil
}

func (w *watch) step() {
	for fed := 0; fed < 8 && len(w.unfed) > 0 && w.Report().Room > 0; fed++ {
		if refusal := w.Feed(&w.unfed[0]); refusal != motion.Accepted && w.Report().Activity != motion.Stopping {
			w.failf("knot refused: %v: %+v", refusal, w.unfed[0])
		}
		w.unfed = w.unfed[1:]
	}
	w.Step()
	if r := w.Report(); r.Kind == motion.FollowPath && r.Outcome == motion.Held && !w.spoiled {
		w.failf("the core holds a path that the planner passed")
	}
	w.cycles++
	copy(w.past[1:], w.past[:3])
	w.past[0] = *w.Target()
	w.checkJoints()
	w.checkPoints()
	if err := w.touch.Move(w.Target(), 0); err != nil {
		w.failf("%v", err)
	}
	if cause := w.gate.Admit(w.Target(), w.Report().Cartesian); cause.Exists() {
		w.failf("the gate closes: %+v", cause)
	}
}

func (w *watch) use(what string, index int, value, limit float64) {
	share := math.Abs(value) / limit
	w.worstUse = max(w.worstUse, share)
	if !(share <= 1.001) {
		w.failf("%s %d is %g, over its limit %g", what, index+1, value, limit)
	}
}

func (w *watch) checkJoints() {
	for i, joint := range w.chain.Robot.Joints {
		q, d1, d2, d3 := w.past[0][i], w.past[0][i]-w.past[1][i], w.past[1][i]-w.past[2][i], w.past[2][i]-w.past[3][i]
		if !(q >= min(joint.Min, w.start[i])-1e-6 && q <= max(joint.Max, w.start[i])+1e-6) {
			w.failf("joint %d is at %g, beyond its limits", i+1, q)
		}
		w.use("speed of joint", i, d1/period, joint.Velocity)
		w.use("acceleration of joint", i, (d1-d2)/(period*period), joint.Acceleration)
		w.use("jerk of joint", i, (d1-2*d2+d3)/(period*period*period), joint.Jerk)
		if w.manual && joint.Type != kin.Prismatic {
			w.use("manual speed of joint", i, d1/period, w.settings.ManualJointSpeed)
		}
	}
}

func (w *watch) checkPoints() {
	var at kin.Posture
	w.chain.Place(w.Target(), &at)
	points := zone.PointsOf(&at)
	for i, p := range points {
		speed := p.Sub(w.points[i]).Norm() / period
		if i == 0 {
			w.speed = speed
		}
		if w.manual {
			w.use("manual speed of point", i, speed, w.settings.ManualPointSpeed)
		}
		for _, z := range w.settings.Zones {
			switch clearance := z.Clearance(p); {
			case z.Ignores[i] || clearance >= 0:
			case z.Rule == zone.SlowInside:
				w.use("slow zone speed of point", i, speed, z.Speed)
			case clearance < z.Clearance(w.points[i])-1e-7:
				w.failf("the %v goes %g m into zone %s, from %g m", zone.Point(i), -clearance, z.Name, -z.Clearance(w.points[i]))
			}
		}
	}
	w.points = points
	if w.offPath != nil {
		off := w.offPath(&at.Tool)
		w.worstOff = max(w.worstOff, off)
		if !(off <= 10e-6) {
			w.failf("the tool is %g m off its path", off)
		}
	}
}

func (w *watch) run(seconds float64) {
	w.t.Helper()
	for range int(math.Round(seconds / period)) {
		w.step()
	}
}

// finish runs until the motion ends as expected, and returns the seconds that it took.
func (w *watch) finish(want motion.Outcome) float64 {
	w.t.Helper()
	start := w.cycles
	for w.Report().Activity != motion.Idle {
		if w.step(); w.cycles-start > 300_000 {
			w.failf("the motion does not end")
		}
	}
	if w.Report().Outcome != want {
		w.failf("outcome %d, want %d", w.Report().Outcome, want)
	}
	return float64(w.cycles-start) * period
}

func (w *watch) wantHeld(cause motion.Limiter) {
	w.t.Helper()
	if w.finish(motion.Held); w.Report().Limit.Limiter != cause {
		w.failf("held by %v, want %v", w.Report().Limit.Limiter, cause)
	}
}

func (w *watch) wantAt(p kin.Vec3, tolerance float64) {
	w.t.Helper()
	if off := w.tool().P.Sub(p).Norm(); !(off <= tolerance) {
		w.failf("the tool is %g m from %v", off, p)
	}
}

func offLine(from, direction kin.Vec3) func(*kin.Pose) float64 {
	unit := direction.Unit()
	return func(tool *kin.Pose) float64 {
		offset := tool.P.Sub(from)
		return offset.AddScaled(-offset.Dot(unit), unit).Norm()
	}
}

func offCircle(centre, axis kin.Vec3, radius float64) func(*kin.Pose) float64 {
	return func(tool *kin.Pose) float64 {
		offset := tool.P.Sub(centre)
		return math.Hypot(offset.Dot(axis), offset.Cross(axis).Norm()-radius)
	}
}

func worldJog(rates ...float64) motion.Request {
	return motion.Request{Kind: motion.JogFrame, Frame: kin.NoRotation, Rates: kin.JointsOf(rates)}
}

func jointJog(joint int, rate float64) motion.Request {
	r := motion.Request{Kind: motion.JogJoints}
	r.Rates[joint] = rate
	return r
}

func lineTo(p kin.Vec3, speed, blend float64) planner.Move {
	return planner.Move{Kind: planner.Line, Target: kin.Pose{P: p}, KeepOrientation: true, Speed: speed, Blend: blend}
}

// eachArm runs a test on every built-in arm, and on every published one, that has this many joints.
func eachArm(t *testing.T, least, most int, test func(w *watch)) {
	run := func(t *testing.T, all []arms.Arm) {
		for _, arm := range all {
			if n := len(arm.Robot.Joints); n >= least && n <= most {
				t.Run(arm.Name, func(t *testing.T) { test(newWatch(t, arm.Robot)) })
			}
		}
	}
	run(t, arms.BuiltIn(t))
	t.Run("published", func(t *testing.T) { run(t, arms.Published(t)) })
}

func watchArm(t testing.TB, name string, zones ...zone.Zone) *watch {
	return newWatch(t, arms.Load(t, name), zones...)
}

func (w *watch) mustMove(moves ...planner.Move) {
	w.t.Helper()
	if err := w.move(moves...); err != nil {
		w.failf("refused: %v", err)
	}
}

// hold jogs for some seconds and lets go.
func (w *watch) hold(jog motion.Request, seconds float64) {
	w.t.Helper()
	w.request(jog)
	w.run(seconds)
	w.Stop()
	w.finish(motion.Stopped)
}

func (w *watch) explain() string {
	return explain.Limit(w.chain, &w.settings, w.Report().Limit, w.Target())
}
