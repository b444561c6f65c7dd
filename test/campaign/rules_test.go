package campaign

import (
	"errors"
	"fmt"
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

// The rules' tolerances. They watch the joints themselves, which lag their targets.
const (
	rateMargin  = 1.03
	limitMargin = 1e-4 // rad or m
	zoneMargin  = 3e-4 // m
	stillMargin = 2e-6 // rad or m, beyond two counts
)

func init() {
	rules = append(rules,
		rule{"still", staysStill},
		rule{"limits", keepsLimits},
		rule{"zones", keepsZones},
		rule{"rates", always(keepsRates)},
		rule{"caps", always(keepsCaps)},
		rule{"held", always(isHeld)},
		rule{"off", always(isOffInTime)},
	)
}

// staysStill holds that nothing moves without a request that came after the last stop.
func staysStill(m *monitor) func() error {
	anchor, owed := m.arm.placed, kin.Joints{}
	check := func(i int, j *joint) error {
		if j.free(m.arm.now) || !m.resting() || j.owed < owed[i] {
			anchor[i] = j.Encoder
		}
		owed[i] = j.owed
		if moved := math.Abs(j.Encoder - anchor[i]); moved > stillMargin+2*j.grain+j.owed {
			return fmt.Errorf("moved by %.3g with no live request; the arm was to rest from %v", moved, m.restBy)
		}
		return nil
	}
	return func() error { return m.eachJoint(check) }
}

// A floor is the least clearance that the arm must keep from a bound. It is zero, unless an
// excuse has left the arm beyond the bound, and rises again as the arm comes back.
type floor float64

// holds checks a clearance. The excuse is for joints out of step, and owed for what the correction has yet to do.
func (f *floor) holds(m *monitor, clearance, margin, excuse, owed float64) bool {
	if clearance < float64(*f)-margin-excuse-owed {
		return false
	}
	switch {
	case m.rejoined:
		*f = floor(max(float64(*f)-excuse-owed, min(float64(*f), clearance-owed)))
	case *f < 0 && m.resting() && !m.offPath:
		*f = floor(min(0, max(float64(*f), clearance-owed)))
	}
	return true
}

func keepsLimits(m *monitor) func() error {
	var floors [kin.MaxJoints]floor
	check := func(i int, j *joint) error {
		clearance := j.Margin(j.Encoder)
		if clearance < 0.01 {
			m.count.nearLimit++
		}
		if !floors[i].holds(m, clearance, limitMargin, j.pushed, j.owed) {
			return fmt.Errorf("is %.3g past its limit", -clearance)
		}
		return nil
	}
	return func() error { return m.eachJoint(check) }
}

func keepsZones(m *monitor) func() error {
	var floors [zone.MaxZones][zone.PointCount]floor
	return func() error {
		excuse, owed := m.arm.sweep(func(j *joint) float64 { return j.pushed + j.astray }), m.arm.sweep(func(j *joint) float64 { return j.owed })
		margin := zoneMargin + m.skew()
		for i := range m.cell.Safety.Zones {
			z := &m.cell.Safety.Zones[i]
			for p, point := range m.arm.points {
				if z.Ignores[p] || z.Rule == zone.SlowInside {
					continue
				}
				clearance := z.Clearance(point)
				if m.retooled && zone.Point(p) == zone.Tool {
					floors[i][p] = floor(min(0, clearance-owed))
				}
				if clearance < 0.005 {
					m.count.nearZone++
				}
				if !floors[i][p].holds(m, clearance, margin, excuse, owed) {
					return fmt.Errorf("the %v is %.3g m past the border of zone %q, of which %.3g are excused", zone.Point(p), -clearance, z.Name, excuse+owed-float64(floors[i][p]))
				}
			}
		}
		return nil
	}
}

// skew is how far a point can be from its path while drives are a few targets behind.
func (m *monitor) skew() (metres float64) {
	if m.arm.now > m.roughTil {
		return 0
	}
	return m.arm.sweep(func(j *joint) float64 { return (behind + 1) * m.cell.Period.Seconds() * j.speed })
}

// keepsRates holds the targets that the drives take up to the limits on speed, acceleration and jerk.
func keepsRates(m *monitor) error {
	dt := m.cell.Period.Seconds()
	return m.eachJoint(func(i int, j *joint) error {
		if j.taken < 3 || m.arm.now <= m.roughTil || m.arm.now <= m.searchTil && m.cell.Drives.Drives[i].Homing != nil {
			return nil
		}
		noise := j.grain
		if !m.enabled || m.suspect != 0 {
			noise += j.gain * j.owed * dt // the correction stops dead when the drives are switched off
		}
		span := jerkStride * dt
		switch {
		case math.Abs(j.step) > rateMargin*j.Joint.Velocity*dt+2*noise:
			return fmt.Errorf("was sent a speed of %.3g", j.step/dt)
		case math.Abs(j.accel) > rateMargin*j.Acceleration*dt*dt+4*noise:
			return fmt.Errorf("was sent an acceleration of %.3g", j.accel/dt/dt)
		case j.taken > 3*jerkStride && math.Abs(j.jerk()) > rateMargin*j.Jerk*span*span*span+jerkStride*noise+4*j.grain:
			return fmt.Errorf("was sent a jerk of %.3g", j.jerk()/span/span/span)
		}
		return nil
	})
}

// keepsCaps holds the arm to manual mode's speeds, and to those of slow zones.
func keepsCaps(m *monitor) error {
	manual, limits := m.capped > 2*window, safety.Amount{Angle: m.cell.Safety.ManualJointSpeed, Length: m.cell.Safety.ManualSpeed}
	if m.inStep < 2*window || m.arm.placed == m.before().q {
		return nil
	}
	// A joint whose load changes moves by that much at once.
	jolt := func(j *joint) float64 {
		if m.before().at <= j.loadedAt+settlingTime/100 {
			return j.owed
		}
		return 0
	}
	jolted := m.arm.sweep(jolt)
	for p, point := range m.arm.points {
		from := m.before().points[p]
		speed := m.speedOver(point.Sub(from).Norm() - jolted)
		if share := speed / limits.Length; manual && share > 1 {
			return fmt.Errorf("the %v moves at %.3g m/s in manual mode", zone.Point(p), speed)
		} else if manual && share > 0.9 {
			m.count.nearCap++
		}
		for i := range m.cell.Safety.Zones {
			z := &m.cell.Safety.Zones[i]
			if z.Rule == zone.SlowInside && !z.Ignores[p] && speed > z.Speed &&
				max(z.Clearance(point), z.Clearance(from)) < -zoneMargin-m.arm.sweep(func(j *joint) float64 { return j.owed }) {
				return fmt.Errorf("the %v moves at %.3g m/s in the slow zone %q", zone.Point(p), speed, z.Name)
			}
		}
	}
	return m.eachJoint(func(i int, j *joint) error {
		if speed := m.speedOver(math.Abs(j.Encoder-m.before().q[i]) - jolt(j)); manual && speed > limits.Of(&j.Joint) {
			return fmt.Errorf("moves at %.3g in manual mode", speed)
		}
		return nil
	})
}

// speedOver is the least speed that explains a distance covered in the window. It allows for a
// drive that is catching up on lost targets.
func (m *monitor) speedOver(distance float64) float64 {
	elapsed := m.arm.now - m.before().at
	if m.arm.now <= m.roughTil {
		elapsed += 2 * behind * m.cell.Period
	}
	return distance / elapsed.Seconds() / rateMargin
}

// isHeld demands torque or a brake on every joint. A drive that stops by itself does not wait for a brake that it does not work.
func isHeld(m *monitor) error {
	now := m.arm.now
	return m.eachJoint(func(i int, j *joint) error {
		if !j.held() && now > m.dropsTil && (now > m.roughTil || m.cell.Drives.Drives[i].Brake.Kind == drives.DriveBrake) {
			return errors.New("is held by neither torque nor its brake")
		}
		return nil
	})
}

// isOffInTime demands that a fault or a disable ends with every joint braked and without torque.
func isOffInTime(m *monitor) error {
	now := m.arm.now
	return m.eachJoint(func(i int, j *joint) error {
		switch {
		case j.Torque && m.cutBy != 0 && now >= m.cutBy && now < m.cutBy+m.cell.Period:
			return errors.New("has torque after a category 0 stop")
		case !m.enabled && m.reacting == 0 && now > m.offBy(i) && (!j.Braked || j.Torque && now > m.offBy(i)+m.holdsOn(i)):
			return fmt.Errorf("is not switched off and braked, as it should be from %v", m.offBy(i))
		}
		return nil
	})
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
