package safety_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
)

const dt = 1e-3 // s

// newGate returns a gate in automatic mode, at rest at q.
func newGate(chain *kin.Chain, cfg safety.Config, q kin.Joints) *safety.Gate {
	g := safety.NewGate(chain, &cfg, time.Millisecond)
	g.SetManual(false)
	g.Reset(&q)
	return g
}

// limber returns the chain of a robot whose rates have no limits to speak of.
func limber(robot *kin.Robot) *kin.Chain {
	for i := range robot.Joints {
		j := &robot.Joints[i]
		j.Velocity, j.Acceleration, j.Jerk = 1e6, 1e9, 1e12
	}
	robot.Shape = kin.Shape{} // or such steps would take it through itself
	return kin.NewChain(robot)
}

func TestTheGateHoldsEachRateToItsLimit(t *testing.T) {
	// From rest, a first step s has the speed s/dt, the acceleration s/dt² and the jerk s/dt³.
	const step = 1e-4
	for want, limit := range map[safety.Reason]func(*kin.Joint){
		safety.GateSpeed:        func(j *kin.Joint) { j.Velocity = step / dt },
		safety.GateAcceleration: func(j *kin.Joint) { j.Acceleration = step / dt / dt },
		safety.GateJerk:         func(j *kin.Joint) { j.Jerk = step / dt / dt / dt },
	} {
		for joint := range 6 {
			chain := limber(arms.Load(t, "ur10"))
			limit(&chain.Robot.Joints[joint])
			for share, want := range map[float64]safety.Reason{1: safety.None, -1: safety.None, 1.03: want, -1.03: want} {
				g, q := newGate(chain, safety.DefaultConfig(), kin.Joints{}), kin.Joints{}
				q[joint] = share * step
				cause := g.Admit(&q, false)
				if cause.Reason != want || cause.Exists() && (int(cause.Joint) != joint || *g.Target() != kin.Joints{}) {
					t.Errorf("joint %d at %g of its limit gave %+v, want %q", joint+1, share, cause, want)
				}
			}
		}
	}
}

func TestTheGateRefusesWhatIsNoNumber(t *testing.T) {
	g := newGate(limber(arms.Load(t, "ur10")), safety.DefaultConfig(), kin.Joints{})
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if cause := g.Admit(&kin.Joints{3: x}, true); cause.Reason != safety.GateNotFinite || cause.Joint != 3 {
			t.Errorf("%g gave %+v", x, cause)
		}
	}
}

func TestAJointBeyondALimitMayOnlyComeBack(t *testing.T) {
	chain := limber(arms.Load(t, "ur10"))
	joint := chain.Robot.Joints[2]
	for limit, outward := range map[float64]float64{joint.Max: 1, joint.Min: -1} {
		g := newGate(chain, safety.DefaultConfig(), kin.Joints{2: limit + 0.1*outward})
		for _, row := range []struct {
			beyond float64
			want   safety.Reason
		}{
			{0.101, safety.GatePosition}, {0.05, safety.None}, {0.05, safety.None}, {0.06, safety.GatePosition},
			{-0.1, safety.None}, {-0.1, safety.None}, {0, safety.None}, {1e-4, safety.GatePosition},
		} {
			if got := g.Admit(&kin.Joints{2: limit + row.beyond*outward}, false).Reason; got != row.want {
				t.Errorf("%g beyond the limit %g gave %q, want %q", row.beyond, limit, got, row.want)
			}
		}
	}
}

// watchOnly is a zone's Ignores for a rule that applies to one point.
func watchOnly(point zone.Point) (ignores [zone.PointCount]bool) {
	for p := range ignores {
		ignores[p] = p != int(point)
	}
	return ignores
}

