package plant

import (
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// The links of an arm with capsules are solid, so one without torque comes to lie on itself.
const (
	contactReach = 0.005 // m: pairs nearer than this are held apart
	deepest      = 0.01  // m: an arm that was started further inside itself passes through
	partingSpeed = 0.005 // m/s at which an overlap is undone
)

// contact keeps one pair from closing in faster than its gap allows.
type contact struct {
	slope   kin.Joints // of the gap, by each joint
	least   float64    // m/s at which the gap must open
	impulse float64    // N·s that it takes
}

func (a *Arm) findContacts(q *kin.Joints, dt float64) {
	a.contacts = a.contacts[:0]
	a.guard.Contacts(q, contactReach, func(c collide.Contact) {
		if c.Clearance > -deepest {
			a.contacts = append(a.contacts, contact{slope: c.Slope, least: min(-c.Clearance/dt/4, partingSpeed)})
		}
	})
}

// pushApart is the contacts' turn in a sweep. It adds their impulses to momentum, and returns the most by which a speed is yet to change.
func (a *Arm) pushApart(speeds, momentum *kin.Joints) (change float64) {
	n := len(a.joints)
	for i := range a.contacts {
		c, mobility := &a.contacts[i], 1e-9
		for j := range n {
			mobility += c.slope[j] * c.slope[j] / a.mass[j][j]
		}
		more := max((c.least-c.slope.Dot(speeds, n))/mobility/2, -c.impulse)
		c.impulse += more
		momentum.AddScaled(more, &c.slope, n)
		change = max(change, mobility*max(more, -more))
	}
	return change
}
