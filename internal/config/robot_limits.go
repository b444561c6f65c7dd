package config

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/format/spatial"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// The cautious limits that stand in for those that no file states.
const (
	defaultTurnRange         = math.Pi         // ±180°
	defaultTurnVelocity      = math.Pi / 3     // 60°/s
	defaultTurnAcceleration  = 4 * math.Pi / 3 // 240°/s²
	defaultSlideRange        = 50.0            // m either way, for a slide that its file leaves unbounded
	defaultSlideVelocity     = 0.25            // m/s
	defaultSlideAcceleration = 1.0             // m/s²
	defaultJerkRatio         = 25              // 1/s: the acceleration builds up in 40 ms
)

// Stated limits lie between these, in SI units, which keeps the arithmetic of profiles well scaled.
const (
	smallestLimit = 1e-6
	largestLimit  = 1e9
	farthestLimit = 1e4
)

// Assumption lists the limits of one joint that no file states, by their keys.
type Assumption struct {
	Joint int
	Keys  []string
}

// readLimits applies a [[joint]] entry's type and limits to what is known of the joint.
func readLimits(entry *table.Table, joint *kin.Joint) {
	switch entry.Choice("type", "", "revolute", "continuous", "prismatic") {
	case "revolute":
		joint.Type = kin.Revolute
	case "prismatic":
		joint.Type = kin.Prismatic
	case "continuous":
		joint.Type, joint.Min, joint.Max = kin.Continuous, math.Inf(-1), math.Inf(1)
		if entry.Has("min") || entry.Has("max") {
			entry.Errorf("type", `a continuous joint has no min or max; make it "revolute", or leave them out`)
		}
	}
	readRange(entry, joint)
	speed := spatial.KindOf(joint).Rate()
	readRateLimit(entry, "velocity", speed, &joint.Velocity)
	readRateLimit(entry, "acceleration", speed.Rate(), &joint.Acceleration)
	readRateLimit(entry, "jerk", speed.Rate().Rate(), &joint.Jerk)
}

func readRange(entry *table.Table, joint *kin.Joint) {
	hasMin, hasMax := entry.Has("min"), entry.Has("max")
	if joint.Type == kin.Continuous && !hasMin && !hasMax {
		return
	}
	if joint.Type == kin.Continuous {
		joint.Type = kin.Revolute
	}
	if joint.Type == kin.Prismatic && !hasMin && !hasMax {
		return // an unbounded slide stays so
	}
	if math.IsInf(joint.Max, 0) {
		joint.Min, joint.Max = 0, 0
	}
	if !hasMin && !hasMax {
		return
	}
	if joint.Min == joint.Max {
		entry.Require("min", "max")
	}
	kind := spatial.KindOf(joint)
	joint.Min = entry.Between("min", kind, joint.Min, -farthestLimit, farthestLimit)
	joint.Max = entry.Between("max", kind, joint.Max, -farthestLimit, farthestLimit)
	if joint.Min >= joint.Max {
		key := "min"
		if !hasMin {
			key = "max"
		}
		entry.Errorf(key, "joint %q has crossed limits: min, %s, must be below max, %s",
			joint.Name, units.Format(joint.Min, kind), units.Format(joint.Max, kind))
	}
}

// readRateLimit takes zero as not stated.
func readRateLimit(entry *table.Table, key string, kind units.Kind, limit *float64) {
	switch value := entry.Quantity(key, kind, 0); {
	case value == 0:
	case value < 0:
		entry.Errorf(key, "%s is negative; it is a magnitude, and holds both ways", key)
	case value < smallestLimit || value > largestLimit:
		entry.Errorf(key, "%s must be from %g to %g in SI units", key, smallestLimit, largestLimit)
	default:
		*limit = value
	}
}