func TestNoWatchedPointCanSkipAThinWall(t *testing.T) {
	robot := arms.Load(t, "ur10")
	robot.Tool.P.Z += 0.2
	chain := limber(robot)
	from := chain.WorkingPose()
	from[1] += 0.5 // the elbow leaves the base's axis
	middle, to := from, from
	middle[0], to[0] = from[0]+0.01, from[0]+0.02
	var posture kin.Posture
	chain.Place(&middle, &posture)
	for point, at := range zone.PointsOf(&posture) {
		wall := zone.Zone{
			Shape: zone.Box, Rule: zone.KeepOutside, Ignores: watchOnly(zone.Point(point)),
			Frame: kin.Pose{R: kin.NoRotation, P: at}, HalfSize: kin.Vec3{X: 5e-4, Y: 5e-4, Z: 5e-4},
		}
		cfg := safety.DefaultConfig()
		cfg.Zones = []zone.Zone{wall}
		if cause := newGate(chain, cfg, from).Admit(&to, false); cause.Reason != safety.GateZone || int(cause.Point) != point {
			t.Errorf("the %v passed through a wall: %+v", zone.Point(point), cause)
		}
		if cause := newGate(chain, cfg, middle).Admit(&to, false); cause.Exists() {
			t.Errorf("the %v cannot leave a wall that it starts in: %+v", zone.Point(point), cause)
		}
		cfg.Zones[0].Ignores = watchOnly(zone.Point(point+1) % zone.PointCount)
		if cause := newGate(chain, cfg, from).Admit(&to, false); cause.Exists() {
			t.Errorf("a wall that ignores the %v gave %+v", zone.Point(point), cause)
		}
	}
}

func TestTheManualCapFollowsTheTool(t *testing.T) {
	chain := limber(arms.Load(t, "ur10"))
	from := chain.WorkingPose()
	to := from
	to[5] += 0.5 * dt
	g := newGate(chain, safety.DefaultConfig(), from)
	g.SetManual(true)
	g.SetTool(kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.6}})
	if cause := g.Admit(&to, false); cause.Reason != safety.GateManualSpeed || math.Abs(cause.Value-0.3) > 1e-6 {
		t.Errorf("a tool point at 300 mm/s gave %+v", cause)
	}
}

// The gate judges σ_min by elimination, and the chain by an SVD.
func TestTheGatesSingularityCheckAgreesWithTheSVD(t *testing.T) {
	for _, arm := range arms.BuiltIn(t) {
		chain, random, refused := limber(arm.Robot), rand.New(rand.NewPCG(1, 2)), 0
		cfg := safety.DefaultConfig()
		cfg.SigmaStop = 0.03
		for range 500 {
			var q kin.Joints
			for i, j := range arm.Robot.Joints {
				q[i] = j.Min + random.Float64()*(j.Max-j.Min)
			}
			start := chain.WorkingPose()
			got := newGate(chain, cfg, start).Admit(&q, true).Reason == safety.GateSingularity
			if want := chain.SigmaMin(&q) < 0.027; got != want {
				t.Fatalf("%s at %v: σ_min is %g, and refused is %t", arm.Name, q, chain.SigmaMin(&q), got)
			}
			if got {
				refused++
			}
			if cause := newGate(chain, cfg, start).Admit(&q, false); cause.Exists() {
				t.Fatalf("%s: joint motion to %v gave %+v", arm.Name, q, cause)
			}
		}
		if refused == 0 || refused == 500 {
			t.Errorf("%s: %d of 500 poses were refused", arm.Name, refused)
		}
	}
}

// A second gate is the witness that braking keeps the limits.
func TestTheGateBrakesWithinTheLimitsFromAnyState(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for run := range 300 {
		robot := arms.Load(t, "ur10")
		for i := range robot.Joints {
			j := &robot.Joints[i]
			j.Acceleration, j.Jerk, j.Min, j.Max = 1+20*random.Float64(), 20+2000*random.Float64(), -100, 100
		}
		chain := kin.NewChain(robot)
		g, witness := newGate(chain, safety.DefaultConfig(), kin.Joints{}), newGate(chain, safety.DefaultConfig(), kin.Joints{})
		var q, v, a, jerk kin.Joints
		for cycle := range 1 + random.IntN(100) {
			for i, j := range robot.Joints {
				if cycle%30 == 0 {
					jerk[i] = j.Jerk * (2*random.Float64() - 1)
				}
				a[i] = min(max(a[i]+jerk[i]*dt, -j.Acceleration), j.Acceleration)
				v[i] += a[i] * dt
				q[i] += v[i] * dt
			}
			if g.Admit(&q, false).Exists() || witness.Admit(&q, false).Exists() {
				t.Fatalf("run %d: lawful motion was refused", run)
			}
		}
		for left := safety.BrakingTime(robot, &v) + 2*time.Millisecond; !g.AtRest(); left -= time.Millisecond {
			g.Brake()
			if cause := witness.Admit(g.Target(), false); cause.Exists() && cause.Reason != safety.GateSpeed || left < 0 {
				t.Fatalf("run %d, from speeds %v and accelerations %v: %+v with %v left", run, v, a, cause, left)
			}
		}
	}
}
