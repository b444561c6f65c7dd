package trajectory_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/trajectory"
	"armd/internal/safety"
	"armd/internal/testkit/arms"
)

const period = 1e-3

var rounds = flag.Int("rounds", 1, "random trajectories for each arm and kind; above 1, on the published arms too")

// A curve gives each joint's position, speed and acceleration at a time.
type curve func(t float64) (q, v, a kin.Joints)

// rig runs trajectories through a generator and the gate.
type rig struct {
	t         testing.TB
	options   trajectory.Options
	generator *motion.Generator
	gate      *safety.Gate
	targets   []kin.Joints
}

func newRig(t testing.TB, robot *kin.Robot) *rig {
	chain, cell := kin.NewChain(robot), safety.DefaultConfig()
	settings := motion.Settings{Period: period, SigmaSlow: 0.04, SigmaStop: 0.01, ManualPointSpeed: 0.25, ManualJointSpeed: math.Pi / 4}
	r := &rig{t: t, generator: motion.NewGenerator(chain, settings), gate: safety.NewGate(chain, &cell, time.Millisecond)}
	r.options = trajectory.Options{Chain: chain, Settings: settings, Start: chain.WorkingPose(), GivenUp: func() bool { return false }}
	r.generator.SetManual(false)
	r.gate.SetManual(false)
	return r
}

// sample takes points at a rate and at the very end, with as many derivatives as asked.
func (r *rig) sample(c curve, seconds, rate float64, derivatives int) (points []trajectory.Point) {
	for k, n := 0, r.options.Chain.N; float64(k-1) < seconds*rate-1e-9; k++ {
		t := min(float64(k)/rate, seconds)
		q, v, a := c(t)
		p := trajectory.Point{Row: k + 1, Time: t, Q: q[:n]}
		if derivatives > 0 {
			p.Velocity = v[:n]
		}
		if derivatives > 1 {
			p.Acceleration = a[:n]
		}
		points = append(points, p)
	}
	return points
}

// run plans and follows points, and calls each before every cycle.
func (r *rig) run(points []trajectory.Point, each func(cycle int)) {
	r.t.Helper()
	path, err := trajectory.Plan(points, r.options)
	if err != nil {
		r.t.Fatal(err)
	}
	g := r.generator
	g.Reset(&r.options.Start)
	r.gate.Reset(&r.options.Start)
	r.targets = []kin.Joints{r.options.Start}
	for _, run := range path.Runs {
		knots := run.Knots
		for g.Start(&run.Request); g.Report().Activity != motion.Idle; r.targets = append(r.targets, *g.Target()) {
			if each != nil {
				each(len(r.targets))
			}
			for fed := 0; fed < 8 && len(knots) > 0 && g.Report().Room > 0 && g.Report().Activity != motion.Stopping; fed, knots = fed+1, knots[1:] {
				if refusal := g.Feed(&knots[0]); refusal != motion.Accepted {
					r.t.Fatalf("%v: %+v", refusal, knots[0])
				}
			}
			g.Step()
			if cause := r.gate.Admit(g.Target(), false); cause.Exists() || len(r.targets) > 60_000 {
				r.t.Fatalf("in cycle %d the gate says %q, and the limiter is %q", len(r.targets), cause.Reason, g.Report().Limit.Limiter)
			}
		}
	}
}

func (r *rig) seconds() float64 { return float64(len(r.targets)-1) * period }

// off is the most by which a joint misses a point at its time, counted from the best of the first few cycles.
func (r *rig) off(points []trajectory.Point, cycles int) float64 {
	best := math.Inf(1)
	for start := range cycles {
		worst := 0.0
		for _, p := range points {
			at := r.targets[min(start+int(math.Round(p.Time/period)), len(r.targets)-1)]
			for i, q := range p.Q {
				worst = max(worst, math.Abs(at[i]-q))
			}
		}
		best = min(best, worst)
	}
	return best
}

// room is how far a joint can go from the start, and which way.
func (r *rig) room(random *rand.Rand, joint int) float64 {
	j := &r.options.Chain.Robot.Joints[joint]
	return min(0.5, 0.9*j.Margin(r.options.Start[joint])) * (2*random.Float64() - 1)
}

// swings is a random curve from rest to rest, which uses a share of the tightest limit.
func (r *rig) swings(random *rand.Rand, share float64) (curve, float64) {
	var size, turns kin.Joints
	var seconds float64
	for i, j := range r.options.Chain.Robot.Joints {
		size[i], turns[i] = r.room(random, i), math.Pi*float64(1+random.IntN(2))
		// These are the peaks of the derivatives of sin⁴.
		reach := math.Abs(size[i]) / share
		seconds = max(seconds, turns[i]*max(1.3*reach/j.Velocity, math.Sqrt(4*reach/j.Acceleration), math.Cbrt(10.95*reach/j.Jerk)))
	}
	seconds = math.Ceil(seconds/period) * period
	return func(t float64) (q, v, a kin.Joints) {
		for i := range r.options.Chain.N {
			rate := turns[i] / seconds
			sin, cos := math.Sincos(rate * t)
			q[i], v[i], a[i] = r.options.Start[i]+size[i]*math.Pow(sin, 4), size[i]*rate*4*sin*sin*sin*cos, size[i]*rate*rate*4*sin*sin*(3*cos*cos-sin*sin)
		}
		return q, v, a
	}, seconds
}

