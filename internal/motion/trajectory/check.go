package trajectory

import (
	"errors"
	"math"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
)

const (
	// StartTolerance is how far a joint may be from the first point, in radians or metres. A planner
	// starts from the encoders, which are never quite at the targets.
	StartTolerance = 0.02
	// A first point between these times, in seconds, is reached from wherever the arm is at time zero.
	soonestFirst, latestFirst = 0.02, 10
	longest                   = 24 * 3600 // seconds
	// atRest is the most speed that the first and the last point may have, as a share of the limit.
	atRest = 0.01
)

// checkPoints finds what is wrong with a point by itself, or beside the one before.
func (j *job) checkPoints() error {
	if len(j.points) == 0 {
		return errors.New("it has no points")
	}
	for k := range j.points {
		p := &j.points[k]
		for i, values := range [][]float64{p.Q, p.Velocity, p.Acceleration} {
			name := [...]string{"q", "velocity", "acceleration"}[i]
			if len(values) != len(j.robot.Joints) && (i == 0 || values != nil) {
				return j.errorf(p, "%s has %d values, but the robot has %d joints", name, len(values), len(j.robot.Joints))
			}
			if slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= 1e9) }) {
				return j.errorf(p, "%s has a value that is too large, or not a number", name)
			}
		}
		if k > 0 && !(p.Time > j.points[k-1].Time) {
			return j.errorf(p, "the time is %g s, after %g s in the row before: the times must rise", p.Time, j.points[k-1].Time)
		}
		if !(p.Time-j.points[0].Time <= longest) {
			return j.errorf(p, "the time is %g s, more than a day after the first: give times in seconds", p.Time)
		}
		for i, q := range p.Q {
			// An arm that stands beyond a limit may come back, which the bounds see to.
			if joint := &j.robot.Joints[i]; q < min(joint.Min, j.Start[i])-1e-7 || q > max(joint.Max, j.Start[i])+1e-7 {
				kind := spatial.KindOf(joint)
				return j.errorf(p, "%s cannot go to %s, since its limits are %s and %s", spatial.JointLabel(j.robot, i),
					units.Format(q, kind), units.Format(joint.Min, kind), units.Format(joint.Max, kind))
			}
		}
	}
	return nil
}

// checkSpeeds finds what is too fast before any spline is laid, and so names the very row.
func (j *job) checkSpeeds() error {
	for k := 1; k < len(j.points); k++ {
		before, p := &j.points[k-1], &j.points[k]
		for i, q := range p.Q {
			step, seconds, limit := math.Abs(q-before.Q[i]), p.Time-before.Time, j.robot.Joints[i].Velocity
			if step > limit*seconds/motion.OnTime+2*Tolerance {
				return j.tooFastAt(p, i, 1, step/seconds, limit)
			}
		}
	}
	for _, p := range []*Point{&j.points[0], &j.points[len(j.points)-1]} {
		for i, speed := range p.Velocity {
			if joint := &j.robot.Joints[i]; math.Abs(speed) > atRest*joint.Velocity {
				return j.errorf(p, "%s moves at %s, but a trajectory starts and ends at rest: give this point no speed, or add retime",
					spatial.JointLabel(j.robot, i), units.Format(speed, spatial.KindOf(joint).Rate()))
			}
		}
		p.Velocity, p.Acceleration = nil, nil
	}
	return nil
}

// joinStart makes the points start at time zero, and where the arm is. If that is a little way from
// the first, it gives the knots that lead there.
func (j *job) joinStart() ([]motion.Knot, error) {
	n, first := len(j.robot.Joints), j.points[0]
	if first.Time >= soonestFirst && first.Time <= latestFirst {
		j.points = slices.Insert(j.points, 0, Point{Row: first.Row, Q: slices.Clone(j.Start[:n])})
		return nil, nil
	}
	offset, farthest := j.Start, 0
	for i, q := range first.Q {
		if offset[i] -= q; math.Abs(offset[i]) > math.Abs(offset[farthest]) {
			farthest = i
		}
	}
	for k := range j.points {
		j.points[k].Time -= first.Time
	}
	// As little as rounding leaves is faded out over the first second.
	const rounding, fading = Tolerance / 5, 1.0
	switch distance := math.Abs(offset[farthest]); {
	case distance > StartTolerance:
		return nil, j.errorf(&first, `%s is %s from where the trajectory starts: go there first, with "movej %s"`, spatial.JointLabel(j.robot, farthest),
			units.Format(distance, spatial.KindOf(&j.robot.Joints[farthest])), spatial.FormatJoints(j.robot, new(kin.JointsOf(first.Q)), 3))
	case distance > rounding:
		return j.straight(j.Start[:n], first.Q), nil
	}
	for k, end := 0, min(fading, j.points[len(j.points)-1].Time); k < len(j.points) && j.points[k].Time < end; k++ {
		u := j.points[k].Time / end
		for i := range n {
			j.points[k].Q[i] += offset[i] * (1 - u*u*u*(10+u*(6*u-15)))
		}
	}
	copy(j.points[0].Q, j.Start[:n])
	return nil, nil
}

// straight is a line in joint space, to be run as fast as the limits allow.
func (j *job) straight(from, to []float64) []motion.Knot {
	start, end := motion.Knot{Q: kin.JointsOf(from), PathSpeed: flatOut}, motion.Knot{Q: kin.JointsOf(to), PathSpeed: flatOut}
	step := end.Q
	step.AddScaled(-1, &start.Q, len(from))
	end.Span = j.surveyor.Length(&step)
	step.Scale(1/end.Span, len(from))
	start.DQ, end.DQ = step, step
	return j.surveyor.Cut([]motion.Knot{start}, &start, &end, 1)
}
