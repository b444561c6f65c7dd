package motion_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
)

var (
	operateFor  = flag.Duration("operate", 15*time.Minute, "virtual time that the random operator spends on the published arms together")
	operateSeed = flag.Uint64("seed", 1, "seed of the random operator")
)

func TestRandomOperatorOnBuiltInArms(t *testing.T) { operateAll(t, arms.BuiltIn(t), *operateFor/10) }

func TestRandomOperatorOnPublishedArms(t *testing.T) { operateAll(t, arms.Published(t), *operateFor) }

func TestRandomOperatorOnRandomArms(t *testing.T) {
	var all []arms.Arm
	for joints := 1; joints <= kin.MaxJoints; joints++ {
		all = append(all, arms.Arm{Name: fmt.Sprint(joints), Robot: arms.Random(rand.New(rand.NewPCG(*operateSeed, uint64(joints))), joints)})
	}
	operateAll(t, all, *operateFor/6)
}

func operateAll(t *testing.T, all []arms.Arm, total time.Duration) {
	for i, arm := range all {
		t.Run(arm.Name, func(t *testing.T) {
			t.Parallel()
			o := operator{Rand: rand.New(rand.NewPCG(*operateSeed, uint64(i)))}
			var use, off float64
			var moving int
			for _, zones := range [][]zone.Zone{nil, o.zonesAround(arm.Robot)} {
				o.watch = newWatch(t, arm.Robot, zones...)
				for float64(o.cycles)*period < total.Seconds()/float64(2*len(all)) {
					o.act()
					moving += o.linger()
				}
				use, off = max(use, o.worstUse), max(off, o.worstOff)
			}
			if moving < o.cycles/2 {
				t.Errorf("the arm moved in only %d of %d cycles", moving, 2*o.cycles)
			}
			t.Logf("seed %d: moving %.0f%% of the time, at most %.4f of a limit and %.2g m off the path", *operateSeed, 50*float64(moving)/float64(o.cycles), use, off)
		})
	}
}

// operator presses random keys at random moments.
type operator struct {
	*watch
	*rand.Rand
	// nextPath gives the path of the request that waits, from where the arm comes to rest.
	nextPath func(from *kin.Pose) func(*kin.Pose) float64
	stream   func() // sends the next setpoint, when it is due
}

func (o *operator) vector(size float64) kin.Vec3 {
	return kin.Vec3{X: o.NormFloat64(), Y: o.NormFloat64(), Z: o.NormFloat64()}.Unit().Scale(size)
}

func (o *operator) logUniform(low, high float64) float64 {
	return low * math.Pow(high/low, o.Float64())
}

func (o *operator) zonesAround(robot *kin.Robot) []zone.Zone {
	chain := kin.NewChain(robot)
	home := workingPose(chain)
	tool, size := chain.Forward(&home).P, chain.Length
	frame := func(distance float64) kin.Pose {
		turn := kin.FromRotationVector(o.vector(3))
		return kin.Pose{R: turn, P: tool.AddScaled(-distance*size, turn.Z)}
	}
	links := len(robot.Shape.Links) > 0
	return []zone.Zone{
		{Name: "wall", Shape: zone.Plane, Rule: zone.KeepInside, Frame: frame(0.5), Links: links},
		{Name: "sheet", Shape: zone.Box, Rule: zone.KeepOutside, Frame: frame(0.15), HalfSize: kin.Vec3{X: 0.2 * size, Y: 0.2 * size, Z: 1e-4}, Links: links},
		{Name: "slow", Shape: zone.Box, Rule: zone.SlowInside, Frame: frame(0.2), HalfSize: kin.Vec3{X: 0.1, Y: 0.1, Z: 0.1}.Scale(size), Speed: 0.05, Links: links},
	}
}

// linger lets some time pass, and returns the cycles in which the arm moved.
func (o *operator) linger() (moving int) {
	cycles := int(o.logUniform(1, 4000))
	for i := 0; i < cycles && (i < 20 || o.Report().Activity != motion.Idle); i++ {
		if o.stream != nil {
			o.stream()
		}
		o.tick()
		if o.past[0] != o.past[1] {
			moving++
		}
	}
	return moving
}

func (o *operator) tick() {
	if o.Pursuing() && !o.Waiting() { // a servo of an arm whose joints cannot follow its line
		o.offPath, o.nextPath = nil, noPath
	}
	waited, path, before := o.Waiting(), o.offPath, o.Posture().Tool
	if waited {
		o.offPath = nil // which of the two paths this step is on shows only afterwards
	}
	o.step()
	if waited {
		if o.offPath = path; !o.Waiting() {
			o.offPath = o.nextPath(&before)
		}
		if tool := o.tool(); o.offPath != nil && o.offPath(&tool) > 10e-6 {
			o.failf("the tool is %g m off its path while it changes over", o.offPath(&tool))
		}
	}
}

