// Package trajectory turns timed joint values, as a planner writes them, into knots for the core's
// follower. It never runs in the cycle.
//
// To keep its times, a trajectory's path length is its own time, and it is run at a path speed of
// one. So an override, a pause and a stop act on it as on any other path.
package trajectory

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/explain"
)

const (
	// Tolerance is the most by which a joint may miss a point, in radians or metres. It is used only
	// where rounding or a step in acceleration would otherwise pass a limit.
	Tolerance = 5e-4
	// mostKnots bounds the memory of one trajectory, to some 250 MB.
	mostKnots = 750_000

	// No piece is shorter, in seconds, so the track in the core always holds a whole stop.
	shortestPiece = 0.0099
	// A longer piece than this is cut into up to mostParts, since the limits are judged by a piece's worst.
	longPiece, mostParts = 0.025, 16
	// A kink is evened out over the first of these times, or if the limits need it, up to the second.
	leastSmoothing, mostSmoothing = 0.001, 0.1
	// mostEasing is the most seconds that are added before the first point, and after the last.
	mostEasing = 0.1
)

// A Point is the arm at one time.
type Point struct {
	Row                       int // how errors name it
	Time                      float64
	Q, Velocity, Acceleration []float64 // the last two may be nil
}

// Options says how a trajectory is to be run.
type Options struct {
	Chain    *kin.Chain
	Settings motion.Settings
	Start    kin.Joints // where the arm's targets are
	Manual   bool
	Retime   bool        // as fast as the limits allow, in place of its own times
	GivenUp  func() bool // if it reports true, the work is dropped
	Torque   TorqueLimit // nil if the motors' torques are not known
}

// A TorqueLimit keeps knots within what the joints' motors can give.
type TorqueLimit interface {
	// Fit slows a run that has no times to keep, or refuses it if no speed would do.
	Fit(start *kin.Joints, run *Run) error
	// CheckTimed refuses knots that are to be run at a path speed of one, and gives the index of the first at fault.
	CheckTimed(start *kin.Joints, knots []motion.Knot) (int, error)
}

// A Path is a trajectory that has been checked whole.
type Path struct {
	// Runs are to be followed one after another. There is one before the trajectory's own if the
	// arm has a little way to go to the first point.
	Runs  []Run
	Notes []string
}

// A Run is knots from rest to rest, and the request that starts them.
type Run struct {
	Request motion.Request
	Knots   []motion.Knot
}

var (
	errGivenUp  = errors.New("the trajectory was given up")
	errTooLong  = errors.New("the trajectory is too long to hold at once: split it where it comes to rest")
	errUnevenly = errors.New("the times are too uneven to lay a path through the points: space them more alike")
)

// job is the work on one trajectory.
type job struct {
	Options
	robot    *kin.Robot
	surveyor *motion.Surveyor
	points   []Point
}

// Plan checks a trajectory, and lays its path. The points are its own to change.
func Plan(points []Point, o Options) (*Path, error) {
	j := &job{Options: o, robot: o.Chain.Robot, surveyor: motion.NewSurveyor(o.Chain, o.Settings), points: points}
	if err := j.checkPoints(); err != nil {
		return nil, err
	}
	leadIn, err := j.joinStart()
	if err != nil {
		return nil, err
	}
	path, untimed := new(Path), j.surveyor.Request()
	lay := j.layTimed
	if o.Retime {
		lay = j.layRetimed
	}
	var knots []motion.Knot
	if len(j.points) > 1 {
		if knots, err = lay(); err != nil {
			return nil, err
		}
	}
	for i, planned := range []Run{{untimed, leadIn}, {j.surveyor.Request(), knots}} {
		run := planned.Knots
		if len(run) == 0 {
			continue
		}
		index, limit, end := j.surveyor.Admit(run, o.Manual)
		row := &j.points[run[index].Tag]
		if end != nil {
			return nil, j.errorf(row, "%s", explain.Obstacle(o.Chain, &o.Settings, limit, &o.Start, end))
		}
		if index > 0 && run[index].PathSpeed == 1 {
			note := j.errorf(row, "from here on it runs late, since %s", explain.Limit(o.Chain, &o.Settings, limit, &run[index].Q))
			path.Notes = append(path.Notes, note.Error())
		}
		if err := j.limitTorque(&planned, i == 1 && !o.Retime); err != nil {
			return nil, err
		}
		run[len(run)-1].Last = true
		path.Runs = append(path.Runs, planned)
	}
	return path, nil
}

