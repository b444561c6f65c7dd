package cia402

import (
	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// setup walks a plan and judges the drive's answers. It knows nothing of frames or time, so the offline check of
// a device file runs the very same rules.
type setup struct {
	plan       plan
	acceptRisk bool // of a drive with no watchdog

	next     int
	skipped  uint32
	wrap     drives.Range
	pdoID    uint32 // as last read; pdoOff if the PDO does not exist
	rangeMin int32
	fixed    canopen.Object // the last write that was excused as read-only
	refused  canopen.Object // the last write that was left out, which needs no read-back
}

func newSetup(cfg *drives.Config, d *drives.Drive) setup {
	return setup{plan: newPlan(cfg, d), acceptRisk: d.AcceptNoWatchdog}
}

func (s *setup) rewind() { *s = setup{plan: s.plan, acceptRisk: s.acceptRisk} }

// pending is the transfer to make now, as a write or a read; nil when the plan is done.
func (s *setup) pending() (st *step, writes bool, value uint32) {
	for ; s.next < len(s.plan); s.next++ {
		st = &s.plan[s.next]
		switch {
		case st.action == disablePDO && s.pdoID&pdoOff != 0, st.action == verify && st.object == s.refused:
		case st.action == disablePDO:
			return st, true, s.pdoID | pdoOff
		case st.action == enablePDO:
			return st, true, st.value | s.pdoID&pdoNoRemote
		default:
			return st, st.action == write, st.value
		}
	}
	return nil, false, 0
}

// answer judges the outcome of the pending transfer, and moves on unless there is a problem.
func (s *setup) answer(value uint32, abort canopen.Abort) drives.Problem {
	st := &s.plan[s.next]
	var p drives.Problem
	if abort != 0 {
		p = s.judgeAbort(st, abort)
	} else {
		p = s.judgeValue(st, canopen.Truncate(value, st.size))
	}
	if p.Code == drives.OK {
		s.next++
		return p
	}
	p.Index, p.Sub = st.object.Index, st.object.Sub
	return p
}

func (s *setup) judgeAbort(st *step, abort canopen.Abort) drives.Problem {
	switch {
	case abort == canopen.AbortTimeout:
	case st.need == unlessFixed && abort == canopen.AbortReadOnly:
		s.fixed = st.object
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
	if !s.acceptRisk {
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
	case confirmMode:
		if value != st.value {
			return drives.Problem{Code: drives.Unsupported, Detail: value}
		}
	case readPDO:
		s.pdoID = value
	case readRangeMin:
		s.rangeMin = int32(value)
	case readRangeMax:
		if top := int32(value); top > s.rangeMin && s.refused != PositionRange.At(1) {
			s.wrap = drives.Range{Min: float64(s.rangeMin), Span: float64(top) - float64(s.rangeMin) + 1}
		}
	case write, disablePDO, enablePDO:
	}
	return drives.Problem{}
}

func (s *setup) judgeReadBack(st *step, value uint32) drives.Problem {
	if st.object == canopen.RPDOSettings.At(1) || st.object == canopen.TPDOSettings.At(1) {
		value &^= pdoNoRemote
	}
	switch {
	case value == st.value:
		return drives.Problem{}
	case st.need == guard || st.need == guardIfPresent:
		return s.noWatchdog(st, 0)
	case st.object == s.fixed:
		return drives.Problem{Code: drives.SetupRefused, Detail: uint32(canopen.AbortReadOnly)}
	}
	return drives.Problem{Code: drives.SetupMismatch, Detail: value}
}

// positionRange is where the drive's count wraps: as it says itself, or else at 32 bits.
func (s *setup) positionRange() drives.Range {
	if s.wrap.Span != 0 {
		return s.wrap
	}
	return wrap32
}

// Dictionary stands in for a drive, for [Rehearse].
type Dictionary interface {
	Read(o canopen.Object) (value uint32, abort canopen.Abort)
	Write(o canopen.Object, size uint8, value uint32) canopen.Abort
}

// Rehearse runs a drive's set-up against a dictionary instead of the drive. It returns the problem that would
// end it, and the bits of [drives.Axis.Skipped]. It does not run in the core.
func Rehearse(cfg *drives.Config, joint int, dict Dictionary) (p drives.Problem, skipped uint32) {
	d := &cfg.Drives[joint]
	s := newSetup(cfg, d)
	for st, writes, value := s.pending(); st != nil && p.Code == drives.OK; st, writes, value = s.pending() {
		if writes {
			p = s.answer(0, dict.Write(st.object, st.size, value))
		} else {
			p = s.answer(dict.Read(st.object))
		}
	}
	p.Joint, p.Bus = uint8(joint), uint8(d.Bus)
	return p, s.skipped
}