// assumeMissingLimits completes the robot, once every file has had its say.
func (a *Arm) assumeMissingLimits() error {
	for i := range a.Robot.Joints {
		joint, place := &a.Robot.Joints[i], a.places[i]
		var keys []string
		assume := func(key string, limit *float64, value float64) {
			if *limit == 0 {
				*limit, keys = value, append(keys, key)
			}
		}
		velocity, acceleration := defaultTurnVelocity, defaultTurnAcceleration
		if joint.Type == kin.Prismatic {
			velocity, acceleration = defaultSlideVelocity, defaultSlideAcceleration
		}
		if joint.Min == joint.Max {
			if joint.Type == kin.Prismatic {
				return text.Errorf(place.File, place.Line, "%s slides, but has no range; give its min and max in a [[joint]] entry",
					spatial.JointLabel(a.Robot, i))
			}
			assume("min", &joint.Min, -defaultTurnRange)
			assume("max", &joint.Max, defaultTurnRange)
			a.Doubts = append(a.Doubts, fmt.Sprintf("%s:%d: %s has no range, so ±180° is assumed",
				place.File, place.Line, spatial.JointLabel(a.Robot, i)))
		}
		if joint.Type == kin.Prismatic && math.IsInf(joint.Max-joint.Min, 0) {
			keys = append(keys, a.boundSlide(i)...)
		}
		assume("velocity", &joint.Velocity, velocity)
		assume("acceleration", &joint.Acceleration, acceleration)
		assume("jerk", &joint.Jerk, defaultJerkRatio*joint.Acceleration)
		if keys != nil {
			a.Assumed = append(a.Assumed, Assumption{i, keys})
		}
	}
	// A home that a later file's limits shut out gives way to a searched working pose.
	if home := kin.JointsOf(a.Robot.Home); spatial.CheckLimits(a.Robot, &home) != nil {
		a.Robot.Home = nil
	}
	return nil
}

// RequireStatedLimits refuses an arm that has assumed limits. They serve simulation and
// offline work, but real drives run only within limits that someone has chosen.
func (a *Arm) RequireStatedLimits() error {
	if len(a.Assumed) == 0 {
		return nil
	}
	var missing strings.Builder
	for _, assumed := range a.Assumed {
		fmt.Fprintf(&missing, "\n  %s has no %s", spatial.JointLabel(a.Robot, assumed.Joint), strings.Join(assumed.Keys, ", "))
	}
	place := a.places[a.Assumed[0].Joint]
	return text.Errorf(place.File, place.Line,
		"real drives need every limit stated; add a [[joint]] entry with its name and these limits to the cell or robot file:%s", &missing)
}

// AssumedKeys lists the limits of a joint that no file states. It is never nil.
func (a *Arm) AssumedKeys(joint int) []string {
	for _, assumed := range a.Assumed {
		if assumed.Joint == joint {
			return assumed.Keys
		}
	}
	return []string{}
}

// boundSlide gives an unbounded slide the ends that a simulation needs, and returns their keys. Those
// say nothing of the arm's size, and so are left out of the length that scales σ_min.
func (a *Arm) boundSlide(index int) (keys []string) {
	robot, place := a.Robot, a.places[index]
	if robot.Length == 0 {
		short := *robot
		short.Joints = slices.Clone(robot.Joints)
		for i := range short.Joints {
			if j := &short.Joints[i]; math.IsInf(j.Max-j.Min, 0) {
				j.Min, j.Max = 0, 0
			}
		}
		robot.Length = max(short.Size(), 0.1)
	}
	joint := &robot.Joints[index]
	if math.IsInf(joint.Min, 0) {
		joint.Min, keys = min(joint.Max, 0)-defaultSlideRange, append(keys, "min")
	}
	if math.IsInf(joint.Max, 0) {
		joint.Max, keys = max(joint.Min, 0)+defaultSlideRange, append(keys, "max")
	}
	a.Doubts = append(a.Doubts, fmt.Sprintf("%s:%d: %s is unbounded, so it may slide from %g to %g m here; on real drives, give its min and max",
		place.File, place.Line, spatial.JointLabel(robot, index), joint.Min, joint.Max))
	return keys
}
