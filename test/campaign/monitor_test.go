package campaign

import (
	"fmt"
	"math"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/sim"
)

// The monitor's tolerances. It watches the joints themselves, which lag their targets.
const (
	rateMargin  = 1.03
	limitMargin = 1e-4 // rad or m
	zoneMargin  = 3e-4 // m
	stillMargin = 2e-6 // rad or m, beyond two counts
	window      = 10   // cycles over which a speed is measured
	behind      = 3    // targets that a drive may lose in a row and still count as in step
)

// A monitor judges every cycle by the simulated joints and the rules.
type monitor struct {
	rules
	anchor   kin.Joints                              // where the arm rests
	excess   kin.Joints                              // by which a joint may be past a limit, since it fell or was pushed there
	floors   [zone.MaxZones][zone.PointCount]float64 // likewise, for zones
	history  [window]sample
	cycles   int
	inStep   int                            // cycles for which all joints have followed their targets together
	capped   int                            // cycles for which manual mode's caps have applied
	offPath  bool                           // a joint has fallen out of step, and the arm has not rested since
	nearings struct{ limit, zone, cap int } // cycles spent close to each bound
}

type sample struct {
	at     time.Duration
	q      kin.Joints
	points zone.Points
}

func newMonitor(cell *config.Cell, plant *sim.World) *monitor {
	m := &monitor{rules: rules{cell: cell, arm: newArm(cell, plant), causes: map[cause]*standing{}}}
	m.arm.look(0)
	m.anchor = m.arm.placed
	return m
}

// judge returns what is wrong after the cycle at this time, if anything is.
func (m *monitor) judge(now time.Duration) error {
	late := now - m.arm.now - m.cell.Period
	m.arm.look(now)
	m.tick(late)
	m.trackStep()
	for i := range m.arm.joints {
		if err := m.judgeJoint(i, &m.arm.joints[i]); err != nil {
			return fmt.Errorf("joint %d %w: %+v", i+1, err, m.arm.joints[i].Truth)
		}
	}
	for p, point := range m.arm.points {
		if err := m.judgePoint(p, point); err != nil {
			return fmt.Errorf("the %v %w", zone.Point(p), err)
		}
	}
	m.history[m.cycles%window] = sample{now, m.arm.placed, m.arm.points}
	m.cycles++
	return nil
}

func (m *monitor) trackStep() {
	now := m.arm.now
	astray := now <= m.wildTil || m.arm.any(func(j *joint) bool { return !j.Torque || j.missed > behind || now <= j.tamperedTil })
	still := m.arm.placed == m.history[(m.cycles+window-1)%window].q
	m.offPath = astray || m.offPath && !still && !m.resting()
	if m.inStep++; m.offPath {
		m.inStep = 0
	}
	// After a change to manual mode, the caps apply once the arm has braked.
	if m.capped++; m.auto || m.capped == 1 && m.arm.brisk() {
		m.capped = 0
	}
}

func (m *monitor) judgeJoint(i int, j *joint) error {
	now, dt := m.arm.now, m.cell.Period.Seconds()
	free := j.fell || now <= j.tamperedTil
	if free || !m.resting() || m.roughTil != 0 && now <= m.roughTil+2*time.Second || j.tamperedTil != 0 { // the correction unwinds
		m.anchor[i] = j.Encoder
	}
	margin := j.Margin(j.Encoder)
	if free || m.resting() {
		m.excess[i] = max(0, -margin)
	}
	if margin < 0.01 {
		m.nearings.limit++
	}
	smooth := j.taken > 2 && now > m.roughTil
	switch moved := math.Abs(j.Encoder - m.anchor[i]); {
	case moved > stillMargin+2*j.grain:
		return fmt.Errorf("moved by %.3g with no live command; the arm was to rest from %v", moved, m.restBy)
	case margin < -m.excess[i]-limitMargin:
		return fmt.Errorf("is %.3g past its limit", -margin)
	case smooth && math.Abs(j.step) > rateMargin*j.Joint.Velocity*dt+2*j.grain:
		return fmt.Errorf("was sent a speed of %.3g", j.step/dt)
	case smooth && math.Abs(j.bend) > rateMargin*j.Acceleration*dt*dt+4*j.grain:
		return fmt.Errorf("was sent an acceleration of %.3g", j.bend/dt/dt)
	case !j.held() && !m.mayDrop(i):
		return fmt.Errorf("is held by neither torque nor its brake")
	case j.Torque && m.cutBy != 0 && now >= m.cutBy && now < m.cutBy+m.cell.Period:
		return fmt.Errorf("has torque after a category 0 stop")
	case !m.enabled && m.reacting == 0 && now > m.offBy(i) && (!j.Braked || j.Torque && now > m.offBy(i)+m.holdsOn(i)):
		return fmt.Errorf("is not switched off and braked, as it should be from %v", m.offBy(i))
	}
	limit := safety.Amount{Angle: m.cell.Safety.ManualJointSpeed, Length: m.cell.Safety.ManualSpeed}.Of(&j.Joint)
	if speed := m.speedOver(j.Encoder - m.history[m.cycles%window].q[i]); m.capped > 2*window && speed > limit {
		return fmt.Errorf("moves at %.3g in manual mode", speed)
	}
	return nil
}

