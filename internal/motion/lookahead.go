package motion

import (
	"math"

	"armd/internal/kin"
)

// way is the kind of path that a lookahead follows.
type way uint8

const (
	wayStraight way = iota // a line in joint space
	wayCourse              // a path of the tool
	wayElbow               // the elbow swings, and the tool stays
)

// lookahead walks a path ahead of the arm, and lays it down as pieces that its bounds admit.
// It measures its progress by the path's own parameter s.
type lookahead struct {
	bounds
	manual    bool // the mode in which the path was begun
	way       way
	course    Course
	swing     float64 // of the elbow: +1 or −1
	toolShare float64 // of s, which otherwise counts self-motion
	jog       bool    // the course is a jog's, which an arm of few joints must follow or say that it does not
	plain     bool    // a redundant arm does not steer away from its limits
	goal      float64 // s at the end, or +Inf
	pathSpeed float64 // the rate of s that was asked for

	here   station
	stride float64 // the span to try next
	done   bool
	limit  Limit // why it is done, unless it reached the goal
}

// station is a knot with what the lookahead knows there.
type station struct {
	Knot
	s     state   // s, and its derivatives by path length
	error float64 // by how much the tool misses its course, metres or radians
}

// beginStraight heads along a line in joint space: by direction for each unit of s.
func (s *lookahead) beginStraight(from, direction *kin.Joints, goal, pathSpeed, jointMargin float64) {
	length := s.length(direction)
	s.way, s.goal, s.pathSpeed = wayStraight, goal*length, pathSpeed*length
	s.here = station{Knot: Knot{Q: *from, DQ: *direction, PathSpeed: s.pathSpeed}, s: state{v: 1}}
	s.here.DQ.Scale(1/length, s.n)
	s.begin(jointMargin)
}

// beginCourse heads along a path of the tool.
func (s *lookahead) beginCourse(from *kin.Joints, c Course, goal, pathSpeed, jointMargin float64) {
	_, twist := c.At(0)
	size := math.Hypot(s.size(twist), s.length(&c.SelfMotion))
	c.stretch(size)
	s.toolShare = s.size(twist) / size
	s.way, s.course, s.goal, s.pathSpeed = wayCourse, c, goal*size, pathSpeed*size
	s.beginCurved(from, jointMargin)
}

// beginElbow swings the elbow at this rate, with the tool at this pose.
func (s *lookahead) beginElbow(from *kin.Joints, tool *kin.Pose, rate, goal float64) {
	s.way, s.course, s.swing = wayElbow, Line(tool, kin.Twist{}), math.Copysign(1, rate)
	s.goal, s.pathSpeed = goal*math.Abs(rate), math.Abs(rate)
	s.beginCurved(from, jogMargin)
}

func (s *lookahead) beginCurved(from *kin.Joints, jointMargin float64) {
	s.here = station{Knot: Knot{Q: *from, Cartesian: true}}
	s.ik.Linearise(from)
	s.orient(&s.here)
	s.begin(jointMargin)
}

func (s *lookahead) begin(jointMargin float64) {
	s.bounds.begin(&s.here.Knot, jointMargin, 1)
	s.stride, s.done, s.limit = math.Inf(1), false, Limit{}
}

// advance tries once to lay the next piece. It may fail without being done, and then tries a
// shorter one next time: that bounds the work of a cycle.
func (s *lookahead) advance(p *piece, seen *survey) bool {
	left := (s.goal - s.here.s.p) / s.here.s.v
	if !(left >= leastSpan) {
		s.done = true
		return false
	}
	var next station
	var arrives bool
	if s.way == wayStraight {
		arrives = s.stepStraight(left, &next, p)
	} else {
		var ok bool
		if arrives, ok = s.stepCurved(left, &next, p); !ok {
			return false
		}
	}
	s.limit = s.admit(&s.here.Knot, &next.Knot, p, seen)
	s.done = arrives || s.limit.Limiter != Nothing
	if p.span == 0 {
		return false
	}
	if s.limit.Limiter != Nothing {
		next.s.p = s.here.s.p + next.Span*s.here.s.v
	}
	s.here = next
	return true
}

func (s *lookahead) stepStraight(left float64, next *station, p *piece) (arrives bool) {
	*next = s.here
	next.Span = sweepPerPiece / s.sweep(&next.DQ)
	if arrives = left < 1.2*next.Span; arrives {
		next.Span = left
	}
	next.Q.AddScaled(next.Span, &next.DQ, s.n)
	next.s.p += next.Span
	p.join(&s.here.Knot, &next.Knot, s.n)
	return arrives
}
