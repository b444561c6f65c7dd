package campaign

import (
	"math"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/sim"
)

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
}

type joint struct {
	kin.Joint
	sim.Truth
	grain     float64 // the finest step that its drive can be told
	following float64 // the bound on its following error at rest
	lag       float64 // s of travel that are added to that

	taken      int     // targets that the drive has taken up in a row
	missed     int     // or has not
	step, bend float64 // first and second differences of those targets
	speed      float64 // the greatest that they have had of late

	fell        bool          // nothing held it for some of the latest cycle
	tamperedTil time.Duration // the script moves it, holds it or falsifies its encoder
}

func newArm(cell *config.Cell, plant *sim.World) *arm {
	a := &arm{cell: cell, plant: plant, chain: kin.NewChain(cell.Robot)}
	for i, limits := range cell.Robot.Joints {
		j := joint{
			Joint: limits, Truth: plant.Truth(i), grain: 1 / cell.Drives.Drives[i].CountsPerUnit,
			following: cell.Safety.FollowingError.Of(&limits), lag: (cell.Safety.FollowingLag + 3*cell.Period).Seconds(),
		}
		if cell.Drives.Drives[i].Protocol == "odrive" {
			j.grain = 1e-6 // of a 32-bit float
		}
		a.joints = append(a.joints, j)
	}
	return a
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
			j.taken, j.missed, j.step, j.bend = j.taken+1, 0, step, step-j.step
			j.speed = max(j.speed, min(math.Abs(step)/dt, j.Joint.Velocity))
		} else {
			j.taken, j.missed = 0, j.missed+1
		}
		j.fell = !j.held()
		j.Truth, q[i] = truth, truth.Encoder
		j.fell = j.fell || !j.held()
	}
	if a.now = now; q != a.placed {
		a.chain.Place(&q, &a.posture)
		a.points, a.placed = zone.PointsOf(&a.posture), q
	}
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
	return j.taken > 0 && math.Abs(j.Target-reading) > 1.1*(j.following+j.lag*j.speed)
}

func (j *joint) held() bool { return j.Torque || j.Braked }
