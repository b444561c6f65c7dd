package plant

import (
	"math"
	"slices"
	"time"

	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/kin/dynamics"
)

// An Arm moves joints that torque motors drive, by the dynamics of the links that join them. It has no floor:
// a fall ends on the joints' stops, or on the arm's own links. A stand holds it until all its motors first have torque.
type Arm struct {
	joints []*Joint
	model  *dynamics.Model
	chain  *kin.Chain
	now    time.Duration
	free   bool // it has left its stand

	push     kin.Vec3 // N on the TCP, in the world frame
	pushEnds time.Duration

	guard    *collide.Guard
	contacts []contact

	posture kin.Posture // scratch, as is mass
	mass    dynamics.Matrix
}

// Couple joins the robot's joints, which come first in the list, into an arm. It is nil if none is a motor.
func Couple(robot *kin.Robot, joints []*Joint) *Arm {
	joints = joints[:len(robot.Joints)]
	if !slices.ContainsFunc(joints, func(j *Joint) bool { return j.motor != nil }) {
		return nil
	}
	own := *robot
	own.Joints = slices.Clone(robot.Joints)
	for i, j := range joints {
		if j.motor != nil {
			j.motor.coupled, own.Joints[i].RotorInertia = true, j.limits.RotorInertia
		}
	}
	chain := kin.NewChain(robot)
	shape := collide.NewModel(chain, nil)
	return &Arm{joints: joints, model: dynamics.New(&own), chain: chain, guard: shape.NewGuard(), contacts: make([]contact, 0, len(shape.Pairs()))}
}

// Push applies a force to the TCP for a time, in place of any other.
func (a *Arm) Push(force kin.Vec3, lasts time.Duration) { a.push, a.pushEnds = force, a.now+lasts }

// Load hangs a mass on the TCP, in place of any other.
func (a *Arm) Load(mass float64) {
	a.model.SetPayload(kin.Inertia{Mass: mass, Centre: a.chain.Tool().P})
}

// Advance moves the motors' joints on to now, which should be at most a millisecond away. A nil Arm does nothing.
func (a *Arm) Advance(now time.Duration) {
	if a == nil || now <= a.now {
		return
	}
	dt := (now - a.now).Seconds()
	a.now = now
	a.free = a.free || !slices.ContainsFunc(a.joints, func(j *Joint) bool { return !j.torque })
	var speeds kin.Joints
	if a.free {
		a.solve(&speeds, dt)
	}
	for i, j := range a.joints {
		if j.motor != nil {
			j.settle(speeds[i], dt)
		}
	}
}

// solve finds the speeds after a step by projected Gauss–Seidel: each joint in turn takes the speed that its
// motor, friction and stops give it while the others keep theirs.
func (a *Arm) solve(speeds *kin.Joints, dt float64) {
	const (
		mostSweeps = 100
		converged  = 1e-7 // rad/s
	)
	n := len(a.joints)
	var q, bias kin.Joints
	for i, j := range a.joints {
		q[i], speeds[i] = j.position, j.velocity
	}
	a.model.Inverse(&q, speeds, &kin.Joints{}, &bias)
	if a.now <= a.pushEnds {
		a.chain.Evaluate(&q, &a.posture)
		for i := range n {
			bias[i] -= a.posture.Jacobian[i].Linear.Dot(a.push)
		}
	}
	a.model.Mass(&q, &a.mass)
	momentum := a.mass.Apply(speeds, n)
	momentum.AddScaled(-dt, &bias, n)
	a.findContacts(&q, dt)
	for sweep, change := 0, math.Inf(1); sweep < mostSweeps && change > converged; sweep++ {
		change = 0
		for i, j := range a.joints {
			if j.motor == nil {
				continue
			}
			inertia := a.mass[i][i]
			speed := j.nextSpeed(inertia, momentum[i]-a.mass[i].Dot(speeds, n)+inertia*speeds[i], dt)
			change, speeds[i] = max(change, math.Abs(speed-speeds[i])), speed
		}
		change = max(change, a.pushApart(speeds, &momentum))
	}
}
