package drives

import (
	"math"
	"time"
)

// doubts is what the rack does not take a drive's word for.
type doubts struct {
	unlocated, wasUnlocated bool // it answers but does not know its position: in this sample, and in the last
	unconfirmed             bool // it had torque, and has not said that it is gone

	jumped bool    // the encoder of a torque motor without a brake has jumped since the last reset
	jumps  float64 // by this much in all
	frozen bool    // the controller has found that its position is stuck

	silentIndex uint16 // what the master knows of why no samples come
	silentSub   uint8

	overrun [2]float64 // how far a search has outrun its speed, forwards and backwards
}

// SampleUnknown takes the place of Sample while the drive answers, but cannot say where it is. The joint then counts
// as unreferenced. The master must take up torque without using Target, and give a sample before it is Following.
func (a *Axis) SampleUnknown() { a.fresh, a.unlocated = true, true }

// ExplainSilence tells why no samples come. Until the next one does, a FeedbackLost has this Index and Sub.
func (a *Axis) ExplainSilence(index uint16, sub uint8) {
	a.silentIndex, a.silentSub = index, sub
	if a.problem.Code == FeedbackLost {
		a.problem.Index, a.problem.Sub = index, sub
	}
}

// locate makes the first real sample after unknown ones the place to hold, and no jump.
func (a *Axis) locate() {
	if a.wasUnlocated && !a.unlocated {
		a.tracking, a.steady = false, false
		a.track()
		a.target = a.position
	}
	a.wasUnlocated = a.unlocated
}

// searchTolerance is how much faster than it was told a drive may search.
const searchTolerance = 1.25

// watchSearch stops a drive that homes too fast, as one does that takes its speeds in another unit. One step
// alone cannot trip it, since the count jumps where the reference point is found.
func (a *Axis) watchSearch(step float64, interval time.Duration) {
	if !a.searching || !a.steady || interval <= 0 {
		a.overrun = [2]float64{}
		return
	}
	allowed, slack := searchTolerance*a.Drive.Homing.Speed*interval.Seconds(), a.longestStep(0)
	for i, travel := range [2]float64{step, -step} {
		if a.overrun[i] = max(a.overrun[i]+min(travel-allowed, 0.4*slack), 0); a.overrun[i] > slack {
			a.Fail(Problem{Code: HomingFailed, Detail: a.Status, Value: math.Abs(step) / interval.Seconds()})
		}
	}
}

// StopTimeout is how long the drive is given to come to rest and give up its torque.
func (a *Axis) StopTimeout() time.Duration { return a.stopTimeout }

// confirmOff keeps track of a drive that has had all its time to switch off, and was last seen with torque.
func (a *Axis) confirmOff() {
	switch {
	case a.State == Idle || a.problem.Code == Rebooted:
		a.unconfirmed = false
	case a.stage == off && a.State > Idle:
		a.unconfirmed = true
		a.Fail(Problem{Code: StillOn, Detail: a.Status})
	}
}

// silentTogether reports whether the bus has several drives, and all fell silent when this one did.
func (l *line) silentTogether(first *Axis) bool {
	for _, a := range l.axes {
		if a.missed < max(first.missed-1, 1) {
			return false
		}
	}
	return len(l.axes) > 1
}

// Distrust fails a drive whose position stands still, though its joint has moved by about so much.
func (r *Rack) Distrust(joint int, moved float64) {
	a := &r.axes[joint]
	a.frozen = true
	a.Fail(Problem{Code: FeedbackFrozen, Value: moved})
}

// inDoubt reports that the encoder has given a reading that cannot be true.
func (a *Axis) inDoubt() bool {
	return a.jumped || a.frozen || a.problem.Code == FeedbackFrozen || a.problem.Code == EncoderJump
}

// dropDoubts is for a reset. A motor that restarted may have jumped by a turn, so its turns are found from where it was before.
func (a *Axis) dropDoubts() {
	if a.jumped {
		a.counts = a.Drive.Counts(a.position - a.jumps)
	}
	a.jumped, a.jumps, a.frozen = false, 0, false
}

// CanHome reports whether the joint has a homing search, and its drive could be told how fast to run it.
func (r *Rack) CanHome(joint int) bool {
	a := &r.axes[joint]
	return a.Drive.Homing != nil && !a.CannotHome
}

// RestoringMode reports that a drive has ended its search and stands still, but does not follow targets yet.
func (r *Rack) RestoringMode() bool {
	for j := range r.axes {
		if a := &r.axes[j]; a.homing && !a.searching {
			return true
		}
	}
	return false
}
