package drives

import "time"

// Preload has a joint's drive aim this far from where it stands, by the time its brake opens at the next
// enable. The servo then carries its load without sagging. Preload returns the offset that it will apply:
// no more than the joint could move in that time, and none without a brake.
func (r *Rack) Preload(joint int, offset float64) float64 {
	a := &r.axes[joint]
	most := a.Drive.MaxSpeed * a.preloadTime().Seconds()
	a.preload = min(max(offset, -most), most)
	return a.preload
}

// preloadTime is half of the brake's delay, which is a data sheet's worst case.
func (a *Axis) preloadTime() time.Duration {
	if a.Drive.Brake.Kind == NoBrake {
		return 0
	}
	return a.Drive.Brake.Release / 2
}

// applyPreload ramps the preload in. It ends when the controller's targets take over, or with the torque.
func (a *Axis) applyPreload(now time.Duration, commanded bool) {
	switch {
	case commanded || a.stage == off || a.State <= Idle && a.stage != energising:
		a.preload, a.preloaded = 0, 0
	case a.preload == 0:
	case a.stage == releasing:
		a.preloaded = a.preload * min(1, float64(now-a.since)/float64(a.preloadTime()))
	case a.stage == on:
		a.preloaded = a.preload
	}
}

// Count is the step of an axis's encoder, in radians or metres. It is zero if the drive reports fractions.
func (r *Rack) Count(axis int) float64 {
	const motorCodes = 1 << 16 // across a torque motor's range
	switch a := &r.axes[axis]; {
	case a.whole:
		return 1 / a.Drive.CountsPerUnit
	case a.Drive.TakesTorque():
		return 2 * a.Drive.Motor.Ranges.Position / motorCodes / a.Drive.CountsPerUnit
	}
	return 0
}
