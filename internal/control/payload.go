package control

import (
	"math"
	"time"

	"armd/internal/kin"
	"armd/internal/kin/dynamics"
	"armd/internal/safety"
)

const (
	// payloadChange is how long a new payload takes to come into force while the arm is enabled.
	payloadChange = 250 * time.Millisecond
	// No contact is noticed in an arm that a fault holds. There the change is slower, and ends
	// where it has pushed the TCP this much further from its target.
	heldPayloadChange = 2 * time.Second
	heldLeeway        = 0.005 // m
)

// setPayload takes a point mass in the flange's frame. An arm without torque motors only remembers it.
func (c *Core) setPayload(mass float64, centre kin.Vec3) safety.Cause {
	if !(mass >= 0 && mass <= dynamics.MaxPayload && centre.Norm() <= longestTool) {
		return safety.Cause{Reason: safety.BadCommand}
	}
	t, s, payload := c.torque, &c.status, kin.Inertia{Mass: mass, Centre: centre}
	if t == nil {
		s.Payload = payload
		return safety.Cause{}
	}
	if reason := c.interlock(); reason != safety.None && !s.Off { // a soft arm moves with its model
		return safety.Cause{Reason: reason}
	}
	var needed kin.Joints
	old := t.payload(&s.Payload)
	t.model.SetPayload(payload)
	t.model.Gravity(c.gate.Target(), &needed)
	t.model.SetPayload(old)
	for j := range t.drives {
		if peak := t.drives[j].Motor.PeakTorque; peak > 0 && math.Abs(needed[j]) > peak {
			return safety.JointCause(safety.TooHeavy, j, math.Abs(needed[j]), peak)
		}
	}
	s.Payload, t.oldPayload, t.changed, t.oldOffset = payload, old, 0, c.tcpOffset()
	return safety.Cause{}
}

// changePayload brings a new payload into force, gradually if the arm would feel it.
func (c *Core) changePayload() {
	t := c.torque
	if t.changed == 1 {
		return
	}
	switch s := &c.status; {
	case s.Off:
		t.changed = 1
	case s.Phase.Powered():
		t.changed = min(t.changed+c.period.Seconds()/payloadChange.Seconds(), 1)
	case c.tcpOffset() > t.oldOffset+heldLeeway: // a true payload brings the arm nearer to its target
		s.Payload, t.changed = t.payload(&s.Payload), 1
	default:
		t.changed = min(t.changed+c.period.Seconds()/heldPayloadChange.Seconds(), 1)
	}
	t.model.SetPayload(t.payload(&c.status.Payload))
}

// tcpOffset is the distance of the TCP, by the encoders, from its target.
func (c *Core) tcpOffset() float64 {
	chain := c.torque.chain
	return chain.Forward(&c.status.Actual).P.Sub(chain.Forward(c.gate.Target()).P).Norm()
}

// payload is the one in force, on the way to the one wanted.
func (t *torqueControl) payload(wanted *kin.Inertia) kin.Inertia {
	if t.changed == 1 {
		return *wanted
	}
	old := kin.Inertia{Mass: (1 - t.changed) * t.oldPayload.Mass, Centre: t.oldPayload.Centre}
	return old.Add(kin.Inertia{Mass: t.changed * wanted.Mass, Centre: wanted.Centre})
}