func (o *operator) halt() {
	o.note("stop")
	o.Stop()
	speeds, began, onTrack := o.past[0], o.cycles, !o.Pursuing()
	speeds.AddScaled(-1, &o.past[1], o.chain.N)
	speeds.Scale(1/period, o.chain.N)
	for o.Report().Activity != motion.Idle {
		o.tick()
	}
	if took, most := float64(o.cycles-began-2)*period, safety.BrakingTime(o.chain.Robot, &speeds).Seconds(); onTrack && took > most {
		o.failf("the stop took %g s, where %g is promised", took, most)
	}
}

func (o *operator) act() {
	o.stream = nil
	switch roll := o.IntN(100); {
	case roll < 15:
		o.jogJoints()
	case roll < 42:
		o.jogCartesian()
	case roll < 50:
		o.servo()
	case roll < 53:
		o.startStream()
	case roll < 72:
		o.halt()
		o.planMoves()
	case roll < 78:
		o.note("stop")
		o.Stop()
	case roll < 82:
		o.note("pause")
		o.Pause()
	case roll < 89:
		o.note("resume")
		o.Resume()
	case roll < 97:
		share := min(1, o.logUniform(0.01, 100))
		o.note("override %g", share)
		o.SetOverride(share)
	default:
		o.halt()
		o.setManual(!o.manual)
		o.note("manual %v", o.manual)
	}
}

func noPath(*kin.Pose) func(*kin.Pose) float64 { return nil }

func (o *operator) press(r motion.Request, path func(from *kin.Pose) func(*kin.Pose) float64) {
	if r.Kind.IsJog() && o.IntN(3) == 0 {
		r.Travel = o.logUniform(1e-4, 2)
	}
	o.note("%+v", r)
	continues := o.Continues(&r)
	refusal := o.Start(&r)
	if refusal == motion.OnCylinderAxis {
		return
	}
	if refusal != motion.Accepted {
		o.failf("refused: %v", refusal)
	}
	o.unfed, o.nextPath = nil, path
	switch tool := o.tool(); {
	case o.Pursuing():
		o.offPath = nil
		if !o.Waiting() {
			o.nextPath = noPath
		}
	case !o.Waiting() && !continues:
		o.offPath = path(&tool)
	}
}

func (o *operator) jogJoints() {
	r := motion.Request{Kind: motion.JogJoints}
	for range 1 + o.IntN(2) {
		r.Rates[o.IntN(o.chain.N)] = math.Copysign(o.logUniform(0.05, 10), o.NormFloat64())
	}
	o.press(r, noPath)
}

func (o *operator) jogCartesian() {
	r := motion.Request{Kind: motion.JogFrame, Frame: kin.NoRotation}
	for range 1 + o.IntN(4)/3 {
		r.Rates[o.IntN(6)] = math.Copysign(o.logUniform(0.02, 3), o.NormFloat64())
	}
	switch o.IntN(7) {
	case 0:
		r.Kind = motion.JogTool
	case 1:
		r.Frame = kin.FromRotationVector(o.vector(2))
	case 2:
		o.press(motion.Request{Kind: motion.JogCylinder, Rates: kin.Joints{0, o.NormFloat64()}}, func(from *kin.Pose) func(*kin.Pose) float64 {
			base := o.chain.Robot.Mount
			centre := base.P.AddScaled(from.P.Sub(base.P).Dot(base.R.Z), base.R.Z)
			return offCircle(centre, base.R.Z, from.P.Sub(centre).Norm())
		})
		return
	case 3:
		if o.chain.N > 6 {
			r = motion.Request{Kind: motion.JogElbow, Rates: kin.Joints{o.NormFloat64()}}
		}
	}
	o.press(r, func(from *kin.Pose) func(*kin.Pose) float64 {
		axes := r.Frame // zero for the elbow, which leaves the line a point
		if r.Kind == motion.JogTool {
			axes = from.R
		}
		return offLine(from.P, axes.Apply(kin.Vec([3]float64(r.Rates[:3]))))
	})
}

// nearby gives joints within limits, up to a sweep away.
func (o *operator) nearby(q kin.Joints, sweep float64) kin.Joints {
	for i, joint := range o.chain.Robot.Joints {
		q[i] = min(max(q[i]+sweep*(2*o.Float64()-1), joint.Min), joint.Max)
	}
	return q
}

