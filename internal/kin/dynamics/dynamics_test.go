package dynamics_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

func wantTorques(t *testing.T, what string, got *kin.Joints, want []float64, tolerance float64) {
	t.Helper()
	for j := range want {
		if !(math.Abs(got[j]-want[j]) <= tolerance) {
			t.Fatalf("%s, joint %d: got %v, want %v", what, j+1, got[j], want[j])
		}
	}
}

// The arm is also written out as a robot file and read back, which must lose no mass.
func TestAgreesWithPinocchio(t *testing.T) {
	for cases, folder := range map[string]string{"arms/dynamics.jsonl": "arms/urdf/", "cases/pinocchio-dynamics.jsonl": "robots/urdf/"} {
		file, err := os.Open(testkit.Shared(t, cases))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		lines := 0
		for decoder := json.NewDecoder(file); decoder.More(); lines++ {
			var c struct {
				File, Base, Tip       string
				Q, V, A, Gravity, Tau []float64
			}
			if err := decoder.Decode(&c); err != nil {
				t.Fatal(err)
			}
			arm, err := config.LoadArm(testkit.Shared(t, folder+c.File), c.Base, c.Tip)
			if err != nil {
				t.Fatal(err)
			}
			copied := t.TempDir() + "/copy.toml"
			if err := os.WriteFile(copied, []byte(arm.RobotFile("")), 0o600); err != nil {
				t.Fatal(err)
			}
			again, err := config.LoadArm(copied, "", "")
			if err != nil {
				t.Fatal(err)
			}
			for _, arm := range []*config.Arm{arm, again} {
				if err := arm.RequireMasses("the test needs"); err != nil {
					t.Fatal(err)
				}
				var tau kin.Joints
				model, q, v, a := dynamics.New(arm.Robot), kin.JointsOf(c.Q), kin.JointsOf(c.V), kin.JointsOf(c.A)
				model.Gravity(&q, &tau)
				wantTorques(t, c.File+" gravity", &tau, c.Gravity, 1e-9)
				model.Inverse(&q, &v, &a, &tau)
				wantTorques(t, c.File+" tau", &tau, c.Tau, 1e-9)
			}
		}
		if lines < 40 {
			t.Errorf("%s has only %d cases", cases, lines)
		}
	}
}

func randomJoints(random *rand.Rand, n int) (q kin.Joints) {
	for j := range n {
		q[j] = random.NormFloat64()
	}
	return q
}

// A point mass needs Jᵀ·m·(ẍ + g), whatever carries it: slides, skew axes, a tilted mount or an axis that mimics.
func TestPayloadNeedsWhatNewtonSays(t *testing.T) {
	const mass, dt = 2.5, 1e-4
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		robot := arms.Random(random, 1+random.IntN(kin.MaxJoints))
		mimic := robot.Axes[0]
		mimic.Multiplier, mimic.Offset = -0.7, 0.3
		robot.Axes = append(robot.Axes, mimic)
		chain, model, n := kin.NewChain(robot), dynamics.New(robot), len(robot.Joints)
		model.SetPayload(kin.Inertia{Mass: mass, Centre: robot.Tool.P})
		q, v, a := randomJoints(random, n), randomJoints(random, n), randomJoints(random, n)
		point := func(t float64) kin.Vec3 {
			at := q
			at.AddScaled(t, &v, n)
			at.AddScaled(t*t/2, &a, n)
			return chain.Forward(&at).P
		}
		force := point(dt).Add(point(-dt)).AddScaled(-2, point(0)).Scale(1/(dt*dt)).AddScaled(dynamics.G, kin.UnitZ).Scale(mass)
		var at kin.Posture
		var tau, want kin.Joints
		chain.Evaluate(&q, &at)
		for j := range n {
			want[j] = at.Jacobian[j].Linear.Dot(force)
		}
		model.Inverse(&q, &v, &a, &tau)
		t.Log("seed", seed)
		wantTorques(t, "payload", &tau, want[:n], 1e-3)
	}
}

func TestMassMatrixAgreesWithInverseDynamics(t *testing.T) {
	model, random := dynamics.New(arms.Load(t, "ur5.urdf")), rand.New(rand.NewPCG(1, 0))
	q, v, a := randomJoints(random, 6), randomJoints(random, 6), randomJoints(random, 6)
	var got, tau kin.Joints
	if allocations := testing.AllocsPerRun(10, func() {
		var bias kin.Joints
		var mass dynamics.Matrix
		model.Motors(&q, &v, &a, &tau)
		model.Motors(&q, &v, &kin.Joints{}, &bias)
		tau.AddScaled(-1, &bias, 6)
		model.Mass(&q, &mass)
		got = mass.Apply(&a, 6)
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
	wantTorques(t, "inertial torque", &got, tau[:6], 1e-9)
}

func BenchmarkInverseDynamics(b *testing.B) {
	model, random := dynamics.New(arms.Load(b, "ur5.urdf")), rand.New(rand.NewPCG(1, 0))
	var states [1024][3]kin.Joints
	for i := range states {
		states[i] = [3]kin.Joints{randomJoints(random, 6), randomJoints(random, 6), randomJoints(random, 6)}
	}
	var tau kin.Joints
	for i := 0; b.Loop(); i++ {
		s := &states[i%len(states)]
		model.Inverse(&s[0], &s[1], &s[2], &tau)
	}
}
