package cia402

import (
	"math"

	"armd/internal/drives"
)

// freezeWatch tells a PDO that repeats an old position from a joint that really stands still, by reading the
// position through SDO when the target moves and the PDO does not. A blocked joint reads the same both ways,
// and is left to the following-error check.
type freezeWatch struct {
	position int32
	target   int64 // the latest sent
	anchor   int64 // the target when position last changed, or was last confirmed
	same     int   // samples since then
	suspect  bool  // the position should be read
	asked    bool  // it is being read, and has not changed since: an answer from before a slip proves nothing
	moved    float64
	doubted  int  // samples since a reading disagreed by moved counts; 0 if none did
	stuck    bool // lasts through resets, until position changes or is confirmed
}

const (
	freezeSamples = 8  // of an unchanged position before it is suspect
	freezeTravel  = 16 // counts that the target must have moved meanwhile
	freezeGrace   = 3  // samples in which the PDO may catch up with a reading

	freezeAgreement = freezeTravel / 2 // counts by which a reading may differ from the PDO
)

func (w *freezeWatch) watch(a *drives.Axis, position int32) {
	if position != w.position {
		*w = freezeWatch{position: position, target: w.target, anchor: w.target}
		return
	}
	if w.doubted > 0 {
		if w.doubted++; w.doubted > freezeGrace {
			w.stuck, w.doubted = true, 0
			a.Fail(frozen(a, w.moved))
		}
	}
	if w.same++; w.same >= freezeSamples && w.target != w.anchor && a.State == drives.Following &&
		math.Abs(a.Distance(float64(w.anchor), float64(w.target))) > freezeTravel {
		w.suspect, w.same, w.anchor = true, 0, w.target
	}
}

func (w *freezeWatch) compare(a *drives.Axis, actual int32) {
	if moved := a.Distance(float64(w.position), float64(actual)); math.Abs(moved) > freezeAgreement && w.asked && w.doubted == 0 {
		w.moved, w.doubted = moved, 1
	}
}

func frozen(a *drives.Axis, movedCounts float64) drives.Problem {
	return drives.Problem{Code: drives.FeedbackFrozen, Value: movedCounts * a.Drive.Sign / a.Drive.CountsPerUnit}
}
