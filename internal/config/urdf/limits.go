package urdf

import (
	"math"

	"armd/internal/kin"
)

// limitsOf reads a joint's <limit>. What the file leaves out, or gives as "no limit", is zero.
func (b *builder) limitsOf(j *joint) kin.Joint {
	limit := j.element.child("limit")
	out := kin.Joint{
		Name: j.name, Min: b.number(limit, "lower", 0), Max: b.number(limit, "upper", 0),
		Velocity: b.rate(j, "velocity", endless),
		// These came with URDF 1.2.
		Acceleration: b.rate(j, "acceleration", endless*endless), Jerk: b.rate(j, "jerk", endless*endless*endless),
	}
	if deceleration := b.rate(j, "deceleration", endless*endless); deceleration > 0 {
		out.Acceleration = min(out.Acceleration, deceleration)
	}
	span := max(math.Abs(out.Min), math.Abs(out.Max))
	switch {
	case j.kind == "continuous", j.kind == "revolute" && out.Min <= -endless && out.Max >= endless:
		out.Type, out.Min, out.Max = kin.Continuous, math.Inf(-1), math.Inf(1)
	case out.Min > out.Max:
		b.failf(limit.line, "joint %q has crossed limits: lower, %g, is above upper, %g", j.name, out.Min, out.Max)
	case out.Min == out.Max && out.Min != 0:
		b.failf(limit.line, "joint %q cannot move: lower and upper are both %g; make it a fixed joint", j.name, out.Min)
	case j.kind == "prismatic":
		out.Type = kin.Prismatic
		if span >= endless {
			out.Min, out.Max = unbounded(out.Min), unbounded(out.Max)
		} else if span > longestLink {
			b.doubtf(limit.line, "joint %q may slide from %g to %g m, which looks like millimetres", j.name, out.Min, out.Max)
		}
	case span > endless:
		b.failf(limit.line, "joint %q is limited on one side only; give both limits, or make it continuous", j.name)
	case span > 8*math.Pi:
		b.doubtf(limit.line, "joint %q may turn from %g to %g rad, which looks like degrees", j.name, out.Min, out.Max)
	}
	return out
}

// unbounded makes an end of a slide infinite, if it is so far that it stands for none.
func unbounded(limit float64) float64 {
	if math.Abs(limit) >= endless {
		return math.Copysign(math.Inf(1), limit)
	}
	return limit
}

// rate reads a limit of speed or of one of its derivatives. From noLimit up it is none.
func (b *builder) rate(j *joint, attribute string, noLimit float64) float64 {
	const tiny = 1e-6
	limit := j.element.child("limit")
	value := b.number(limit, attribute, 0)
	if value < 0 && value != -1 { // -1 is Gazebo's "no limit"
		b.failf(limit.line, "joint %q has a negative %s limit, %g", j.name, attribute, value)
	}
	if value < tiny || value >= noLimit {
		return 0
	}
	return value
}

// narrow tightens a driven joint's limits so that a joint that mimics it keeps its own.
func narrow(driven *kin.Joint, follower kin.Joint, multiplier, offset float64) {
	lower := func(limit *float64, followers float64) {
		if followers > 0 {
			*limit = min(*limit, followers/math.Abs(multiplier))
		}
	}
	lower(&driven.Velocity, follower.Velocity)
	lower(&driven.Acceleration, follower.Acceleration)
	lower(&driven.Jerk, follower.Jerk)
	if follower.Type == kin.Continuous || follower.Min == follower.Max || driven.Min == driven.Max {
		return
	}
	from, to := (follower.Min-offset)/multiplier, (follower.Max-offset)/multiplier
	driven.Min, driven.Max = max(driven.Min, min(from, to)), min(driven.Max, max(from, to))
	if driven.Type == kin.Continuous {
		driven.Type = kin.Revolute
	}
}
