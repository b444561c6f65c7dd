package cia402

import (
	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// Dictionary stands in for a drive, for [Rehearse]. It answers [canopen.AbortNoData] for a value that it does not know.
type Dictionary interface {
	Read(o canopen.Object) (value uint32, abort canopen.Abort)
	Write(o canopen.Object, size uint8, value uint32) canopen.Abort
}

// A Rehearsal is how a drive's set-up would end.
type Rehearsal struct {
	Problem drives.Problem
	Skipped uint32           // as [drives.Axis.Skipped]
	Unknown []canopen.Object // objects whose values only the drive can tell, and which are taken to serve
}

// Rehearse runs a drive's set-up against a dictionary instead of the drive. It does not run in the core.
func Rehearse(cfg *drives.Config, joint int, dict Dictionary) (r Rehearsal) {
	d := &cfg.Drives[joint]
	s := newSetup(cfg, d)
	for t, ok := s.pending(); ok && r.Problem.Code == drives.OK; t, ok = s.pending() {
		if t.size != 0 {
			r.Problem = s.answer(0, dict.Write(t.object, t.size, t.value))
			continue
		}
		value, abort := dict.Read(t.object)
		if action := s.plan[s.next].action; abort == canopen.AbortNoData {
			value, abort = t.value, 0
			if action == verify || action == checkModes || action == readUnit {
				r.Unknown = append(r.Unknown, t.object)
			}
		}
		r.Problem = s.answer(value, abort)
	}
	r.Problem.Joint, r.Problem.Bus = uint8(joint), uint8(d.Bus)
	r.Skipped = s.skipped
	return r
}
