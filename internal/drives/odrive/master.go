package odrive

import (
	"time"

	"armd/internal/drives"
)

// listenTime is how long the bus must be free of other masters before a drive is touched.
const listenTime = 20 * time.Millisecond

// master runs one bus.
type master struct {
	nodes []node
	byID  [maxNode + 1]*node

	listen     time.Duration
	started    bool
	quietUntil time.Duration
}

func newMaster(cfg *drives.Config, _ *drives.Bus, axes []*drives.Axis) drives.Master {
	m := &master{nodes: make([]node, len(axes)), listen: listenTime + 2*cfg.Period}
	for i, a := range axes {
		m.nodes[i] = node{axis: a, cfg: cfg, id: a.Drive.Node, firmware: firmwareOf(a.Drive.Variant)}
		m.byID[a.Drive.Node] = &m.nodes[i]
	}
	return m
}

// Receive implements [drives.Master].
func (m *master) Receive(now time.Duration, f *drives.Frame) drives.Verdict {
	id := f.ID >> commandBits // remote and extended frames keep their flags, and so name no node
	if id > maxNode || m.byID[id] == nil || f.Flags&drives.FD != 0 {
		return drives.Foreign
	}
	switch f.ID & commandMask {
	case cmdHeartbeat:
		return m.byID[id].receiveHeartbeat(now, f)
	case cmdEstimate:
		return m.byID[id].receiveEstimate(f)
	case cmdSetState, cmdSetMode, cmdSetPosition, cmdSetVelocity, cmdSetTorque:
		if f.Len < 4 {
			return drives.Malformed
		}
		m.quietUntil = now + m.listen
		return drives.Rival
	}
	return drives.Foreign
}

// Send implements [drives.Master]. All its frames are cyclic, so it needs no spare time.
func (m *master) Send(now time.Duration, out *drives.Outbox, _ *drives.Spare) {
	if !m.started {
		m.started, m.quietUntil = true, now+m.listen
	}
	for i := range m.nodes {
		n := &m.nodes[i]
		if n.axis.TakeRestart() {
			n.restart()
		}
		if n.stage == heard && now >= m.quietUntil {
			n.enter(disarming, now)
		}
		if n.talks() {
			out.Add(n.command(now))
		}
	}
	for i := range m.nodes {
		if n := &m.nodes[i]; n.talks() {
			out.Add(askEstimate(n.id))
		}
	}
}
