package sim

import (
	"time"

	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

// A Force is something from outside that the arm or its gripper meets. It is plain data.
type Force struct {
	Kind  ForceKind
	Push  kin.Vec3 // N on the TCP, in the world frame
	Lasts time.Duration
	Value float64 // the load in kg, or the object's width in m; zero takes it away
}

// ForceKind says which of its fields a Force uses. The zero kind is none.
type ForceKind uint8

// The kinds of force.
const (
	Push ForceKind = iota + 1
	Load
	Object
)

// Exert applies a force. It reports false, and does nothing, if the cell has nothing that could feel it.
func (w *World) Exert(f Force) bool {
	switch {
	case !f.Push.Finite() || !(f.Value >= 0 && f.Value <= dynamics.MaxPayload):
		return false
	case f.Kind == Object:
		if w.fingers != nil {
			w.fingers.Obstruct(f.Value)
		}
		return w.fingers != nil
	case w.arm == nil:
		return false
	case f.Kind == Push:
		w.arm.Push(f.Push, f.Lasts)
	case f.Kind == Load:
		w.arm.Load(f.Value)
	}
	return f.Kind == Push || f.Kind == Load
}
