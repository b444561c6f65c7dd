package control

import "armd/internal/drives"

// Traffic is a frame that was received before a cycle, or sent by it. It is plain data.
type Traffic struct {
	Frame drives.Frame
	Cycle uint32 // the low bits of that cycle's Status.Cycles
	Bus   uint8
	Sent  bool
}

// A TrafficLog takes frames, and may drop them. It must not keep the pointer.
type TrafficLog interface{ Push(*Traffic) bool }

// LogTraffic gives the last cycle's frames to a log: those received, then those sent.
func (c *Core) LogTraffic(log TrafficLog) {
	for b := range c.cfg.Drives.Buses {
		in := &c.In.Frames[b]
		c.logFrames(log, in.Frames[:min(max(in.N, 0), len(in.Frames))], b, false)
	}
	for b := range c.cfg.Drives.Buses {
		c.logFrames(log, c.Out[b].Frames[:c.Out[b].N], b, true)
	}
}

func (c *Core) logFrames(log TrafficLog, frames []drives.Frame, bus int, sent bool) {
	t := &c.traffic
	t.Cycle, t.Bus, t.Sent = uint32(c.status.Cycles), uint8(bus), sent
	for i := range frames {
		t.Frame = frames[i]
		log.Push(t)
	}
}

// A TrafficList is a TrafficLog that grows, for use outside the core.
type TrafficList []Traffic

// Push implements TrafficLog.
func (l *TrafficList) Push(t *Traffic) bool {
	*l = append(*l, *t)
	return true
}
