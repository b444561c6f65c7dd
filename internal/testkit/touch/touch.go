// Package touch is a witness for tests: it says whether an arm's capsules overlap, by kinematics and
// distances that share no code and no method with package collide or the zones.
package touch

import (
	"fmt"
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// Pair is two links, or a link and a zone.
type Pair struct {
	Link, Other int
	Zone        bool
}

// Witness follows an arm from cycle to cycle.
type Witness struct {
	Tool uint8 // as kin.Chain.Fitted

	robot   *kin.Robot
	zones   []zone.Zone
	pairs   []watched
	rest    []float64
	q       kin.Joints
	settled bool
	frames  []frame
	reaches []float64 // of each link's capsules from its frame's origin
	travel  []float64 // a bound on how far any point of each link has gone
}

type watched struct {
	Pair
	floor  float64 // 0, or for a pair that began in contact, how deep it may be
	atRest float64 // its clearance in the rest pose
	due    float64 // the travel at which its clearance may be used up
}

// New returns a witness of an arm that stands at q.
func New(robot *kin.Robot, zones []zone.Zone, q *kin.Joints) *Witness {
	shape := &robot.Shape
	w := &Witness{robot: robot, zones: zones, rest: shape.Rest, travel: make([]float64, len(shape.Links))}
	if w.rest == nil {
		w.rest = robot.Park
	}
	for i, link := range shape.Links {
		reach := 0.0
		for _, c := range link.Capsules {
			reach = max(reach, length(c.From.Array()), length(c.To.Array()))
		}
		w.reaches = append(w.reaches, reach)
		for j, other := range shape.Links {
			ignored := slices.ContainsFunc(shape.Ignored, func(p [2]int) bool { return p == [2]int{i, j} || p == [2]int{j, i} })
			if other.Frame+1 < link.Frame && !ignored && !shape.NoSelf {
				w.pairs = append(w.pairs, watched{Pair: Pair{i, j, false}})
			}
		}
		for j, z := range zones {
			if z.Links && z.Rule != zone.SlowInside && link.Frame > 0 {
				w.pairs = append(w.pairs, watched{Pair: Pair{i, j, true}})
			}
		}
	}
	for i := range w.pairs {
		if p := &w.pairs[i]; w.rest == nil || p.Zone {
			p.atRest = math.Inf(1)
		} else {
			p.atRest = w.Clearance(p.Pair, new(kin.JointsOf(w.rest)))
		}
	}
	w.Place(q)
	return w
}

// give is how much deeper a pair that is in contact may go, in metres.
const give = 0.001

// Place puts the arm at q, and forgives the overlaps that it has there.
func (w *Witness) Place(q *kin.Joints) {
	w.q, w.frames = *q, framesAt(w.robot, q, w.frames)
	for i := range w.pairs {
		p := &w.pairs[i]
		p.floor, p.due = min(0, w.clearance(p.Pair, w.frames)-give), math.Inf(-1)
	}
}

// Move takes the arm to q, and reports a pair that overlaps by more than a margin, in metres. Only pairs that
// were placed in contact may overlap, and those that do so in the rest pose while the arm is folded.
func (w *Witness) Move(q *kin.Joints, margin float64) error {
	if *q == w.q || len(w.pairs) == 0 {
		w.settle()
		return nil
	}
	w.settled = false
	var buffer [kin.MaxAxes + 1]frame
	before := append(buffer[:0], w.frames...)
	w.q, w.frames = *q, framesAt(w.robot, q, w.frames)
	links := w.robot.Shape.Links
	for i := range links {
		w.travel[i] += before[links[i].Frame].furthestTo(&w.frames[links[i].Frame], w.reaches[i])
	}
	for i := range w.pairs {
		p := &w.pairs[i]
		travel := w.travel[p.Link]
		if !p.Zone {
			travel += w.travel[p.Other]
		}
		if tool := links[p.Link].Tool; travel < p.due || tool != 0 && tool != w.Tool {
			continue
		}
		clearance := w.clearance(p.Pair, w.frames)
		if p.due = travel + clearance; !(clearance >= p.floor-margin) && !w.resting(p, clearance) {
			return fmt.Errorf("%s overlap by %.3f mm at %v", w.name(p.Pair), -1e3*clearance, q[:len(w.robot.Joints)])
		}
	}
	return nil
}

// settle takes back what was forgiven, as far as the arm has come out of it before it stopped.
func (w *Witness) settle() {
	for i := range w.pairs {
		if p := &w.pairs[i]; !w.settled && p.floor < 0 {
			p.floor = max(p.floor, min(0, w.clearance(p.Pair, w.frames)-give))
		}
	}
	w.settled = true
}

func (w *Witness) resting(p *watched, clearance float64) bool {
	const window, slack = 0.5, 0.006 // rad, m
	if p.atRest > 0.002 || clearance < p.atRest-slack {
		return false
	}
	links := w.robot.Shape.Links
	between := w.robot.Axes[links[p.Other].Frame:links[p.Link].Frame]
	onLimit := func(a kin.Axis) bool { return w.robot.Joints[a.Joint].Margin(w.rest[a.Joint]) < 1e-3 }
	mayDroop := slices.ContainsFunc(between, onLimit)
	return !slices.ContainsFunc(between, func(a kin.Axis) bool {
		return math.Abs(w.q[a.Joint]-w.rest[a.Joint]) > window && (onLimit(a) || !mayDroop)
	})
}

func (w *Witness) name(p Pair) string {
	links := w.robot.Shape.Links
	if p.Zone {
		return links[p.Link].Name + " and the zone " + w.zones[p.Other].Name
	}
	return links[p.Link].Name + " and " + links[p.Other].Name
}

// Clearance is the distance of a pair at q. It is negative where they overlap.
func (w *Witness) Clearance(p Pair, q *kin.Joints) float64 {
	return w.clearance(p, framesAt(w.robot, q, nil))
}

func (w *Witness) clearance(p Pair, frames []frame) float64 {
	links, least := w.robot.Shape.Links, math.Inf(1)
	var buffer [kin.MaxCapsules]capsule
	var others []capsule
	if !p.Zone {
		others = frames[links[p.Other].Frame].place(links[p.Other].Capsules, buffer[:0])
	}
	var own [kin.MaxCapsules]capsule
	for _, c := range frames[links[p.Link].Frame].place(links[p.Link].Capsules, own[:0]) {
		if p.Zone {
			least = c.clearOf(&w.zones[p.Other], least)
		}
		for i := range others {
			if o := &others[i]; length(minus(c.centre, o.centre))-c.extent-o.extent < least {
				least = min(least, betweenSegments(c.from, c.to, o.from, o.to)-c.radius-o.radius)
			}
		}
	}
	return least
}
