package drives

// Withdraw has one joint's drive stop on its own ramp and switch off, while the others follow their
// targets. It is for a joint that cannot follow: it would push on against whatever holds it, and leap to
// its target if that gave way.
func (r *Rack) Withdraw(joint int) {
	if a := &r.axes[joint]; a.stage == on {
		a.stage, a.since = stopping, r.now
	}
}
