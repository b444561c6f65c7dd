package collide

import (
	"math"

	"armd/internal/kin"
)

// Fastest is the greatest speed, at some joint rates, of the links that are near a region. A link is near if its clearance is
// below within, plus the way that it goes in lead. Its speed is that of the fastest end of any of its capsules.
func (m *Model) Fastest(region Region, q, rates *kin.Joints, within, lead float64) (fastest float64) {
	var poses [kin.MaxAxes + 1]kin.Pose
	var twists [kin.MaxAxes + 1]kin.Twist // of each frame, at its origin
	poses[0] = m.mount
	for i := range m.axes {
		a, twist := &m.axes[i], twists[i]
		poses[i+1] = m.place(poses[i], i, i+1, q)
		twist.Linear = twist.Linear.Add(twist.Angular.Cross(poses[i+1].P.Sub(poses[i].P)))
		if own := poses[i+1].R.Z.Scale(a.Multiplier * rates[a.Joint]); a.Prismatic {
			twist.Linear = twist.Linear.Add(own)
		} else {
			twist.Angular = twist.Angular.Add(own)
		}
		twists[i+1] = twist
	}
	for i := range m.links {
		l, pose, twist := &m.links[i], &poses[m.links[i].frame], &twists[m.links[i].frame]
		if tool := m.chain.Robot.Shape.Links[i].Tool; tool != 0 && tool != m.chain.Fitted {
			continue
		}
		speed := l.speed(pose.R.Unapply(twist.Linear), pose.R.Unapply(twist.Angular))
		if near := within + lead*speed; speed > fastest && l.clearOf(region, pose, near) < near {
			fastest = speed
		}
	}
	return fastest
}

func (l *link) speed(linear, angular kin.Vec3) float64 {
	var square float64
	for i := range l.capsules {
		from, to := linear.Add(angular.Cross(l.capsules[i].From)), linear.Add(angular.Cross(l.capsules[i].To))
		square = max(square, from.Dot(from), to.Dot(to))
	}
	return math.Sqrt(square)
}
