package kin_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"armd/internal/kin"
	"armd/internal/testkit/arms"
)

func scaledJacobian(chain *kin.Chain, at *kin.Posture) *mat.Dense {
	j := mat.NewDense(6, chain.N, nil)
	for i, column := range at.Jacobian[:chain.N] {
		v, w := column.Linear.Scale(1/chain.Length), column.Angular
		j.SetCol(i, []float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z})
	}
	return j
}

// checkAgainstGonum factorizes at q, from whatever svd holds, and compares values and solution.
func checkAgainstGonum(t *testing.T, chain *kin.Chain, svd *kin.SVD, q *kin.Joints) {
	t.Helper()
	var at kin.Posture
	chain.Evaluate(q, &at)
	svd.Factorize(&at.Jacobian, chain.N, 1/chain.Length, 1)
	var reference mat.SVD
	if !reference.Factorize(scaledJacobian(chain, &at), mat.SVDThin) {
		t.Fatalf("gonum failed at %v", q)
	}
	values := reference.Values(nil)
	for i, want := range values {
		if got := svd.Value(i + 1); !(math.Abs(got-want) < 1e-12) {
			t.Fatalf("%s at %v: σ%d is %g, want %g", chain.Robot.Name, q, i+1, got, want)
		}
	}
	least := values[len(values)-1]
	if !(math.Abs(svd.Min()-least) < 1e-12) {
		t.Fatalf("%s at %v: σ_min is %g, want %g", chain.Robot.Name, q, svd.Min(), least)
	}

	var rates kin.Joints
	svd.Solve(kin.Twist{Linear: kin.Vec3{X: 1, Y: -2, Z: 3}.Scale(chain.Length), Angular: kin.Vec3{X: 0.5, Y: 1, Z: -1}}, kin.Damping, &rates)
	var u, v mat.Dense
	reference.UTo(&u)
	reference.VTo(&v)
	var along, want mat.VecDense
	along.MulVec(u.T(), mat.NewVecDense(6, []float64{1, -2, 3, 0.5, 1, -1}))
	for i, sigma := range values {
		along.SetVec(i, along.AtVec(i)*sigma/math.Pow(max(sigma, kin.Damping), 2))
	}
	want.MulVec(&v, &along)
	if !mat.EqualApprox(mat.NewVecDense(chain.N, rates[:chain.N]), &want, 1e-8/max(least, kin.Damping)) {
		t.Fatalf("%s at %v: rates %v, want %v", chain.Robot.Name, q, rates, want.RawVector().Data)
	}
}

func TestSVDAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	var robots []*kin.Robot
	for _, arm := range arms.BuiltIn(t) {
		robots = append(robots, arm.Robot)
	}
	for n := 1; n <= kin.MaxJoints; n++ {
		robots = append(robots, randomRobot(random, n))
	}
	singular := 0
	for _, robot := range robots {
		chain := kin.NewChain(robot)
		var warm kin.SVD
		for range 200 {
			q := randomJoints(random, robot)
			checkAgainstGonum(t, chain, &warm, &q)
			// Right angles line axes up, and small steps from there are nearly singular.
			for i := range chain.N {
				q[i] = float64(random.IntN(4)) * math.Pi / 2
			}
			checkAgainstGonum(t, chain, new(kin.SVD), &q)
			if chain.SigmaMin(&q) < 1e-12 {
				singular++
			}
			for _, step := range []float64{0, 1e-12, 1e-8, 1e-5, 1e-3} {
				nudge := randomJoints(random, robot)
				q.AddScaled(step, &nudge, chain.N)
				checkAgainstGonum(t, chain, &warm, &q)
			}
		}
	}
	if singular < 100 {
		t.Errorf("only %d of the poses were singular", singular)
	}
}

func TestSVDStaysTrueOverAMillionCycles(t *testing.T) {
	t.Parallel()
	chain := kin.NewChain(arms.Load(t, "ur10"))
	path := swing(chain, 1000)
	jacobians := make([]kin.Jacobian, len(path))
	for i := range path {
		var at kin.Posture
		chain.Evaluate(&path[i], &at)
		jacobians[i] = at.Jacobian
	}
	var svd kin.SVD
	for cycle := range 1_000_000 {
		svd.Factorize(&jacobians[cycle%len(path)], chain.N, 1/chain.Length, 1)
	}
	checkAgainstGonum(t, chain, &svd, &path[0])
}

func TestSVDRecoversFromNaN(t *testing.T) {
	chain := kin.NewChain(arms.Load(t, "ur10"))
	var at kin.Posture
	var svd kin.SVD
	chain.Evaluate(&kin.Joints{1, math.NaN()}, &at)
	svd.Factorize(&at.Jacobian, chain.N, 1, 1)
	q := chain.WorkingPose()
	checkAgainstGonum(t, chain, &svd, &q)
}

// swing is a closed path about the working pose, at about a milliradian a step for each joint.
func swing(chain *kin.Chain, steps int) []kin.Joints {
	path, centre := make([]kin.Joints, steps), chain.WorkingPose()
	for k := range path {
		for i := range chain.N {
			path[k][i] = centre[i] + 1e-3*float64(steps)/(2*math.Pi)*math.Sin(2*math.Pi*float64(k)/float64(steps)+float64(i))
		}
	}
	return path
}
