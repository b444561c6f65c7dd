package safety_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
)

// speedUp gives a gate lawful targets that reach these joint speeds, and returns the last two.
func speedUp(t testing.TB, g *safety.Gate, speeds *kin.Joints) (before, last kin.Joints) {
	const cycles = 1000
	last = *g.Target()
	for k := range cycles {
		before = last
		if last.AddScaled(dt*(1-math.Cos(math.Pi*float64(k)/cycles))/2, speeds, kin.MaxJoints); g.Admit(&last, false).Exists() {
			t.Fatalf("lawful motion to the speeds %v was refused", speeds)
		}
	}
	return before, last
}

// The wall is put across the tool's way, at a share of the distance that the gate would brake without it.
func TestTheGatesOwnStopNeverCrossesAWall(t *testing.T) {
	random, chain := rand.New(rand.NewPCG(5, 6)), kin.NewChain(arms.Load(t, "ur10"))
	for range 40 {
		var speeds kin.Joints
		for i := range chain.N {
			speeds[i] = 2 * (2*random.Float64() - 1)
		}
		// brake stops from those speeds with this wall in place from the first step of the stop.
		brake := func(wall zone.Zone) (start, heading kin.Vec3, way []kin.Vec3, hardest float64) {
			cfg := safety.DefaultConfig()
			cfg.Zones = []zone.Zone{{Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: -10}}}}
			g := newGate(chain, cfg, chain.WorkingPose())
			before, last := speedUp(t, g, &speeds)
			start, cfg.Zones[0] = chain.Forward(&last).P, wall
			heading = start.Sub(chain.Forward(&before).P)
			for !g.AtRest() {
				g.Brake()
				for i, q := range g.Target()[:chain.N] {
					hardest = max(hardest, math.Abs(q-2*last[i]+before[i])/dt/dt/chain.Robot.Joints[i].Acceleration)
				}
				before, last = last, *g.Target()
				way = append(way, chain.Forward(&last).P)
			}
			return start, heading.Scale(1 / heading.Norm()), way, hardest
		}
		start, heading, free, _ := brake(zone.Zone{Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: -10}}})
		var distance float64
		for _, p := range free {
			distance = max(distance, p.Sub(start).Dot(heading))
		}
		for share, allowed := range map[float64]float64{1.01: 1.001, 0.6: 2.001, 0.1: 16.001, 0.001: math.Inf(1)} {
			axis := kin.UnitZ.Cross(heading)
			wall := zone.Zone{
				Rule: zone.KeepOutside, Ignores: watchOnly(zone.Tool),
				Frame: kin.Pose{R: kin.AxisAngle(axis.Scale(1/axis.Norm()), math.Acos(heading.Z)), P: start.AddScaled(share*distance, heading)},
			}
			_, _, way, hardest := brake(wall)
			for _, p := range way {
				if depth := -wall.Clearance(p); depth > 2e-4 || hardest > allowed {
					t.Fatalf("from the speeds %v, with the wall at %g of the way: %g m through it, at %g times the limits", speeds, share, depth, hardest)
				}
			}
		}
	}
}

func TestTheGateRefusesACorrectionThatIsWrong(t *testing.T) {
	chain := kin.NewChain(arms.Load(t, "ur10"))
	bound := safety.DefaultConfig().Corrections[0].Bound.Angle
	for name, at := range map[string]func(seconds float64) float64{
		"no number": func(float64) float64 { return math.NaN() },
		"a jump":    func(float64) float64 { return 1e-5 },
		"too fast":  func(s float64) float64 { return 2.5 * s * s * s },
		"too large": func(s float64) float64 { return bound * (1 - math.Cos(s)) },
	} {
		g, q := newGate(chain, safety.DefaultConfig(), chain.WorkingPose()), chain.WorkingPose()
		var cause safety.Cause
		for k := 1.0; k < 3000 && !cause.Exists(); k++ {
			g.Admit(&q, false)
			cause = g.AdmitCorrection(&kin.Joints{at(k * dt)})
		}
		passed := g.Output(0) - q[0]
		if cause.Reason != safety.GateCorrection || !(passed <= 1.03*bound) || (name == "too large") != (passed > bound) {
			t.Errorf("%s gave %+v, after %g had passed", name, cause, passed)
		}
	}
}

// The first cycle of the gate's stop checks all of it: here from nearly top speed, with a zone and the links.
func BenchmarkTheGateChoosesAStop(b *testing.B) {
	chain, cfg := kin.NewChain(arms.Load(b, "ur10")), safety.DefaultConfig()
	cfg.Zones = []zone.Zone{{Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: -10}}}}
	moving := newGate(chain, cfg, chain.WorkingPose())
	for b.Loop() {
		b.StopTimer()
		moving.Reset(new(chain.WorkingPose()))
		speedUp(b, moving, &kin.Joints{2, 0.5, -1, 1, 1, 3})
		b.StartTimer()
		moving.Brake()
	}
}
