package campaign

import (
	"math"
	"slices"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/sim"
)

// jerkStride is the cycles between the targets from which a jerk is taken. From one to the next it would drown in whole counts.
const jerkStride = 4

// An arm is what can be seen of the simulated joints, with a little history.
type arm struct {
	cell  *config.Cell
	plant *sim.World
	chain *kin.Chain

	now     time.Duration
	joints  []joint
	posture kin.Posture
	points  zone.Points
	placed  kin.Joints // where points were found

	powered     bool // every joint has had torque, and one still has
	switchedOff bool // that has ended in this cycle
}

type joint struct {
	kin.Joint
	sim.Truth
	grain       float64 // the finest step that its drive can be told
	following   float64 // the bound on its following error at rest
	lag         float64 // s of travel that are added to that
	reach       float64 // the most that it moves a point of the arm, for each radian or metre
	gain, slack float64 // of its correction

	taken       int                       // targets that the drive has taken up in a row, with its brake open
	missed      int                       // or has not, brake or no brake
	targets     [3*jerkStride + 1]float64 // the latest of them, in a ring
	step, accel float64                   // first and second differences of those targets
	speed       float64                   // the greatest that they have had of late

	fell          bool          // nothing held it for some of the latest cycle
	tamperedTil   time.Duration // the operator moves it, holds it or falsifies its encoder
	released      bool          // its brake has just opened
	moved         float64       // in the latest cycle
	sag, heaviest float64
	loadedAt      time.Duration // when that last changed

	// Excuses, in radians or metres.
	pushed float64 // the way that it has fallen or been forced
	astray float64 // how far it may have left the path, while out of step
	owed   float64 // what its correction may have yet to make good
}

func newArm(cell *config.Cell, plant *sim.World) *arm {
	a := &arm{cell: cell, plant: plant, chain: kin.NewChain(cell.Robot)}
	for i, limits := range cell.Robot.Joints {
		j := joint{
			Joint: limits, Truth: plant.Truth(i), grain: 1 / cell.Drives.Drives[i].CountsPerUnit,
			following: cell.Safety.FollowingError.Of(&limits), lag: (cell.Safety.FollowingLag + 3*cell.Period).Seconds(),
			gain: cell.Safety.Corrections[i].Gain, slack: cell.Safety.Corrections[i].Slack.Of(&limits),
		}
		if cell.Drives.Drives[i].Protocol == "odrive" {
			j.grain = 1e-6 // of a 32-bit float
		}
		a.joints = append(a.joints, j)
	}
	a.setTool(cell.Robot.Tool)
	return a
}

func (a *arm) setTool(flangeFromTool kin.Pose) {
	a.chain.SetTool(flangeFromTool)
	a.place()
	robot, reach := a.cell.Robot, a.cell.Robot.Flange.P.Norm()+flangeFromTool.P.Norm()
	for _, axis := range slices.Backward(robot.Axes) {
		j := &a.joints[axis.Joint]
		if j.reach = reach; axis.Prismatic {
			j.reach, reach = 1, reach+max(-j.Min, j.Max)
		}
		reach += axis.Origin.P.Norm()
	}
}

func (a *arm) place() {
	a.chain.Place(&a.placed, &a.posture)
	a.points = zone.PointsOf(&a.posture)
}

// sweep is the most that a point of the arm moves if each joint moves so far.
func (a *arm) sweep(way func(*joint) float64) (metres float64) {
	for i := range a.joints {
		metres += a.joints[i].reach * way(&a.joints[i])
	}
	return metres
}

// look reads the joints after a cycle.
func (a *arm) look(now time.Duration) {
	dt := a.cell.Period.Seconds()
	var q kin.Joints
	for i := range a.joints {
		j, truth := &a.joints[i], a.plant.Truth(i)
		j.speed = max(j.speed*(1-dt/0.1), 1e-9)
		if truth.Torque && truth.TargetAt >= a.now && truth.TargetAt != j.TargetAt {
			step := truth.Target - j.Target
			if j.taken, j.missed, j.step, j.accel = j.taken+1, 0, step, step-j.step; truth.Braked {
				j.taken = 0 // it takes up its load
			} else {
				j.speed = max(j.speed, min(math.Abs(step)/dt, j.Joint.Velocity))
			}
			j.targets[j.taken%len(j.targets)] = truth.Target
		} else {
			j.taken, j.missed = 0, j.missed+1
		}
		j.released = j.Braked && !truth.Braked
		j.fell, j.moved = !j.held(), truth.Encoder-j.Encoder
		j.Truth, q[i] = truth, truth.Encoder
		j.fell = j.fell || !j.held()
	}
	if a.now = now; q != a.placed {
		a.placed = q
		a.place()
	}
	was := a.powered
	a.powered = a.hasTorque() || was && a.any(func(j *joint) bool { return j.Torque })
	a.switchedOff = was && !a.powered
}

func (a *arm) any(is func(*joint) bool) bool {
	for i := range a.joints {
		if is(&a.joints[i]) {
			return true
		}
	}
	return false
}

func (a *arm) hasTorque() bool { return !a.any(func(j *joint) bool { return !j.Torque }) }

// brisk reports a joint that is too fast to be at rest within the next few cycles.
func (a *arm) brisk() bool {
	dt := a.cell.Period.Seconds()
	return a.any(func(j *joint) bool { return j.taken > 1 && math.Abs(j.step) > 3*j.Acceleration*dt*dt+2*j.grain })
}

// stoppingTime is that of the safety page, and then the servos' lag.
func (a *arm) stoppingTime() time.Duration {
	var speeds kin.Joints
	for i := range a.joints {
		speeds[i] = a.joints[i].speed
	}
	return safety.BrakingTime(a.cell.Robot, &speeds) + 2*a.cell.Period + 20*time.Millisecond
}

// strays reports that the joint's target is plainly too far from a reading.
func (j *joint) strays(reading float64) bool {
	return j.taken > 0 && math.Abs(j.Target-reading) > 1.1*(j.following+j.lag*j.speed)+math.Abs(j.sag)+j.owed
}

// jerk is the third difference of the latest targets, a stride apart.
func (j *joint) jerk() float64 {
	ago := func(strides int) float64 { return j.targets[(j.taken-strides*jerkStride)%len(j.targets)] }
	return ago(0) - 3*ago(1) + 3*ago(2) - ago(3)
}

// free reports that something other than its drive may have moved the joint.
func (j *joint) free(now time.Duration) bool { return j.fell || now <= j.tamperedTil }

// load changes the joint's sag, which the correction then has to make good. However often that happens,
// the joint stays within twice the heaviest sag of its target.
func (j *joint) load(sag float64, now time.Duration) {
	j.heaviest = max(j.heaviest, math.Abs(sag))
	j.owed = max(j.owed, min(j.owed+math.Abs(sag-j.sag), 4*j.heaviest))
	j.sag, j.loadedAt = sag, now
}

func (j *joint) held() bool { return j.Torque || j.Braked }
