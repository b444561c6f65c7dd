package cia402

import (
	"cmp"
	"math"
	"slices"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// setup walks a plan and judges the drive's answers. It knows nothing of frames or time, so the offline check of
// a device file runs the very same rules.
type setup struct {
	plan  plan
	drive *drives.Drive

	next     int
	choice   int           // how many of the step's values the drive has refused
	refusal  canopen.Abort // of the first of them
	size     uint8         // to write in place of the step's, which the drive has refused; or 0
	pdoID    uint32        // as last read; pdoOff if the PDO does not exist
	rangeMin int32
	fixed    canopen.Object // the last write that was excused as read-only
	refused  canopen.Object // the last write that was left out, which needs no read-back

	// What it has learnt.
	skipped          uint32
	wrap             drives.Range
	units            units
	onLostMaster     uint32
	holdsInQuickStop bool // it keeps its torque at the end of a quick stop
	modeShown        bool
}

func newSetup(cfg *drives.Config, d *drives.Drive) setup {
	return setup{plan: newPlan(cfg, d), drive: d}
}

func (s *setup) rewind() { *s = setup{plan: s.plan, drive: s.drive} }

// A transfer is a write if it has a size, and else a read.
type transfer struct {
	object canopen.Object
	size   uint8
	value  uint32
}

// pending is the transfer to make now; ok is false when the plan is done.
func (s *setup) pending() (t transfer, ok bool) {
	for ; s.next < len(s.plan); s.next++ {
		st := &s.plan[s.next]
		t = transfer{st.object, cmp.Or(s.size, st.size), s.wanted(st)}
		switch st.action {
		case write:
		case disablePDO:
			if t.value = s.pdoID | pdoOff; t.value == s.pdoID {
				continue
			}
		case enablePDO:
			t.value |= s.pdoID & pdoNoRemote
		case writeRate:
			if t.value = s.rate(st.object); t.value == 0 {
				continue
			}
		default:
			if t.size = 0; st.action == verify && st.object == s.refused {
				continue
			}
		}
		return t, true
	}
	if s.holdsInQuickStop && s.onLostMaster == lostMasterQuickStop {
		s.skipped |= holdsOnLostMaster
	}
	return transfer{}, false
}

func (s *setup) wanted(st *step) uint32 {
	if s.choice == 0 {
		return st.value
	}
	return st.others[s.choice-1]
}

func (s *setup) hasAnother(st *step) bool {
	return s.choice < len(st.others) && st.others[s.choice] != 0
}

// rate is the value for one of the homing speeds or the acceleration, or 0 if there is no right one.
// The cell's word on a unit counts before the drive's, since some drives store one and use another.
func (s *setup) rate(o canopen.Object) uint32 {
	d, h := s.drive, s.drive.Homing
	declared := s.units.declaredSpeed(d)
	unit := cmp.Or(h.SpeedUnit, declared)
	if declared != 0 && math.Abs(unit-declared) > 1e-6*unit {
		s.skipped |= disputesSpeedUnit
	}
	switch {
	case o == HomingAcceleration:
		// A drive that names no unit for it counts in its unit of speed each second.
		if unit = cmp.Or(h.AccelerationUnit, s.units.declaredAcceleration(d), unit); unit != 0 {
			return max(inUnit(d, h.Acceleration, unit), 1)
		}
	case unit == 0:
		s.skipped |= lacksSpeedUnit
	case inUnit(d, h.Speed, unit) == 0:
		s.skipped |= coarseSpeedUnit
	case o.Sub == 1:
		return inUnit(d, h.Speed, unit)
	default:
		return max(inUnit(d, h.CreepSpeed, unit), 1)
	}
	return 0
}

// answer judges the outcome of the pending transfer, and moves on unless there is a problem or another way to try.
func (s *setup) answer(value uint32, abort canopen.Abort) drives.Problem {
	st := &s.plan[s.next]
	var p drives.Problem
	switch value = canopen.Truncate(value, st.size); {
	case s.triesAgain(st, value, abort):
		return p
	case abort != 0:
		p = s.judgeAbort(st, abort)
	default:
		p = s.judgeValue(st, value)
	}
	if p.Code != drives.OK {
		p.Index, p.Sub = st.object.Index, st.object.Sub
		return p
	}
	if s.size = 0; st.action != write || st.others[0] == 0 || abort != 0 && s.refusal == 0 {
		s.choice, s.refusal = 0, 0
	}
	s.next++
	return p
}

// triesAgain turns to another size or value, if the drive has refused one and there is one left.
func (s *setup) triesAgain(st *step, value uint32, abort canopen.Abort) bool {
	// Some drives give a standard object another size. A value without a sign means the same in each that holds it.
	wider := 2 * cmp.Or(s.size, st.size)
	switch {
	case st.action == write && abort.WrongSize() && wider <= 4 && s.wanted(st) < 1<<(8*st.size-1):
		s.size = wider
	case !s.hasAnother(st) || abort.Absent() || abort == canopen.AbortTimeout:
		return false
	case st.action == write && abort != 0:
		s.choice, s.refusal = s.choice+1, cmp.Or(s.refusal, abort)
	case st.action == verify && abort == 0 && value != s.wanted(st):
		s.choice, s.next = s.choice+1, s.next-1
	default:
		return false
	}
	return true
}

func (s *setup) judgeAbort(st *step, abort canopen.Abort) drives.Problem {
	switch {
	case abort == canopen.AbortTimeout:
	case st.action == checkPresent && !abort.Absent():
		return drives.Problem{}
	case st.need == unlessFixed && abort == canopen.AbortReadOnly, s.refusal != 0 && st.action == write:
		s.fixed = st.object // it may hold a value that serves
		return drives.Problem{}
	case st.need == optional, abort.Absent() && (st.need == ifPresent || st.need == guardIfPresent || st.need == unlessFixed && st.lack != 0):
		s.leaveOut(st, st.lack)
		return drives.Problem{}
	case st.need == guard || st.need == guardIfPresent:
		return s.noWatchdog(st, abort)
	}
	return drives.Problem{Code: drives.SetupRefused, Detail: uint32(abort)}
}

func (s *setup) leaveOut(st *step, lack uint32) {
	s.skipped |= lack
	s.refused = st.object
	if st.action == readPDO {
		s.pdoID = pdoOff
	}
}

func (s *setup) noWatchdog(st *step, abort canopen.Abort) drives.Problem {
	if !s.drive.AcceptNoWatchdog {
		return drives.Problem{Code: drives.NoWatchdog, Detail: uint32(abort)}
	}
	s.leaveOut(st, lacksWatchdog)
	return drives.Problem{}
}

func (s *setup) judgeValue(st *step, value uint32) drives.Problem {
	switch st.action {
	case verify:
		return s.judgeReadBack(st, value)
	case checkType:
		if profile := uint16(value); profile != Profile && profile != 0 {
			return drives.Problem{Code: drives.SetupMismatch, Detail: value}
		}
	case checkModes:
		if value == 0 { // no list; the mode display decides
			s.skipped |= st.lack
		} else if value&st.value != st.value {
			return drives.Problem{Code: drives.Unsupported, Detail: value}
		}
	case readMode:
		s.modeShown = value == st.value
	case readUnit:
		s.noteUnit(st.object, siUnit(value))
	case readPDO:
		s.pdoID = value
	case readRangeMin:
		s.rangeMin = int32(value)
	case readRangeMax:
		if top := int32(value); top > s.rangeMin && s.refused != PositionRange.At(1) {
			s.wrap = drives.Range{Min: float64(s.rangeMin), Span: float64(top) - float64(s.rangeMin) + 1}
		}
	case write, writeRate, checkPresent, disablePDO, enablePDO:
	}
	return drives.Problem{}
}

func (s *setup) noteUnit(o canopen.Object, u siUnit) {
	switch o {
	case PositionUnit:
		s.units.position = u
	case SpeedUnit:
		s.units.speed = u
	default:
		s.units.acceleration = u
	}
}

func (s *setup) judgeReadBack(st *step, value uint32) drives.Problem {
	if st.object == canopen.RPDOSettings.At(1) || st.object == canopen.TPDOSettings.At(1) {
		value &^= pdoNoRemote
	}
	fixed := st.object == s.fixed
	switch {
	case value == s.wanted(st), fixed && (value == st.value || value != 0 && slices.Contains(st.others[:], value)):
	case fixed && st.object == canopen.RPDOSettings.At(2):
		// Whatever its type, an RPDO is taken up: at the next SYNC, or as it arrives.
		if value > lastSyncType {
			s.skipped |= actsOnArrival
		}
	case st.need == guard || st.need == guardIfPresent:
		return s.noWatchdog(st, s.refusal)
	case fixed:
		return drives.Problem{Code: drives.SetupRefused, Detail: uint32(cmp.Or(s.refusal, canopen.AbortReadOnly))}
	default:
		return drives.Problem{Code: drives.SetupMismatch, Detail: value}
	}
	switch st.object {
	case QuickStopOption:
		s.holdsInQuickStop = value >= slowRampThenHold
	case ConnectionLost:
		s.onLostMaster = value
	}
	return drives.Problem{}
}

// positionRange is where the drive's count wraps: as it says itself, or else at 32 bits.
func (s *setup) positionRange() drives.Range {
	if s.wrap.Span != 0 {
		return s.wrap
	}
	return wrap32
}
