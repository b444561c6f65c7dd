package safety

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

// torqueRise is the shortest time in which a torque may go from none to its motor's peak.
const torqueRise = 20 * time.Millisecond

// A TorqueGate is the gate's half for torque motors: no torque reaches them except through it.
type TorqueGate struct {
	n             int
	peak, maxStep kin.Joints
	passed        kin.Joints
	open          bool // passed is in force
}

// NewTorqueGate returns the gate for the joints' drives.
func NewTorqueGate(joints []drives.Drive, period time.Duration) *TorqueGate {
	g := &TorqueGate{n: len(joints)}
	for j := range joints {
		g.peak[j] = joints[j].Motor.PeakTorque
		g.maxStep[j] = g.peak[j] * period.Seconds() / torqueRise.Seconds()
	}
	return g
}

// Reset says that the motors have no torque. The next is then let through at once, since it must carry the arm.
func (g *TorqueGate) Reset() { g.passed, g.open = kin.Joints{}, false }

// Torque is the last that passed.
func (g *TorqueGate) Torque() *kin.Joints { return &g.passed }

// Admit passes as much of a torque as the motors' peaks and the bound on its rate allow. Withholding it
// would drop the arm, so it is cut down and not refused. A Cause says that it was beyond a peak or no number.
func (g *TorqueGate) Admit(asked *kin.Joints) (cause Cause) {
	for j, torque := range asked[:g.n] {
		if !(math.Abs(torque) <= g.peak[j]) && g.peak[j] > 0 {
			cause = JointCause(GateTorque, j, math.Abs(torque), g.peak[j])
		}
		if !kin.Finite(torque) {
			cause = JointCause(GateNotFinite, j, 0, 0)
			continue
		}
		if g.open {
			torque = min(max(torque, g.passed[j]-g.maxStep[j]), g.passed[j]+g.maxStep[j])
		}
		g.passed[j] = min(max(torque, -g.peak[j]), g.peak[j])
	}
	g.open = true
	return cause
}

// Acceleration is a joint's commanded acceleration.
func (g *Gate) Acceleration(joint int) float64 { return g.joints[joint].Accel / (g.dt * g.dt) }
