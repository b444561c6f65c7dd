package cia402

import (
	"encoding/binary"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// receivePDO takes the drive's statusword and position.
func (n *node) receivePDO(f *drives.Frame) drives.Verdict {
	switch {
	case n.stage < starting:
		return drives.Foreign // not our mapping yet
	case f.Len < pdoBytes || n.pdoLength != 0 && f.Len != n.pdoLength:
		return drives.Malformed
	case f.Len > pdoBytes:
		n.axis.Skipped |= padsPDO
	}
	n.pdoLength, n.stop.silent = f.Len, 0
	n.position = int32(binary.LittleEndian.Uint32(f.Data[2:]))
	n.samples++
	n.axis.Sample(float64(n.position))
	n.freeze.watch(n.axis, n.position)
	n.takeStatus(binary.LittleEndian.Uint16(f.Data[:]))
	return drives.Accepted
}

func (n *node) takeStatus(status uint16) {
	n.status, n.power, n.axis.Status = status, StateOf(status), uint32(status)
	if n.stage == running {
		n.stop.torque = n.power.hasTorque()
		n.judgeStatus()
	}
}

// follows reports whether an operating drive confirms that it follows its targets, or need not.
func (n *node) follows() bool { return n.status&bitFollowing != 0 || n.axis.Drive.AcceptNoFollowBit }

// judgeStatus compares the drive's state with what it was told.
func (n *node) judgeStatus() {
	a := n.axis
	wanted := a.Request >= drives.Follow && !n.dropped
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
	case n.follows():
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

// addTarget sends this cycle's controlword and target.
func (n *node) addTarget(now time.Duration, out *drives.Outbox) {
	if n.axis.Request == drives.Home && n.homing.stage == notHoming && !n.dropped {
		n.enterHoming(leavingMode, now)
	}
	// On the way into homing the drive still follows, and would creep after a target that trails its sag.
	if n.homing.stage == notHoming || n.homing.stage >= searching {
		n.freeze.target = int64(n.axis.Target())
	}
	f := out.Next()
	f.ID, f.Len = canopen.IDRPDO+uint32(n.id), pdoBytes
	binary.LittleEndian.PutUint16(f.Data[:], n.controlword())
	binary.LittleEndian.PutUint32(f.Data[2:], uint32(n.freeze.target))
}

func (n *node) controlword() uint16 {
	switch want := n.axis.Request; {
	case n.stage == clearing:
		return n.clearingWord()
	case want == drives.SwitchOff || n.stop.release:
		return disableVoltage
	case want == drives.Settle && (n.power == Operating || n.power == SwitchedOn):
		return switchOn
	case want < drives.Follow || n.dropped:
		return quickStop
	case n.watchdog != armed:
		return disableVoltage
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