func (o *operator) servo() {
	q := o.nearby(*o.Target(), o.logUniform(1e-4, 1))
	r := motion.Request{Kind: motion.Servo, Target: o.chain.Forward(&q), KeepOrientation: o.IntN(2) == 0, Speed: float64(o.IntN(3)) * 0.2}
	if o.IntN(8) == 0 {
		r.Target.P = o.vector(3 * o.chain.Length)
	}
	o.press(r, func(from *kin.Pose) func(*kin.Pose) float64 { return offLine(from.P, r.Target.P.Sub(from.P)) })
}

func (o *operator) startStream() {
	centre, a, b := o.tool(), o.vector(0.2*o.chain.Length), o.vector(0.1*o.chain.Length)
	interval, turning, start, due := o.logUniform(1, 100), o.logUniform(0.5, 8), o.cycles, o.cycles
	o.stream = func() {
		if o.cycles < due {
			return
		}
		due = o.cycles + int(interval*(0.5+o.Float64()))
		sin, cos := math.Sincos(turning * float64(o.cycles-start) * period)
		o.press(motion.Request{Kind: motion.Stream, Target: centre.Displaced(kin.Twist{Linear: a.Scale(sin).AddScaled(1-cos, b), Angular: b.Scale(sin)})}, noPath)
	}
}

func (o *operator) planMoves() {
	if o.IntN(4) == 0 {
		o.offPath = nil
		_ = o.move(planner.Move{Kind: planner.Joints, Joints: workingPose(o.chain)}) // a zone may be in the way
		return
	}
	if o.IntN(6) == 0 {
		o.offPath = nil
		_ = o.move(o.scribble()...)
		return
	}
	moves, q := make([]planner.Move, 1+o.IntN(2)*o.IntN(5)), *o.Target()
	for i := range moves {
		from := o.chain.Forward(&q).P
		q = o.nearby(q, o.logUniform(1e-3, 1))
		m := planner.Move{Kind: planner.Kind(o.IntN(3)), Joints: q, Target: o.chain.Forward(&q), Speed: min(1, o.logUniform(0.1, 3))}
		if len(moves) > 1 {
			m.Blend = o.logUniform(1e-4, 0.3)
		}
		m.Taught, m.ViaTurns, m.Via.R = o.IntN(4) == 0, o.IntN(3) == 0, o.chain.Forward(new(o.nearby(q, 0.2))).R
		switch o.offPath = nil; m.Kind {
		case planner.Joints:
		case planner.Line:
			o.offPath = offLine(from, m.Target.P.Sub(from))
		case planner.Arc:
			// Three points of a circle that is known beforehand.
			chord := m.Target.P.Sub(from)
			axis := chord.Cross(o.vector(1)).Unit()
			across := axis.Cross(chord)
			centre := from.AddScaled(0.5, chord).AddScaled(o.Float64(), across)
			radius := from.Sub(centre).Norm()
			m.Via.P, o.offPath = centre.AddScaled(-radius, across.Unit()), offCircle(centre, axis, radius)
		}
		moves[i] = m
	}
	if err := o.move(moves...); err != nil || len(moves) > 1 {
		o.offPath = nil
	}
}

// scribble is a run of short moves that wanders smoothly or roughly, with kinks, repeats and changes of speed and blend.
func (o *operator) scribble() (moves []planner.Move) {
	q, heading, rough := *o.Target(), kin.Joints{}, o.logUniform(0.01, 1)
	m := planner.Move{Kind: planner.Kind(o.IntN(2)), Blend: o.logUniform(1e-6, 1e-2)}
	for range 2 + o.IntN(40) {
		stride := o.logUniform(3e-4, 3e-3)
		switch o.IntN(30) {
		case 0:
			m.Speed = o.logUniform(0.1, 1)
		case 1:
			m.Blend = o.logUniform(1e-6, 1e-2)
		case 2:
			heading = kin.Joints{}
		case 3, 4:
			stride = o.logUniform(1e-12, 1e-4)
		}
		for i := range o.chain.N {
			heading[i] += rough * o.NormFloat64()
		}
		heading.Scale(1/math.Sqrt(heading.Dot(&heading, o.chain.N)), o.chain.N)
		q.AddScaled(stride, &heading, o.chain.N)
		m.Joints, m.Target = q, o.chain.Forward(&q)
		moves = append(moves, m)
	}
	return moves
}
