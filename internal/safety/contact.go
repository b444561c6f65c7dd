package safety

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

// The range of the contact threshold, in newtons.
const (
	MinContactForce = 1
	MaxContactForce = 1000
)

const (
	contactFilter = 20 * time.Millisecond // smooths the difference of the motors' speeds
	modelError    = 0.15                  // of the model's torque
	frictionError = 1.5                   // of the dry friction, whose sign is unknown at rest
	shortestLever = 0.1                   // m; a joint whose axis passes nearer the TCP is judged as if it did not
	shortestReach = 0.05                  // m; damps the estimate of a force along the arm, which no joint feels
)

// A ContactMonitor looks for torque that the model does not explain. It takes the model at the measured motion,
// so it sees a force when it begins, and not only once the soft joints have given way to it.
type ContactMonitor struct {
	model      *dynamics.Model
	chain      *kin.Chain
	dt, follow float64
	posture    kin.Posture // scratch

	primed    bool
	speed     kin.Joints // at the last sample
	residual  kin.Joints // filtered: the motors' torque less the model's
	uncertain kin.Joints // filtered: how much of that an error of the model may be
}

// NewContactMonitor returns a monitor that follows any change to the model's payload and the chain's tool.
func NewContactMonitor(model *dynamics.Model, chain *kin.Chain, period time.Duration) *ContactMonitor {
	return &ContactMonitor{model: model, chain: chain, dt: period.Seconds(), follow: 1 - math.Exp(-period.Seconds()/contactFilter.Seconds())}
}

// Reset forgets what has been seen.
func (m *ContactMonitor) Reset() { m.primed, m.residual = false, kin.Joints{} }

// Observe takes a cycle's feedback. It returns the least force at the TCP, in newtons, that would account for what
// the model does not, and the joint that feels it most.
func (m *ContactMonitor) Observe(feedback []drives.Feedback) (force float64, joint int) {
	var q, v, a, expected, excess kin.Joints
	for j := range feedback {
		f := &feedback[j]
		if q[j], v[j] = f.Position, f.Speed; m.primed {
			a[j] = (v[j] - m.speed[j]) / m.dt
		}
	}
	m.model.Motors(&q, &v, &a, &expected)
	felt := false
	for j := range feedback {
		if !feedback[j].HasTorque {
			continue
		}
		if !m.primed {
			m.uncertain[j] = expected[j]
		}
		m.residual[j] += m.follow * (feedback[j].Torque - expected[j] - m.residual[j])
		m.uncertain[j] += m.follow * (expected[j] - m.uncertain[j])
		allowed := modelError*math.Abs(m.uncertain[j]) + frictionError*m.chain.Robot.Joints[j].Friction
		excess[j] = math.Copysign(max(math.Abs(m.residual[j])-allowed, 0), m.residual[j])
		felt = felt || excess[j] != 0
	}
	if m.speed, m.primed = v, true; !felt {
		return 0, 0
	}
	return m.forceBehind(&q, &excess)
}

// Residual is how much more torque a joint's motor has lately given than the model says.
func (m *ContactMonitor) Residual(joint int) float64 { return m.residual[joint] }

// forceBehind is the larger of two estimates: the force at the TCP that best explains all the torques, and the
// force that one joint's torque needs by itself, which also finds a contact elsewhere on the arm.
func (m *ContactMonitor) forceBehind(q, torques *kin.Joints) (force float64, joint int) {
	m.chain.Evaluate(q, &m.posture)
	const damping = shortestReach * shortestReach
	x, y, z := kin.UnitX.Scale(damping), kin.UnitY.Scale(damping), kin.UnitZ.Scale(damping) // J·Jᵀ, damped
	var sum kin.Vec3                                                                        // J·τ
	for j, torque := range torques[:m.chain.N] {
		lever := m.posture.Jacobian[j].Linear
		x, y, z = x.AddScaled(lever.X, lever), y.AddScaled(lever.Y, lever), z.AddScaled(lever.Z, lever)
		sum = sum.AddScaled(torque, lever)
		if alone := math.Abs(torque) / max(lever.Norm(), shortestLever); alone > force {
			force, joint = alone, j
		}
	}
	adjugate := kin.Mat3{X: y.Cross(z), Y: z.Cross(x), Z: x.Cross(y)}
	return max(force, adjugate.Apply(sum).Norm()/x.Dot(adjugate.X)), joint
}
