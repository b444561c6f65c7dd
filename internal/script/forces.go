package script

import (
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety"
)

// Park moves to the robot's park pose, and then disables.
const Park Verb = "park"

// Payload says what the tool carries: a point mass, with its centre in the tool's frame.
type Payload struct {
	Mass   float64 // kg
	Centre kin.Vec3
}

// Contact sets the force that raises the fault of that name. Zero switches the check off.
type Contact struct {
	Force   float64 // N
	Default bool    // the cell's own, in place of Force
}

// Gripper moves the fingers.
type Gripper struct {
	Open  bool    // fully, in place of Width
	Width float64 // m
	Force float64 // N; zero is the cell's own
}

// Guide lets a person move the arm. Without For it is held until something ends it.
type Guide struct{ For float64 }

// SimPush applies a force to the simulated arm's TCP.
type SimPush struct {
	Force   kin.Vec3 // N, in the world frame
	Seconds float64
}

// SimLoad hangs a mass on the simulated arm's TCP.
type SimLoad struct{ Mass float64 }

// SimObject puts something of this width between the simulated fingers. Zero takes it away.
type SimObject struct{ Width float64 }

// Bounds on what these lines take.
const (
	heaviest     = 1000 // kg
	hardestPush  = 1e4  // N
	farthestLoad = 10   // m
)

func (w *Words) mass() float64 {
	word := w.next("the mass")
	mass := w.value(word, units.Mass)
	if mass < 0 || mass > heaviest {
		w.failf("%s is not a mass from 0 to %d kg", word, heaviest)
	}
	return mass
}

func (w *Words) vector(what string, kind units.Kind) (v kin.Vec3) {
	return kin.Vec3{X: w.value(w.next(what+" along x"), kind), Y: w.value(w.next(what+" along y"), kind), Z: w.value(w.next(what+" along z"), kind)}
}

// lasting reads the time after "for".
func (w *Words) lasting() float64 {
	seconds := w.duration(w.next("the time"))
	if seconds == 0 {
		w.failf("the time must be above zero")
	}
	return seconds
}

// ParsePayload reads what follows "payload".
func ParsePayload(w *Words) Statement {
	payload := Payload{Mass: w.mass()}
	if w.more() {
		payload.Centre = w.vector("the centre", units.Length)
	}
	if payload.Centre.Norm() > farthestLoad {
		w.failf("the payload's centre is more than %d m from the TCP; is its unit right?", farthestLoad)
	}
	return payload
}

// ParseContact reads what follows "contact".
func ParseContact(w *Words) Statement {
	switch {
	case w.accept("off"):
		return Contact{}
	case w.accept("default"):
		return Contact{Default: true}
	}
	word := w.next("the force")
	force := w.value(word, units.Force)
	if force < safety.MinContactForce || force > safety.MaxContactForce {
		w.failf(`%s is not a force from %d to %d N; "contact off" switches the check off`, word, safety.MinContactForce, safety.MaxContactForce)
	}
	return Contact{Force: force}
}

// ParseGripper reads what follows "gripper".
func ParseGripper(w *Words) Statement {
	var gripper Gripper
	switch {
	case w.accept("open"):
		gripper.Open = true
	case w.accept("close"):
	case w.more() && !numeric(w.peek()):
		w.choose("action", "open", "close")
	default:
		word := w.next("the width")
		if gripper.Width = w.value(word, units.Length); gripper.Width < 0 {
			w.failf("the width, %s, must not be negative", word)
		}
	}
	w.options(func(_, value string) {
		if gripper.Force = w.value(value, units.Force); gripper.Force <= 0 {
			w.failf("the force must be above zero")
		}
	}, "force")
	return gripper
}

// ParseGuide reads what follows "guide".
func ParseGuide(w *Words) Statement {
	if !w.accept("for") {
		return Guide{}
	}
	return Guide{w.lasting()}
}

// parseSimForce reads what follows "sim push", "sim load" or "sim object".
func parseSimForce(w *Words, device string) Statement {
	switch {
	case device == "load":
		return SimLoad{w.mass()}
	case device == "object" && w.accept("none"):
		return SimObject{}
	case device == "object":
		word := w.next("the width")
		width := w.value(word, units.Length)
		if width <= 0 {
			w.failf(`the width, %s, must be above zero; "sim object none" takes the object away`, word)
		}
		return SimObject{width}
	}
	push := SimPush{Force: w.vector("the force", units.Force)}
	if push.Force.Norm() > hardestPush {
		w.failf("a push may be at most %g N", hardestPush)
	}
	w.choose(`word "for"`, "for")
	push.Seconds = w.lasting()
	return push
}
