package cia402

import (
	"encoding/binary"
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// receivePDO takes the drive's statusword and position.
func (n *node) receivePDO(f *drives.Frame) drives.Verdict {
	switch {
	case n.stage < starting:
		return drives.Foreign // not our mapping yet
	case f.Len != pdoBytes:
		return drives.Malformed
	}
	n.status = binary.LittleEndian.Uint16(f.Data[:])
	n.position = int32(binary.LittleEndian.Uint32(f.Data[2:]))
	n.power = StateOf(n.status)
	n.samples++
	n.axis.Status = uint32(n.status)
	n.axis.Sample(float64(n.position))
	n.freeze.watch(n.axis, n.position)
	if n.stage == running {
		n.judgeStatus()
	}
	return drives.Accepted
}

// judgeStatus compares the drive's state with what it was told.
func (n *node) judgeStatus() {
	a := n.axis
	wanted := a.Want >= drives.WantTorque && !n.dropped
	switch {
	case n.power >= FaultReaction:
		n.askCode = n.askCode || !n.dropped && n.emergency == 0
		n.drop(drives.Problem{Code: drives.DriveFault, Detail: uint32(n.emergency)})
	case wanted && n.power == Operating:
		n.operating = true
		n.judgeFollowing()
		return
	case wanted && (n.operating || n.power == QuickStopping):
		n.drop(drives.Problem{Code: drives.LeftState, Detail: uint32(n.status), Index: n.emergency})
	}
	n.operating, a.State = false, drives.Idle
	if n.power.hasTorque() {
		a.State = drives.Energised
	}
}

func (n *node) judgeFollowing() {
	a := n.axis
	switch {
	case n.homing.stage != notHoming: // the bits mean something else
	case n.status&bitLagging != 0 && n.mode == ModeCyclic && a.State == drives.Following:
		a.Fail(drives.Problem{Code: drives.DriveFollowing, Detail: uint32(n.status)})
	case n.status&bitFollowing != 0:
		a.State, n.unfollowed = drives.Following, 0
	case a.State != drives.Following:
		a.State = drives.Energised
	default:
		if n.unfollowed++; n.unfollowed > n.cfg.MissedMoving {
			n.drop(drives.Problem{Code: drives.LeftState, Detail: uint32(n.status), Index: n.emergency})
		}
	}
}

func (n *node) drop(p drives.Problem) {
	n.dropped = true
	n.axis.Fail(p)
}

// targetFrame is this cycle's controlword and target.
func (n *node) targetFrame(now time.Duration) drives.Frame {
	if n.axis.Want == drives.WantHome && n.homing.stage == notHoming && !n.dropped {
		n.enterHoming(leavingMode, now)
	}
	target := int64(n.axis.Target())
	n.freeze.target = target
	f := drives.Frame{ID: canopen.IDRPDO + uint32(n.id), Len: pdoBytes}
	binary.LittleEndian.PutUint16(f.Data[:], n.controlword())
	binary.LittleEndian.PutUint32(f.Data[2:], uint32(target))
	return f
}

func (n *node) controlword() uint16 {
	switch want := n.axis.Want; {
	case n.stage == clearing:
		return n.clearingWord()
	case want == drives.WantOff:
		return disableVoltage
	case want == drives.WantSettle && (n.power == Operating || n.power == SwitchedOn):
		return switchOn
	case want < drives.WantTorque || n.dropped:
		return quickStop
	}
	switch n.power {
	case Operating:
		if n.homing.stage == searching || n.mode == ModeInterpolated && n.homing.usesTargets() {
			return enableOperation | bitGo
		}
		return enableOperation
	case SwitchedOn:
		if n.homing.stage == notHoming { // else a broken-off search has yet to give the mode back
			return enableOperation
		}
		return switchOn
	case ReadyToSwitchOn:
		return switchOn
	default:
		return shutdown
	}
}

// clearingWord brings a drive to rest without torque, pulsing the fault reset for as long as it has a fault.
func (n *node) clearingWord() uint16 {
	const pulse = 4 // samples; long enough to survive a lost frame
	switch {
	case n.power == Faulted && n.samples/pulse%2 == 1:
		return bitFaultReset
	case n.power == Operating:
		return quickStop
	}
	return disableVoltage
}

// freezeWatch tells a PDO that repeats an old position from a joint that really stands still, by reading the
// position through SDO when the target moves and the PDO does not. A blocked joint reads the same both ways,
// and is left to the following-error check.
type freezeWatch struct {
	position int32
	target   int64 // the latest sent
	anchor   int64 // the target when position last changed, or was last confirmed
	same     int   // samples since then
	suspect  bool  // the position should be read
	moved    float64
	doubted  int  // samples since a reading disagreed by moved counts; 0 if none did
	stuck    bool // lasts through resets, until position changes
}

const (
	freezeSamples = 8  // of an unchanged position before it is suspect
	freezeTravel  = 16 // counts that the target must have moved meanwhile
	freezeGrace   = 3  // samples in which the PDO may catch up with a reading
)

func (w *freezeWatch) watch(a *drives.Axis, position int32) {
	if position != w.position {
		*w = freezeWatch{position: position, target: w.target, anchor: w.target}
		return
	}
	if w.doubted > 0 {
		if w.doubted++; w.doubted > freezeGrace {
			w.stuck, w.doubted = true, 0
			a.Fail(drives.Problem{Code: drives.FeedbackFrozen, Value: w.moved * a.Drive.Sign / a.Drive.CountsPerUnit})
		}
	}
	if w.same++; w.same >= freezeSamples && w.target != w.anchor && a.State == drives.Following &&
		math.Abs(a.Distance(float64(w.anchor), float64(w.target))) > freezeTravel {
		w.suspect, w.same, w.anchor = true, 0, w.target
	}
}

func (w *freezeWatch) compare(a *drives.Axis, actual int32) {
	if moved := a.Distance(float64(w.position), float64(actual)); math.Abs(moved) > freezeTravel/2 && w.doubted == 0 {
		w.moved, w.doubted = moved, 1
	}
}
