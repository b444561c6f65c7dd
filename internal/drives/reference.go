package drives

// SetOffset gives a joint a new offset and marks it as referenced. Its position and its held target shift
// together, so the drive sees no change. Call it only at rest, and restart motion from [Rack.Held].
func (r *Rack) SetOffset(joint int, offset float64) {
	a := &r.axes[joint]
	a.target += offset - a.Drive.Offset
	a.Drive.Offset, a.Drive.Referenced = offset, true
	a.position = a.Drive.Position(a.counts)
	if a.stage == off && a.tracking {
		// A wrapping count was put on its lap with the old offset, which may have been anything.
		a.tracking = false
		a.track()
		a.target = a.position
	}
}

// Unreference marks a joint's offset as unknown, until it is homed or given another.
func (r *Rack) Unreference(joint int) { r.axes[joint].Drive.Referenced = false }

// Referenced reports whether every joint's offset is known.
func (r *Rack) Referenced() bool {
	for j := range r.axes {
		if a := &r.axes[j]; (!a.Drive.Referenced || a.unlocated) && !a.Drive.Auxiliary {
			return false
		}
	}
	return true
}

// StartHoming lets one joint's drive search for its reference point, and reports whether it could begin.
// While [Rack.Homing], that joint ignores its targets and [Rack.Held] follows its encoder.
func (r *Rack) StartHoming(joint int) bool {
	a := &r.axes[joint]
	if !r.enabled || r.phase != Ready || r.Homing() || !r.CanHome(joint) {
		return false
	}
	a.homing, a.searching, a.stopHoming, a.Drive.Referenced = true, true, false, false
	return true
}

// StopHoming breaks off a search. [Rack.Homing] stays true until the joint is at rest and follows targets again.
func (r *Rack) StopHoming() {
	for j := range r.axes {
		a := &r.axes[j]
		if !a.stopHoming && a.searching && a.Request != Home { // its master has not heard of the search yet
			a.EndHoming()
		}
		a.stopHoming = true
	}
}

// Homing reports whether a drive is moving its joint by itself.
func (r *Rack) Homing() bool {
	for j := range r.axes {
		if r.axes[j].homing {
			return true
		}
	}
	return false
}
