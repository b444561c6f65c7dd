package kin_test

import (
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit/arms"
)

// Feed-forward alone drifts, and feedback alone lags. Together they do neither.
func TestCLIKTracksAMovingPose(t *testing.T) {
	for _, arm := range arms.BuiltIn(t) {
		chain := kin.NewChain(arm.Robot)
		ik, q := kin.NewCLIK(chain), chain.WorkingPose()
		start, velocity := chain.Forward(&q), kin.Twist{Linear: kin.Vec3{X: 0.03, Z: -0.04}, Angular: kin.Vec3{Y: 0.1}}
		q[1] += 0.01
		var miss float64
		for cycle := range 1000 {
			wanted := start.Displaced(velocity.Scale(float64(cycle) * 1e-3))
			var rates kin.Joints
			ik.Linearise(&q)
			ik.Track(&wanted, velocity, 100, &rates)
			q.AddScaled(1e-3, &rates, chain.N)
			miss = size(kin.PoseError(&wanted, &ik.Posture.Tool))
		}
		if !(miss < 1e-6) {
			t.Errorf("%s ends %g from its reference", arm.Name, miss)
		}
	}
}

func TestFewJointsServePositionFirst(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 5))
		robot := randomRobot(random, 3+int(seed%3))
		chain := kin.NewChain(robot)
		ik, q := kin.NewCLIK(chain), randomJoints(random, robot)
		if ik.Linearise(&q); ik.Dexterity() < 0.01 {
			continue
		}
		var rates kin.Joints
		var position kin.SVD
		position.Factorize(&ik.Posture.Jacobian, chain.N, 1/chain.Length, 0)
		want := kin.Twist{Linear: randomVector(random), Angular: randomVector(random)}
		ik.Rates(want, &rates)
		if got := chain.ToolVelocity(&ik.Posture, &rates); position.Value(3) > 0.01 && got.Linear.Sub(want.Linear).Norm() > 1e-7 {
			t.Fatalf("seed %d: the tool point moves at %v, want %v", seed, got.Linear, want.Linear)
		}
	}
}

func BenchmarkForwardJacobian(b *testing.B) {
	robot := arms.Load(b, "ur5.urdf")
	chain, random := kin.NewChain(robot), rand.New(rand.NewPCG(1, 6))
	inputs := make([]kin.Joints, 4096)
	for i := range inputs {
		inputs[i] = randomJoints(random, robot)
	}
	var at kin.Posture
	for i := 0; b.Loop(); i++ {
		chain.Evaluate(&inputs[i%4096], &at)
	}
}

// BenchmarkCLIK is pose, Jacobian, σ_min and a damped step toward the next pose of a path.
func BenchmarkCLIK(b *testing.B) {
	chain := kin.NewChain(arms.Load(b, "ur5.urdf"))
	path := swing(chain, 2048)
	targets := make([]kin.Pose, len(path))
	for i := range path {
		targets[i] = chain.Forward(&path[i])
	}
	ik, q := kin.NewCLIK(chain), path[0]
	var step kin.Joints
	for i := 0; b.Loop(); i++ {
		ik.Linearise(&q)
		if ik.SigmaMin() < kin.Damping {
			b.Fatal("the path is singular")
		}
		ik.Track(&targets[i%2048], kin.Twist{}, 1, &step)
		q.AddScaled(1, &step, chain.N)
	}
}
