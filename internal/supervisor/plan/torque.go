package plan

import (
	"fmt"
	"math"

	"armd/internal/config"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
	"armd/internal/motion"
	"armd/internal/motion/trajectory"
)

const (
	usableTorque = 0.85 // of a motor's peak; the rest is for the model's error, and the way between two knots
	leastSpare   = 0.02 // of the peak, which a move may always use to accelerate
	bendShare    = 0.4  // of the torque that the load leaves, for the path's bends; the rest is for changes of speed
)

// A TorqueLimit keeps paths within what the joints' motors can give. A nil one allows any path.
type TorqueLimit struct {
	robot        *kin.Robot
	model        *dynamics.Model
	peak         kin.Joints // zero where it is not known
	acceleration float64    // the most along the path that every knot so far allows
}

// NewTorqueLimit is nil for a cell without torque motors. The payload is in the flange's frame.
func NewTorqueLimit(cell *config.Cell, payload kin.Inertia) *TorqueLimit {
	if !new(cell.Control()).TakesTorque() {
		return nil
	}
	l := &TorqueLimit{robot: cell.Robot, model: dynamics.New(cell.Robot), acceleration: math.Inf(1)}
	l.model.SetPayload(payload)
	for j := range cell.Robot.Joints {
		l.peak[j] = cell.Drives.Drives[j].Motor.PeakTorque
	}
	return l
}

// load is what each motor needs to move at q, however slowly.
func (l *TorqueLimit) load(q *kin.Joints) (load kin.Joints) {
	l.model.Gravity(q, &load)
	for j := range l.robot.Joints {
		load[j] = math.Abs(load[j]) + l.robot.Joints[j].Friction
	}
	return load
}

// Check refuses a path on which no speed would be low enough. A motor that is overloaded at its start may be relieved.
func (l *TorqueLimit) Check(start *kin.Joints, knots []motion.Knot) error {
	if l == nil {
		return nil
	}
	_, err := l.checkLoads(new(l.load(start)), knots)
	return err
}

// checkLoads is Check, given the loads at the start. It also gives the index of the first knot at fault.
func (l *TorqueLimit) checkLoads(first *kin.Joints, knots []motion.Knot) (int, error) {
	for i := range knots {
		for j, load := range l.load(&knots[i].Q) {
			if usable := usableTorque * l.peak[j]; usable > 0 && load > max(usable, first[j]+1e-6) {
				effort := spatial.EffortOf(&l.robot.Joints[j])
				return i, fmt.Errorf("on the way %s needs %s just to carry its load, and a move may use %s of its motor's %s: lighten the payload, or stay nearer the base",
					spatial.JointLabel(l.robot, j), units.Format(load, effort), units.Format(usable, effort), units.Format(l.peak[j], effort))
			}
		}
	}
	return 0, nil
}

// Slow lowers the speeds of knots that Check has passed, so that their bends fit in the torque that is left.
func (l *TorqueLimit) Slow(knots []motion.Knot) {
	for i := 0; l != nil && i < len(knots); i++ {
		k := &knots[i]
		var still, rest, bend, along kin.Joints
		l.model.Gravity(&k.Q, &rest)
		l.model.Inverse(&k.Q, &k.DQ, &k.DDQ, &bend)
		l.model.Inverse(&k.Q, &still, &k.DQ, &along)
		for j := range l.robot.Joints {
			joint := &l.robot.Joints[j]
			if l.peak[j] == 0 {
				continue
			}
			spare := max(usableTorque*l.peak[j]-math.Abs(rest[j])-joint.Friction, leastSpare*l.peak[j])
			// The speed at which b·speed² + c·speed uses up the bends' share.
			b, c, share := math.Abs(bend[j]-rest[j]+joint.RotorInertia*k.DDQ[j]), math.Abs(joint.Damping*k.DQ[j]), bendShare*spare
			if most := 2 * share / (c + math.Sqrt(c*c+4*b*share)); most < k.PathSpeed {
				k.PathSpeed, k.Limiter = most, motion.Torque
			}
			l.acceleration = min(l.acceleration, (spare-share)/math.Abs(along[j]-rest[j]+joint.RotorInertia*k.DQ[j]))
		}
	}
}

// Restrain lowers a path's acceleration to what the knots that have been slowed allow.
func (l *TorqueLimit) Restrain(request motion.Request) motion.Request {
	if l != nil {
		request.Acceleration = min(request.Acceleration, l.acceleration)
	}
	return request
}

// Fit implements [trajectory.TorqueLimit].
func (l *TorqueLimit) Fit(start *kin.Joints, run *trajectory.Run) error {
	if err := l.Check(start, run.Knots); err != nil {
		return err
	}
	l.Slow(run.Knots)
	run.Request = l.Restrain(run.Request)
	return nil
}

// CheckTimed implements [trajectory.TorqueLimit].
func (l *TorqueLimit) CheckTimed(start *kin.Joints, knots []motion.Knot) (int, error) {
	if l == nil {
		return 0, nil
	}
	first := l.load(start)
	if i, err := l.checkLoads(&first, knots); err != nil {
		return i, err
	}
	for i := range knots {
		var torque kin.Joints
		l.model.Motors(&knots[i].Q, &knots[i].DQ, &knots[i].DDQ, &torque)
		for j := range l.robot.Joints {
			if usable := usableTorque * l.peak[j]; usable > 0 && math.Abs(torque[j]) > max(usable, first[j]+leastSpare*l.peak[j]) {
				effort := spatial.EffortOf(&l.robot.Joints[j])
				return i, fmt.Errorf("%s would need %s, and a move may use %s of its motor's %s: slow the trajectory down, or add retime",
					spatial.JointLabel(l.robot, j), units.Format(math.Abs(torque[j]), effort), units.Format(usable, effort), units.Format(l.peak[j], effort))
			}
		}
	}
	return 0, nil
}