func (j *job) limitTorque(run *Run, timed bool) error {
	switch {
	case j.Torque == nil:
		return nil
	case !timed:
		return j.Torque.Fit(&j.Start, run)
	}
	if index, err := j.Torque.CheckTimed(&j.Start, run.Knots); err != nil {
		return j.errorf(&j.points[run.Knots[index].Tag], "%v", err)
	}
	return nil
}

func (j *job) errorf(at *Point, format string, args ...any) error {
	return fmt.Errorf("row %d: %s", at.Row, fmt.Sprintf(format, args...))
}

// nearest is the index of the point nearest to a time.
func (j *job) nearest(t float64) int {
	after, _ := slices.BinarySearchFunc(j.points, t, func(p Point, t float64) int { return int(math.Copysign(1, p.Time-t)) })
	if after == len(j.points) || after > 0 && t-j.points[after-1].Time < j.points[after].Time-t {
		return after - 1
	}
	return after
}

// layTimed gives knots that keep the points' times. One that comes so near the limits that they leave
// no room for the quickest stop is given a gentler one.
func (j *job) layTimed() (knots []motion.Knot, err error) {
	if err := j.checkSpeeds(); err != nil {
		return nil, err
	}
	first, last := &j.points[0], &j.points[len(j.points)-1]
	start, end := first.Time, last.Time
	for _, rises := range [...]float64{1, 1.7, 2.5} {
		j.surveyor.Time(rises)
		first.Time, last.Time = start, end
		if knots, err = j.ease(); err == nil {
			return knots, nil
		}
	}
	return nil, err
}

// ease lays the spline. Planners set off and end with their whole
// acceleration, which no joint can do. Where that is the trouble, the first point is left a little
// early, or the last reached a little late.
func (j *job) ease() ([]motion.Knot, error) {
	var rise float64 // seconds in which every joint builds up its acceleration
	for _, joint := range j.robot.Joints {
		rise = min(max(rise, joint.Acceleration/joint.Jerk), mostEasing)
	}
	const steps, nearEnd = 4, 0.25 // seconds
	first, last := &j.points[0], &j.points[len(j.points)-1]
	for eased := [2]int{}; ; {
		knots, at, err := j.attempt()
		switch {
		case err == nil:
			return knots, nil
		case at-first.Time < min(nearEnd, last.Time-at) && eased[0] < steps:
			first.Time, eased[0] = first.Time-math.Floor(rise/steps/j.Settings.Period)*j.Settings.Period, eased[0]+1
		case last.Time-at < nearEnd && eased[1] < steps:
			last.Time, eased[1] = last.Time+rise/steps, eased[1]+1
		default:
			return nil, err
		}
	}
}

// attempt lays the spline and rehearses it. If it fails, it gives the time of the trouble, or NaN if easing would not help.
func (j *job) attempt() (knots []motion.Knot, at float64, err error) {
	if knots, err = j.smooth(); err != nil {
		if worst, ok := errors.AsType[*tooFast](err); ok && worst.limit.Limiter != motion.JointSpeed {
			return nil, worst.spline.times[worst.piece] + worst.stretch[0]*worst.spline.span(worst.piece), err
		}
		return nil, math.NaN(), err
	}
	knots[len(knots)-1].Last = true
	if late := j.surveyor.Late(knots, j.GivenUp); late > 0 {
		if _, _, end := j.surveyor.Admit(knots, false); end != nil {
			return knots, 0, nil // it brakes for an obstacle, which Plan will name
		}
		row := &j.points[knots[late].Tag]
		return nil, row.Time, j.errorf(row, "the joints come so near their acceleration and jerk limits that they could not brake in time: slow the trajectory down, or add retime")
	}
	return knots, 0, nil
}

// smooth lays the spline, and smooths it wherever the joints could not keep its time, for as long as it stays near its points.
func (j *job) smooth() ([]motion.Knot, error) {
	f := newFitter(j.points, shortestPiece, leastSmoothing)
	const mostRounds = 50
	var mildest *tooFast
	for round := 0; round < mostRounds && !j.GivenUp(); round++ {
		s := f.fit()
		if s == nil {
			break
		}
		misses := f.misses(s)
		worst := slices.Index(misses, slices.Max(misses)) // -1 for NaN
		if worst < 0 || misses[worst] > Tolerance && mildest != nil {
			break
		}
		knots, slow, err := j.cut(s)
		refusal, tooFast := errors.AsType[*tooFast](err)
		switch {
		case err == nil && misses[worst] > Tolerance:
			return nil, j.errorf(&j.points[f.knots[worst+1]], "the points here zigzag faster than the joints can, or disagree with their velocities: smooth them, or add retime")
		case !tooFast:
			return knots, err
		case mildest == nil || refusal.pace > mildest.pace:
			mildest = refusal
		}
		if slices.Max(f.smoothing) > mostSmoothing {
			break
		}
		f.soften(slow)
	}
	if mildest != nil {
		return nil, mildest
	}
	return nil, errUnevenly
}