// trapezoid is a random line as MoveIt times it, with steps in acceleration, at a share of the limits.
func (r *rig) trapezoid(random *rand.Rand, share float64) (curve, float64) {
	var step kin.Joints
	speed, acceleration := math.Inf(1), math.Inf(1)
	for i, j := range r.options.Chain.Robot.Joints {
		step[i] = r.room(random, i)
		speed, acceleration = min(speed, share*j.Velocity/math.Abs(step[i])), min(acceleration, share*j.Acceleration/math.Abs(step[i]))
	}
	speed = min(speed, math.Sqrt(acceleration))
	rise := speed / acceleration
	seconds := math.Ceil((rise+1/speed)/period) * period
	speed = 1 / (seconds - rise)
	acceleration = speed / rise
	return func(t float64) (q, v, a kin.Joints) {
		s, ds, dds := speed*(t-rise/2), speed, 0.0
		if left := seconds - t; t < rise {
			s, ds, dds = acceleration*t*t/2, acceleration*t, acceleration
		} else if left < rise {
			s, ds, dds = 1-acceleration*left*left/2, acceleration*left, -acceleration
		}
		for i := range r.options.Chain.N {
			q[i], v[i], a[i] = r.options.Start[i]+s*step[i], ds*step[i], dds*step[i]
		}
		return q, v, a
	}, seconds
}

func eachArm(t *testing.T, test func(t *testing.T, r *rig, random *rand.Rand)) {
	run := func(t *testing.T, all []arms.Arm) {
		for i, arm := range all {
			for round := range *rounds {
				t.Run(fmt.Sprint(arm.Name, " seed ", round), func(t *testing.T) {
					test(t, newRig(t, arm.Robot), rand.New(rand.NewPCG(uint64(round), uint64(i))))
				})
			}
		}
	}
	run(t, arms.BuiltIn(t))
	if *rounds > 1 {
		t.Run("published", func(t *testing.T) { run(t, arms.Published(t)) })
	}
}

func TestSmoothTrajectoryKeepsItsTimes(t *testing.T) {
	eachArm(t, func(t *testing.T, r *rig, random *rand.Rand) {
		c, seconds := r.swings(random, 0.4+0.3*random.Float64())
		rate, derivatives := []float64{50, 100, 1000}[random.IntN(3)], random.IntN(3)
		r.run(r.sample(c, seconds, rate, derivatives), nil)
		if off := r.off(r.sample(c, seconds, rate, 0), 5); off > 2e-5 || r.seconds() > seconds+0.005 {
			t.Errorf("at %g Hz with %d derivatives it is %.2g off, and takes %.3f s for %.3f", rate, derivatives, off, r.seconds(), seconds)
		}
	})
}

func TestTrajectoryAsMoveItWritesItKeepsItsTimes(t *testing.T) {
	eachArm(t, func(t *testing.T, r *rig, random *rand.Rand) {
		c, seconds := r.trapezoid(random, 0.1+0.5*random.Float64())
		r.run(r.sample(c, seconds, 10, 2), nil)
		if off := r.off(r.sample(c, seconds, 10, 0), 60); off > trajectory.Tolerance || r.seconds() > seconds+0.12 {
			t.Errorf("it is %.2g off, and takes %.3f s for %.3f", off, r.seconds(), seconds)
		}
	})
}

// The fastest even scaling takes a limit whole, and so leaves no room to brake. Where one joint
// sets the pace throughout it is nearly the optimum, which retiming can then only approach.
func TestRetimingMatchesTheFastestEvenScaling(t *testing.T) {
	eachArm(t, func(t *testing.T, r *rig, random *rand.Rand) {
		c, seconds := r.swings(random, 1)
		scale := []float64{0.2, 5}[random.IntN(2)]
		points := r.sample(c, seconds, 200/seconds, 0)
		for i := range points {
			points[i].Time *= scale
		}
		r.options.Retime = true
		r.run(points, nil)
		t.Logf("ratio %.3f", r.seconds()/seconds)
		if end := r.targets[len(r.targets)-1]; r.seconds() > 1.05*seconds || math.Abs(end[0]-r.options.Start[0]) > 1e-9 {
			t.Errorf("from %g times its time it takes %.3f s for %.3f, and ends at %v", scale, r.seconds(), seconds, end)
		}
	})
}

func TestTrajectoryEndsWhateverTheOperatorDoes(t *testing.T) {
	eachArm(t, func(t *testing.T, r *rig, random *rand.Rand) {
		c, seconds := r.swings(random, 0.7)
		g := r.generator
		r.run(r.sample(c, seconds, 100, 0), func(int) {
			switch random.IntN(600) {
			case 0:
				g.Pause()
			case 1, 2, 3:
				g.Resume()
			case 4, 5:
				g.SetOverride(min(1, 0.2+random.Float64()))
			}
		})
		if g.Report().Outcome != motion.Arrived {
			t.Errorf("it ends with %+v", g.Report())
		}
	})
}

func TestStopAnywhereTakesNoLongerThanPromised(t *testing.T) {
	eachArm(t, func(t *testing.T, r *rig, random *rand.Rand) {
		c, seconds := r.swings(random, 0.7)
		for _, share := range []float64{0.01, 0.1, random.Float64(), 0.5} {
			at := 5 + int(share*(seconds/period-5))
			r.run(r.sample(c, seconds, 100, 0), func(cycle int) {
				if cycle == at {
					r.generator.Stop()
				}
			})
			speeds := r.targets[at-1]
			speeds.AddScaled(-1, &r.targets[at-2], kin.MaxJoints)
			speeds.Scale(1/period, kin.MaxJoints)
			if took, most := r.seconds()-float64(at+2)*period, safety.BrakingTime(r.options.Chain.Robot, &speeds).Seconds(); took > most {
				t.Errorf("the stop at %.2f of the way takes %.3f s, and %.3f s are promised", share, took, most)
			}
		}
	})
}
