package config

import (
	"math"
	"time"

	"armd/internal/control"
	"armd/internal/format/table"
	"armd/internal/format/units"
	"armd/internal/safety"
)

// Control is the part of the cell that the core needs.
func (c *Cell) Control() control.Config {
	return control.Config{Robot: c.Robot, Drives: c.Drives, Safety: c.Safety}
}

// readSafety reads [safety] and the [[zone]] entries. The drives and frames must have been read.
func (c *Cell) readSafety(top *table.Table) {
	t, s := top.Table("safety"), &c.Safety
	c.readWiring(t)
	c.Warnings = append(c.Warnings, s.Wiring.Warnings()...)

	// Cartesian motion slows below sigma_slow, and stops before sigma_stop.
	s.SigmaSlow = t.Between("sigma_slow", units.Number, s.SigmaSlow, 0.002, 0.5)
	s.SigmaStop = t.Between("sigma_stop", units.Number, s.SigmaStop, 0.001, 0.4)
	if s.SigmaStop >= s.SigmaSlow {
		t.Errorf("sigma_stop", "sigma_stop, %g, must be below sigma_slow, %g", s.SigmaStop, s.SigmaSlow)
	}
	// Manual mode's caps: on the tool point, flange and elbow, which cannot be raised, and on each revolute joint.
	s.ManualSpeed = t.Between("manual_speed", units.Speed, s.ManualSpeed, 0.001, s.ManualSpeed)
	s.ManualJointSpeed = t.Between("manual_joint_speed", units.AngularSpeed, s.ManualJointSpeed, degree, math.Pi)
	// The fastest joint jog of an arm that is not referenced.
	s.Unreferenced = readAmount(t, "unreferenced_speed", units.AngularSpeed, units.Speed, s.Unreferenced)
	readBounds(t, &s.Bounds, c.Period)
	c.readDynamics(top, t)

	c.readZones(top)
}

const degree = math.Pi / 180

func readBounds(t *table.Table, b *safety.Bounds, period time.Duration) {
	// How far an encoder may be from its target at rest, and how long a servo may lag on top of that.
	b.FollowingError = readAmount(t, "following_error", units.Angle, units.Length, b.FollowingError)
	b.FollowingLag = t.Duration("following_lag", b.FollowingLag, 0, 500*time.Millisecond)
	// How far a braked joint may move while it is switched off.
	b.MovedWhileOff = readAmount(t, "moved_while_off", units.Angle, units.Length, b.MovedWhileOff)
	// How far the encoders may put a joint beyond a limit, and a point inside a zone.
	b.MeasuredMargin = readAmount(t, "measured_margin", units.Angle, units.Length, b.MeasuredMargin)
	b.MeasuredZoneMargin = t.Between("measured_zone_margin", units.Length, b.MeasuredZoneMargin, 1e-4, 0.2)
	// How many cycles in a row the host may miss while the arm moves.
	b.MissedCycles = t.Int("missed_cycles", b.MissedCycles, 0, 100)
	// A command to move that has waited longer than this is dropped.
	b.CommandAge = t.Duration("command_age", b.CommandAge, max(10*time.Millisecond, 3*period), time.Second)
	// How long the supervisor may be silent while the arm is powered.
	b.SupervisorTimeout = t.Duration("supervisor_timeout", b.SupervisorTimeout, 200*time.Millisecond, 5*time.Second)
	// How long the drives may take to enable or disable.
	b.DriveTimeout = t.Duration("drive_timeout", b.DriveTimeout, time.Second, time.Minute)
}

// readAmount reads key for revolute joints, and key_linear for prismatic ones.
func readAmount(t *table.Table, key string, angular, linear units.Kind, fallback safety.Amount) safety.Amount {
	return safety.Amount{
		Angle:  t.Between(key, angular, fallback.Angle, 0.01*degree, 30*degree),
		Length: t.Between(key+"_linear", linear, fallback.Length, 1e-5, 0.1),
	}
}
