package safety

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

const (
	// coastTime is how long a joint may go on moving after a fault has taken its torque.
	coastTime = time.Second
	// dropFactor times the bound on moving while off is how far a joint may fall
	// when its drive dies under load, before the brake holds.
	dropFactor = 5
	// A reading is a turn off if it is this near a whole turn from where the joint
	// was, or if it is this far beyond a limit.
	turnTolerance = 10 * math.Pi / 180
	farBeyond     = 45 * math.Pi / 180
)

// An EncoderMonitor is the half of the gate that looks at the encoders: that they are
// fresh and near their targets, and that nothing moves while switched off.
type EncoderMonitor struct {
	joints    []watchedJoint
	lag       float64       // s
	fade      float64       // what is left of a remembered speed after one cycle
	oldest    time.Duration // the most that feedback may age while the targets move
	freeUntil time.Duration // the joints may still be coasting
}

type watchedJoint struct {
	*kin.Joint
	following, moved float64 // the bounds
	braked           bool
	speed            float64 // commanded, fading slowly because the servo lags

	parked  float64 // the last position that was accepted
	offset  float64 // the zero that parked is measured from
	known   bool    // there is such a position
	unseen  bool    // the encoder has been away since
	slack   float64 // how far the joint could fairly have gone meanwhile
	excused bool    // the change was already reported, as a bad encoder
}

// NewEncoderMonitor returns the watch on a cell's encoders.
func NewEncoderMonitor(robot *kin.Robot, cfg *Config, rack *drives.Config) *EncoderMonitor {
	lag := cfg.Lag(rack.Period).Seconds()
	m := &EncoderMonitor{
		lag: lag, fade: math.Exp(-rack.Period.Seconds() / lag),
		oldest: time.Duration(1+rack.MissedMoving+cfg.MissedCycles)*rack.Period + rack.Period/2,
	}
	for i := range robot.Joints {
		j, drive := &robot.Joints[i], &rack.Drives[i]
		m.joints = append(m.joints, watchedJoint{
			Joint: j, following: cfg.FollowingError.Of(j), moved: cfg.MovedWhileOff.Of(j),
			braked: drive.Brake.Kind != drives.NoBrake,
		})
		if motor := &drive.Motor; cfg.SoftJoints && motor.Gains.Stiffness > 0 {
			m.joints[i].following = max(m.joints[i].following, motor.PeakTorque/2/motor.Gains.Stiffness)
		}
	}
	return m
}

// Following checks one joint under torque against the gate's target. Call it in
// every cycle.
func (m *EncoderMonitor) Following(joint int, gate *Gate, f *drives.Feedback) Cause {
	j := &m.joints[joint]
	if j.speed *= m.fade; j.speed < 1e-9 {
		j.speed = 0 // before it fades into the slow subnormal numbers
	}
	j.speed = max(j.speed, gate.Speed(joint))
	if !f.Valid || f.Age > m.oldest && !gate.AtRest() {
		return JointCause(FeedbackLost, joint, f.Age.Seconds(), m.oldest.Seconds())
	}
	allowed := j.following + m.lag*j.speed
	if off := math.Abs(f.Position - gate.target[joint]); !f.Homing && !(off <= allowed) {
		return JointCause(FollowingError, joint, off, allowed)
	}
	return Cause{}
}

// Fresh reports whether every encoder is recent enough for a motion to start.
// At rest, older feedback is ridden through, and the motion waits for better.
func (m *EncoderMonitor) Fresh(feedback []drives.Feedback) bool {
	for i := range feedback {
		if feedback[i].Age > m.oldest {
			return false
		}
	}
	return true
}

// Track remembers where each joint was last seen while it was free to move. Call
// it in every cycle.
func (m *EncoderMonitor) Track(now time.Duration, feedback []drives.Feedback, powered, faulted bool) {
	if powered && faulted {
		m.freeUntil = now + coastTime
	}
	free := powered || now < m.freeUntil
	for i := range m.joints {
		j, f := &m.joints[i], &feedback[i]
		switch {
		case !f.Valid:
			if free && !j.unseen {
				j.slack = dropFactor*j.moved + j.speed*coastTime.Seconds()
			}
			j.unseen = true
			j.excused = j.excused || f.Problem == drives.EncoderJump || f.Problem == drives.FeedbackFrozen
		case !j.known, !f.Referenced, f.Offset != j.offset, (free || !j.braked) && !j.unseen:
			j.accept(f)
		}
	}
}

// Moved returns a joint that has moved while switched off.
func (m *EncoderMonitor) Moved(feedback []drives.Feedback) Cause {
	for i := range m.joints {
		j, f := &m.joints[i], &feedback[i]
		if !f.Valid || j.turnedWhole(f.Position) {
			continue
		}
		change, bound := f.Position-j.parked, j.moved+j.slack
		if math.Abs(change) > bound && j.braked && !j.excused {
			return JointCause(MovedWhileOff, i, change, bound)
		}
		if j.unseen {
			j.accept(f)
		}
	}
	return Cause{}
}

// Accept takes the joints to be where they read, unless that is a whole turn off.
func (m *EncoderMonitor) Accept(feedback []drives.Feedback) {
	for i := range m.joints {
		if j, f := &m.joints[i], &feedback[i]; f.Valid && !j.turnedWhole(f.Position) {
			j.accept(f)
		}
	}
}

// TurnOff returns a joint that reads a whole turn from where it can be, as when a
// multi-turn encoder has lost its count. Its limits would be in the wrong place,
// so no reset accepts that.
func (m *EncoderMonitor) TurnOff(feedback []drives.Feedback) Cause {
	for i := range m.joints {
		j, f := &m.joints[i], &feedback[i]
		switch {
		case j.Type != kin.Revolute || !f.Referenced:
		case j.turnedWhole(f.Position):
			return JointCause(TurnOff, i, f.Position, j.parked)
		case j.Margin(f.Position) < -farBeyond:
			if nearest := j.Middle() + kin.WrapAngle(f.Position-j.Middle()); j.Margin(nearest) >= 0 {
				return JointCause(TurnOff, i, f.Position, nearest)
			}
		}
	}
	return Cause{}
}

// Expect tells the watch where the arm stood when armd last ran.
func (m *EncoderMonitor) Expect(q *kin.Joints, feedback []drives.Feedback) {
	for i := range m.joints {
		j := &m.joints[i]
		j.parked, j.offset, j.known = q[i], feedback[i].Offset, true
		// A continuous joint's count of turns need not survive a restart.
		j.unseen, j.excused = true, j.Type == kin.Continuous
	}
}

func (j *watchedJoint) accept(f *drives.Feedback) {
	j.parked, j.offset, j.known = f.Position, f.Offset, true
	j.unseen, j.slack, j.excused = false, 0, false
}

func (j *watchedJoint) turnedWhole(position float64) bool {
	return TurnedWhole(j.Joint, position-j.parked)
}

// TurnedWhole reports whether a change in a joint's reading is about a whole number of turns, and not none.
func TurnedWhole(j *kin.Joint, change float64) bool {
	return j.Type == kin.Revolute && math.Abs(change) > math.Pi && math.Abs(kin.WrapAngle(change)) < turnTolerance
}