// mayDrop reports that a joint's torque may have gone before its brake holds. A drive that
// stops by itself does not wait for a brake that it does not work.
func (m *monitor) mayDrop(joint int) bool {
	ownBrake := m.cell.Drives.Drives[joint].Brake.Kind == drives.DriveBrake
	return m.arm.now <= m.dropsTil || !ownBrake && m.arm.now <= m.roughTil
}

// offBy is when a joint of a disabled arm must be braked, even if its drive hears nothing.
func (m *monitor) offBy(joint int) time.Duration {
	return m.restBy + m.cell.Drives.Watchdog + m.cell.Drives.Drives[joint].Brake.Engage + driveReaction*m.cell.Period
}

// holdsOn is how much longer a braked joint may keep its torque. An ODrive that cannot be heard
// to have stopped is given this long, since it has no ramp of its own.
func (m *monitor) holdsOn(joint int) time.Duration {
	if m.cell.Drives.Drives[joint].Protocol == "odrive" && m.arm.now <= m.roughTil {
		return 400 * time.Millisecond
	}
	return 0
}

// speedOver is the least speed that explains a distance covered in the window. It is zero while
// the joints are out of step, and allows for a drive that is catching up on lost targets.
func (m *monitor) speedOver(distance float64) float64 {
	if m.inStep < 2*window {
		return 0
	}
	elapsed := m.arm.now - m.history[m.cycles%window].at
	if m.arm.now <= m.roughTil {
		elapsed += 2 * behind * m.cell.Period
	}
	return math.Abs(distance) / elapsed.Seconds() / rateMargin
}

func (m *monitor) judgePoint(p int, point kin.Vec3) error {
	before := m.history[m.cycles%window].points[p]
	speed := m.speedOver(point.Sub(before).Norm())
	if share := speed / m.cell.Safety.ManualSpeed; m.capped > 2*window && share > 1 {
		return fmt.Errorf("moves at %.3g m/s in manual mode", speed)
	} else if m.capped > 0 && share > 0.9 {
		m.nearings.cap++
	}
	for i := range m.cell.Safety.Zones {
		z, floor := &m.cell.Safety.Zones[i], &m.floors[i][p]
		switch clearance := z.Clearance(point); {
		case z.Ignores[p]:
		case z.Rule == zone.SlowInside:
			if speed > z.Speed && max(clearance, z.Clearance(before)) < -zoneMargin {
				return fmt.Errorf("moves at %.3g m/s in the slow zone %q", speed, z.Name)
			}
		case m.offPath || m.resting():
			*floor = min(0, clearance)
		case clearance < *floor-zoneMargin-m.skew():
			return fmt.Errorf("is %.3g m past the border of zone %q", -clearance, z.Name)
		case clearance < 0.005:
			m.nearings.zone++
		}
	}
	return nil
}

// skew is how far a point can be from its path while drives are a few targets behind.
func (m *monitor) skew() (metres float64) {
	if m.arm.now > m.roughTil {
		return 0
	}
	for i := range m.arm.joints {
		metres += (behind + 1) * m.cell.Period.Seconds() * m.arm.joints[i].speed * m.cell.Robot.Size()
	}
	return metres
}
