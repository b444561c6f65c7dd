package motion

import (
	"math"

	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

const (
	// Where the way ahead is not known yet, about these shares of the joints' limits can be counted on
	// for speeding up and slowing down. Bends may take the rest.
	accelerationShare = 0.6
	jerkShare         = 0.5

	// sweepPerPiece is how far all joints together turn in one piece, in radians. The bounds are tested at
	// three points of each, so this bounds what can hide between them.
	sweepPerPiece = 0.1
)

// arm is what every part of this package knows about the robot and its cell.
//
// Path length is distance in joint space, with each joint weighted by how slowly it accelerates.
// So one acceleration along the path suits every joint, in every direction and posture, and a
// straight line stays smooth where the elbow straightens.
type arm struct {
	*Settings
	chain  *kin.Chain
	shape  *collide.Model
	n      int
	joints []kin.Joint
	weight kin.Joints
	curved effort  // along a track that may bend
	rise   float64 // seconds in which the slowest joint builds up its acceleration
}

func newArm(chain *kin.Chain, settings Settings) *arm {
	own := *chain
	settings.Zones = settings.Zones[:min(len(settings.Zones), zone.MaxZones)]
	a := &arm{Settings: &settings, chain: &own, n: chain.N, joints: chain.Robot.Joints}
	a.shape = collide.NewModel(a.chain, zone.Barriers(settings.Zones))
	weakest := effort{math.Inf(1), math.Inf(1)}
	for _, joint := range a.joints {
		weakest.acceleration = min(weakest.acceleration, joint.Acceleration)
	}
	for i, joint := range a.joints {
		a.weight[i] = weakest.acceleration / joint.Acceleration
		weakest.jerk = min(weakest.jerk, joint.Jerk*a.weight[i])
	}
	a.curved = effort{accelerationShare * weakest.acceleration, jerkShare * weakest.jerk}
	a.rise = weakest.acceleration / weakest.jerk
	return a
}

// length is the path length of a straight step in joint space.
func (a *arm) length(step *kin.Joints) float64 {
	var sum float64
	for i, w := range a.weight[:a.n] {
		sum += w * w * step[i] * step[i]
	}
	return math.Sqrt(sum)
}

// sweep is the angle through which all joints together turn in a step. A slide counts as the
// turn that would move the tool as far.
func (a *arm) sweep(step *kin.Joints) float64 {
	var sum float64
	for i := range a.joints {
		if a.joints[i].Type == kin.Prismatic {
			sum += math.Abs(step[i]) / a.chain.Length
		} else {
			sum += math.Abs(step[i])
		}
	}
	return sum
}

// straight gives the top speed and the effort along a line in joint space, which has no bends to
// keep anything back for.
func (a *arm) straight(slope *kin.Joints) (speed float64, e effort) {
	speed, e = math.Inf(1), effort{math.Inf(1), math.Inf(1)}
	for i := range a.joints {
		joint, share := &a.joints[i], math.Abs(slope[i])
		speed = min(speed, joint.Velocity/share)
		e = effort{min(e.acceleration, joint.Acceleration/share), min(e.jerk, joint.Jerk/share)}
	}
	return speed, e
}

// topSpeed is a joint's speed limit in this mode, and what sets it.
func (a *arm) topSpeed(joint int, manual bool) (float64, Limiter) {
	j, capped := &a.joints[joint], a.ManualJointSpeed
	if j.Type == kin.Prismatic {
		capped = a.ManualPointSpeed
	}
	if manual && capped < j.Velocity {
		return capped, ManualCap
	}
	return j.Velocity, JointSpeed
}

// size is the magnitude of a twist, with lengths measured in arms.
func (a *arm) size(t kin.Twist) float64 {
	return math.Hypot(t.Linear.Norm()/a.chain.Length, t.Angular.Norm())
}

// miss is the error that counts. An arm with fewer than six joints answers for position only.
func (a *arm) miss(wanted, actual *kin.Pose) (kin.Twist, float64) {
	miss := kin.PoseError(wanted, actual)
	if a.n < 6 {
		miss.Angular = kin.Vec3{}
	}
	return miss, max(miss.Linear.Norm(), miss.Angular.Norm())
}

// caution is the share of its speed that motion toward a singularity keeps.
func (a *arm) caution(dexterity float64) float64 {
	const least = 0.2
	if dexterity >= a.SigmaSlow {
		return 1
	}
	return max(least, dexterity/a.SigmaSlow)
}
