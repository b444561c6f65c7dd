// Package explain words what holds a motion back, and the way out. It never runs in the cycle.
package explain

import (
	"fmt"
	"math"
	"strings"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
)

// clearOfStop is the multiple of the stop threshold above which an arm counts as free.
const clearOfStop = 1.5

// Limit says what holds an arm at q back.
func Limit(chain *kin.Chain, settings *motion.Settings, limit motion.Limit, q *kin.Joints) string {
	switch limit.Limiter {
	case motion.Nothing:
		return ""
	case motion.JointLimit:
		end, value, back := jointEnd(chain, limit)
		return fmt.Sprintf("%s is at its %s limit, %s: jog it %s", jointName(chain, limit.Index), end, value, back)
	case motion.Singularity:
		return fmt.Sprintf("the arm is close to a singularity (σ_min %.4f; Cartesian motion slows below %g and stops at %g): go back the way it came%s",
			dexterity(chain, q), settings.SigmaSlow, settings.SigmaStop, freeingJog(chain, settings, q))
	case motion.Zone:
		return fmt.Sprintf("the %s is at the edge of zone %s: jog it away", limit.Point, zoneName(settings, limit.Index))
	case motion.Collision:
		return contact(chain, settings, limit.Pair, q)
	case motion.Unreachable:
		return "the joints of this arm cannot move the tool that way from here: try another direction, or jog a joint"
	case motion.JointSpeed:
		return jointName(chain, limit.Index) + " is at its speed limit, so the motion is slower than asked"
	case motion.JointAcceleration:
		return jointName(chain, limit.Index) + " is at its acceleration or jerk limit in this bend, so the motion is slower than asked"
	case motion.ManualCap:
		return fmt.Sprintf("manual mode keeps the arm below %s, and each joint below %s",
			units.FormatDecimals(settings.ManualPointSpeed, units.Speed, 0), units.FormatDecimals(settings.ManualJointSpeed, units.AngularSpeed, 0))
	case motion.SlowZone:
		return fmt.Sprintf("the %s is in or near the reduced-speed zone %s", limit.Point, zoneName(settings, limit.Index))
	case motion.Corner:
		return "the arm stops at this corner, which is quicker than rounding it within its blend: give the move a larger blend"
	case motion.Turning:
		return "the tool's turning sets the pace, since each 10 mm/s of a move's speed allows it 5.7°/s: raise the speed, or give it in deg/s"
	case motion.Torque:
		return "a motor has no torque to spare for more speed here: lighten the payload, or move nearer the base"
	case motion.Starved:
		return "the planner has not delivered the path ahead, so the arm stops on it: check the computer's load"
	case motion.Approach:
		return fmt.Sprintf("the stream's setpoint is far from the arm, which closes the gap at no more than %s",
			units.FormatDecimals(settings.ManualPointSpeed, units.Speed, 0))
	case motion.Orientation:
		return fmt.Sprintf("with %d joints the arm reaches that position, but not that orientation", chain.N)
	}
	return limit.Limiter.String()
}

// Obstacle says what a planned path from start runs into at q, and what to do instead.
func Obstacle(chain *kin.Chain, settings *motion.Settings, limit motion.Limit, start, q *kin.Joints) string {
	switch limit.Limiter {
	case motion.JointLimit:
		end, value, _ := jointEnd(chain, limit)
		return fmt.Sprintf("%s would pass its %s limit, %s: choose another target or start", jointName(chain, limit.Index), end, value)
	case motion.Singularity:
		if sigma := dexterity(chain, start); sigma < clearOfStop*settings.SigmaStop {
			return fmt.Sprintf("the path starts at a singularity (σ_min %.4f, threshold %g) and does not lead out of it: use movej%s",
				sigma, settings.SigmaStop, freeingJog(chain, settings, start))
		}
		return fmt.Sprintf("the path leaves the arm's reach or meets a singularity (σ_min falls to its threshold, %g): choose another target, or use movej",
			settings.SigmaStop)
	case motion.Zone:
		return fmt.Sprintf("the %s would cross the edge of zone %s: go round it", limit.Point, zoneName(settings, limit.Index))
	case motion.Collision:
		return collision(chain, settings, limit.Pair, start, q)
	default:
		return "the path leaves the workspace of this arm's joints: choose another target, or use movej"
	}
}

// freeingJog names the joint jog that takes the arm furthest from the singularity, or the two
// or three that it takes where several singularities meet.
func freeingJog(chain *kin.Chain, settings *motion.Settings, from *kin.Joints) string {
	const mostJogs, seconds = 3, 2.0
	ik := kin.NewCLIK(chain)
	q := *from
	var jogs []string
	for range mostJogs {
		joint, step := bestJog(&ik, &q)
		if step == 0 {
			break
		}
		q[joint] += step
		kind := unitOf(&chain.Robot.Joints[joint])
		jogs = append(jogs, fmt.Sprintf("jog joint %d %s for %gs", joint+1, units.Spell(step/seconds, kind.Rate()), seconds))
		if dexterity(chain, &q) > clearOfStop*settings.SigmaStop {
			break
		}
	}
	if len(jogs) == 0 {
		return ""
	}
	return ", or free the arm with `" + strings.Join(jogs, "`, then `") + "`"
}

// bestJog tries a fair step of each joint either way, within its limits.
func bestJog(ik *kin.CLIK, from *kin.Joints) (joint int, step float64) {
	ik.Linearise(from)
	best := ik.Volume() * 1.01
	for i := range ik.Chain.N {
		j := &ik.Chain.Robot.Joints[i]
		fair := units.Radians(20)
		if j.Type == kin.Prismatic {
			fair = math.Min(0.05, math.Floor((j.Max-j.Min)*100)/500)
		}
		for _, try := range [2]float64{fair, -fair} {
			q := *from
			q[i] += try
			ik.Linearise(&q)
			if volume := ik.Volume(); volume > best && j.Margin(q[i]) >= min(0, j.Margin(from[i])) {
				joint, step, best = i, try, volume
			}
		}
	}
	return joint, step
}

func dexterity(chain *kin.Chain, q *kin.Joints) float64 {
	ik := kin.NewCLIK(chain)
	ik.Linearise(q)
	return ik.Dexterity()
}

func unitOf(joint *kin.Joint) units.Kind {
	if joint.Type == kin.Prismatic {
		return units.Length
	}
	return units.Angle
}

// jointEnd words one end of a joint's range, and the direction that leads away from it.
func jointEnd(chain *kin.Chain, limit motion.Limit) (end, value, back string) {
	joint := &chain.Robot.Joints[min(int(limit.Index), chain.N-1)]
	if limit.Upper {
		return "upper", units.Format(joint.Max, unitOf(joint)), "negative"
	}
	return "lower", units.Format(joint.Min, unitOf(joint)), "positive"
}

func jointName(chain *kin.Chain, index uint8) string {
	i := min(int(index), chain.N-1)
	return fmt.Sprintf("joint %d (%s)", i+1, chain.Robot.Joints[i].Name)
}

func zoneName(settings *motion.Settings, index uint8) string {
	if int(index) >= len(settings.Zones) {
		return "?"
	}
	return fmt.Sprintf("%q", settings.Zones[index].Name)
}
