package cia402

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// master runs one bus: SYNC, its own heartbeat, and a node for each drive.
type master struct {
	nodes  []node
	byID   [canopen.MaxNode + 1]*node
	id     uint8
	listen time.Duration // how long the bus must be free of other masters before a drive is reset
	beat   time.Duration

	withholding bool // a drive is left to its watchdog
	started     bool
	quietUntil  time.Duration
	nextBeat    time.Duration
	turn        int // the node that is first to the spare bus time, so that none starves
}

func newMaster(cfg *drives.Config, bus *drives.Bus, axes []*drives.Axis) drives.Master {
	m := &master{
		nodes:  make([]node, len(axes)),
		id:     bus.MasterNode,
		listen: 20*time.Millisecond + 2*cfg.Period,
		beat:   signOfLife(cfg) - cfg.Period/2, // so that jitter does not put it off by a cycle
	}
	for i, a := range axes {
		m.nodes[i] = newNode(cfg, a)
		m.byID[a.Drive.Node] = &m.nodes[i]
	}
	return m
}

// signOfLife is how often armd sends its heartbeat or a guard request. It is frequent so that
// a stalled host has nearly the whole watchdog time to come back.
func signOfLife(cfg *drives.Config) time.Duration {
	return max(min(cfg.Watchdog/10, 10*time.Millisecond), cfg.Period)
}

// Receive implements [drives.Master].
func (m *master) Receive(now time.Duration, f *drives.Frame) drives.Verdict {
	if f.Flags&drives.FD != 0 {
		return drives.Foreign
	}
	verdict := m.route(now, f)
	if verdict == drives.Rival {
		m.started, m.quietUntil = true, now+m.listen
	}
	return verdict
}

func (m *master) route(now time.Duration, f *drives.Frame) drives.Verdict {
	n := m.byID[f.ID&canopen.NodeMask]
	if n == nil {
		return m.judgeStranger(f)
	}
	switch f.ID &^ canopen.NodeMask {
	case canopen.IDTPDO:
		return n.receivePDO(f)
	case canopen.IDHeartbeat:
		if n.stage == booting && !m.hasBus(now) {
			return drives.Accepted // another master may have reset it, and be about to set it up
		}
		n.boot.hear(now)
		return n.receiveHeartbeat(now, f)
	case canopen.IDEmergency:
		return n.receiveEmergency(f)
	case canopen.IDSDOReply:
		if f.Len != 8 {
			return drives.Malformed
		}
		n.boot.hear(now)
		n.sdo.Receive(f)
		return drives.Accepted
	case canopen.IDRPDO:
		return rivalIf(f.Len >= 2)
	case canopen.IDSDO:
		return rivalIf(canopen.IsWriteRequest(f)) // a tool may read
	}
	return drives.Foreign
}

// hasBus reports whether the master has listened for long enough without hearing another.
func (m *master) hasBus(now time.Duration) bool { return m.started && now >= m.quietUntil }

// judgeStranger looks at a frame whose identifier names none of the drives.
func (m *master) judgeStranger(f *drives.Frame) drives.Verdict {
	switch f.ID {
	case canopen.IDSync:
		return rivalIf(f.Len <= 1)
	case canopen.IDHeartbeat + uint32(m.id):
		return rivalIf(f.Len == 1)
	case canopen.IDNMT:
		command, to := f.Data[0], f.Data[1]
		known := command == canopen.Start || command == canopen.Stop ||
			command >= canopen.EnterPreOperational && command <= canopen.ResetCommunication
		return rivalIf(f.Len == 2 && known && (to == 0 || to <= canopen.MaxNode && m.byID[to] != nil))
	}
	return drives.Foreign
}

func rivalIf(commands bool) drives.Verdict {
	if commands {
		return drives.Rival
	}
	return drives.Foreign
}

// Send implements [drives.Master].
func (m *master) Send(now time.Duration, out *drives.Outbox, spare *drives.Spare) {
	if !m.started {
		m.started, m.quietUntil = true, now+m.listen
	}
	var cyclic, watching, chores, starved bool
	for i := range m.nodes {
		n := &m.nodes[i]
		if n.axis.TakeRestart() {
			n.restart()
		}
		if n.stage == running {
			n.watchStop(now)
		}
		if n.stage >= clearing {
			n.addTarget(now, out)
			spare.Charge(drives.FrameBits(pdoBytes) + drives.FrameBits(int(n.pdoLength)))
		}
		cyclic = cyclic || n.stage >= starting
		watching = watching || n.stage >= settingUp
		chores = chores || n.hasChores(m.withholding)
		starved = starved || n.stop.starved
	}
	m.withholding = starved && m.needsWithholding()
	if cyclic {
		out.Add(drives.Frame{ID: canopen.IDSync})
		spare.Charge(drives.FrameBits(0))
	}
	if watching {
		m.feedWatchdogs(now, out, spare)
	}
	if chores {
		m.turn = (m.turn + 1) % len(m.nodes)
		for i := range m.nodes {
			m.nodes[(m.turn+i)%len(m.nodes)].doChores(now, m.hasBus(now), m.withholding, out, spare)
		}
	}
}

func (m *master) feedWatchdogs(now time.Duration, out *drives.Outbox, spare *drives.Spare) {
	if now >= m.nextBeat && !m.withholding {
		out.Add(canopen.Heartbeat(m.id))
		spare.Charge(drives.FrameBits(1))
		m.nextBeat = now + m.beat
	}
	for i := range m.nodes {
		if n := &m.nodes[i]; n.axis.Drive.NodeGuarding && n.stage >= starting && !n.stop.starved && now >= n.nextGuard {
			out.Add(canopen.GuardRequest(n.id))
			spare.Charge(2 * drives.FrameBits(1))
			n.nextGuard = now + m.beat
		}
	}
}