// cut gives the knots of a timed spline. If the joints cannot keep its time, it lists the
// pieces at fault, and the error names the worst.
func (j *job) cut(s *spline) (knots []motion.Knot, slow []int, err error) {
	// The follower takes up its speed on a still piece at the start. One at the end gives any stop room, and takes no time.
	const runUp, runOut = 1e-6, 100 // seconds
	from := s.knot(0)
	knots = append(make([]motion.Knot, 0, s.pieces()+3), from, from)
	knots[1].Span = runUp
	least := motion.OnTime
	for piece := range s.pieces() {
		to, first := s.knot(piece+1), len(knots)
		if knots = j.surveyor.Cut(knots, &from, &to, min(int(to.Span/longPiece), mostParts)); len(knots) > mostKnots {
			return nil, nil, errTooLong
		}
		parts, keepsTime := float64(len(knots)-first), true
		for k := first; k < len(knots); k++ {
			u := float64(k-first) / parts
			knots[k].Tag = uint32(j.nearest(s.times[piece] + (u+1/parts)*to.Span))
			pace, limit := j.surveyor.Pace(&knots[k-1], &knots[k])
			if keepsTime = keepsTime && pace >= motion.OnTime; !(pace >= least) {
				least, err = pace, &tooFast{j, s, piece, [2]float64{u, u + 1/parts}, limit, pace}
			}
		}
		if from = to; !keepsTime {
			slow = append(slow, piece)
		}
	}
	knots = append(knots, knots[len(knots)-1])
	knots[len(knots)-1].Span = runOut
	return knots, slow, err
}

// knot is the k-th, to be run at a path speed of one.
func (s *spline) knot(k int) motion.Knot {
	knot := motion.Knot{PathSpeed: 1}
	if k > 0 {
		knot.Span = s.span(k - 1)
	}
	for i, joint := range s.joints {
		knot.Q[i], knot.DQ[i], knot.DDQ[i] = joint[3*k], joint[3*k+1], joint[3*k+2]
	}
	return knot
}

// tooFast is a stretch of a piece on which a joint cannot keep time.
type tooFast struct {
	*job
	spline  *spline
	piece   int
	stretch [2]float64 // as fractions of the piece
	limit   motion.Limit
	pace    float64
}

func (e *tooFast) Error() string {
	const samples = 8
	joint := &e.robot.Joints[e.limit.Index]
	limits := [...]float64{1: joint.Velocity, 2: joint.Acceleration, 3: joint.Jerk}
	derivatives := []int{2, 3}
	if e.limit.Limiter == motion.JointSpeed {
		derivatives = []int{1}
	}
	var share, at float64
	derivative := derivatives[0]
	for _, d := range derivatives {
		for k := range samples + 1 {
			u := e.stretch[0] + (e.stretch[1]-e.stretch[0])*float64(k)/samples
			if used := math.Abs(e.spline.at(e.piece, u, d)[e.limit.Index]) / limits[d]; used > share {
				share, at, derivative = used, u, d
			}
		}
	}
	// Smoothing spreads the trouble of an abrupt start or end over the rows near it.
	const spread = 0.1 // seconds
	t, times := e.spline.times[e.piece]+at*e.spline.span(e.piece), e.spline.times
	if t < times[0]+spread {
		t = math.Inf(-1)
	} else if t > times[len(times)-1]-spread {
		t = math.Inf(1)
	}
	row := &e.points[e.nearest(t)]
	return e.tooFastAt(row, int(e.limit.Index), derivative, share*limits[derivative], limits[derivative]).Error()
}

func (j *job) tooFastAt(row *Point, joint, derivative int, needed, limit float64) error {
	kind := spatial.KindOf(&j.robot.Joints[joint])
	for range derivative {
		kind = kind.Rate()
	}
	name, verdict := [...]string{1: "speed", 2: "acceleration", 3: "jerk"}[derivative], "is over"
	if needed <= limit && derivative > 1 {
		verdict = "leaves no room to brake within"
	}
	return j.errorf(row, "%s would need %s, which %s its %s limit, %s: slow the trajectory down, start and end it at rest, or add retime",
		spatial.JointLabel(j.robot, joint), units.Format(needed, kind), verdict, name, units.Format(limit, kind))
}
