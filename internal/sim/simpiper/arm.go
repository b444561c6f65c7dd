// Package simpiper simulates AgileX's Piper with firmware S-V1.8-8: a controller that reports on its own clock,
// six joints and a gripper.
//
// It is written from the protocol and shares no code with armd's master. Where the arm's behaviour is not known,
// it takes the less forgiving one. Only New and Add allocate; the rest may run in the core.
package simpiper

import (
	"encoding/binary"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

const (
	reportPeriod = 5003 * time.Microsecond // its clock is not the host's
	gripper      = 6                       // its place after the joints
	firmware     = "H-V1.2-1" + "10\x00\x00\x00\x00\x00\x00" + "ARM_MC\x00\x00" + "S-V1.8-8" + "250101\x00\x00"
)

var be = binary.BigEndian

// Arm is the controller in the arm.
type Arm struct {
	port     *wire.Port
	joints   [gripper + 1]*Joint
	reportAt time.Duration
	reports  int

	volatile
}

// volatile is what a restart forgets.
type volatile struct {
	control, move uint8
	follower      bool
	stopped       bool
	ignores       int // enables, as it does the first after a reset
	asked         int // times for its firmware, which it names only at the second
	toName        int // frames of that still to send
}

// New returns a controller in standby. Its port must be attached to it.
func New(port *wire.Port) *Arm { return &Arm{port: port} }

// Add puts a joint or the gripper on the controller. Its port carries that joint's own reports.
func (a *Arm) Add(config drives.Drive, joint *plant.Joint, port *wire.Port) *Joint {
	j := &Joint{arm: a, config: config, joint: joint, port: port, supplied: true}
	a.joints[config.Node-1] = j
	return j
}

// Receive implements [wire.Node].
func (a *Arm) Receive(now time.Duration, f *drives.Frame) {
	if f.Len != 8 || f.Flags != 0 {
		return
	}
	switch d := &f.Data; f.ID {
	case 0x150:
		a.stop(d[0])
	case 0x151:
		a.control, a.move, a.follower = d[0], d[1], d[3] == 0xAD
	case 0x155, 0x156, 0x157:
		if first := 2 * (f.ID - 0x155); a.control == 1 && a.move == 1 && a.follower {
			a.joints[first].aim(int32(be.Uint32(d[:])))
			a.joints[first+1].aim(int32(be.Uint32(d[4:])))
		}
	case 0x159:
		if g := a.joints[gripper]; g != nil {
			g.grip(int32(be.Uint32(d[:])), be.Uint16(d[4:]), d[6], d[7] == 0xAE)
		}
	case 0x471:
		if d[1] == 2 && a.ignores > 0 {
			a.ignores--
			return
		}
		a.each(d[0], func(j *Joint) { j.setEnabled(d[1] == 2) })
	case 0x472:
		a.each(d[0], func(j *Joint) { j.reportLimits(now) })
	case 0x475:
		a.each(d[0], func(j *Joint) { j.configure(d[1] == 0xAE, d[5] == 0xAE) })
	case 0x4AF:
		if a.asked++; a.asked > 1 {
			a.toName = len(firmware) / 8
		}
	}
}

// each acts on one joint, or with 7 on all, as far as the controller reaches them.
func (a *Arm) each(which uint8, act func(*Joint)) {
	for i, j := range a.joints[:gripper] {
		if (which == 7 || int(which) == i+1) && !j.port.Unplugged {
			act(j)
		}
	}
}

func (a *Arm) stop(code uint8) {
	switch code {
	case 1:
		a.stopped = true
	case 2:
		a.control, a.stopped, a.ignores = 0, false, 1
		for _, j := range a.joints[:gripper] {
			j.setEnabled(false)
		}
	}
}

func (a *Arm) advance(now time.Duration) {
	if now < a.reportAt {
		return
	}
	a.reportAt = max(a.reportAt+reportPeriod, now+reportPeriod/2)
	a.reports++
	var state, unlinked uint64
	for i, j := range a.joints[:gripper] {
		switch {
		case !j.linked():
			state, unlinked = 5, unlinked|1<<i
		case j.faults != 0:
			state = 9
		}
		j.report(now, a.reports)
	}
	if a.stopped {
		state = 1
	}
	send(a.port, now, 0x2A1, uint64(a.control)<<56|state<<48|uint64(a.move)<<40|unlinked)
	for i := range uint32(3) {
		send(a.port, now, 0x2A2+i, 0) // the pose is not simulated, but takes its time on the bus
		send(a.port, now, 0x2A5+i, uint64(uint32(a.joints[2*i].reading))<<32|uint64(uint32(a.joints[2*i+1].reading)))
	}
	if g := a.joints[gripper]; g != nil {
		g.reportGrip(now)
	}
	if a.toName > 0 {
		f := drives.Frame{ID: 0x4AF, Len: 8}
		copy(f.Data[:8], firmware[len(firmware)-8*a.toName:])
		a.port.Send(now, f)
		a.toName--
	}
}

func send(port *wire.Port, now time.Duration, id uint32, payload uint64) {
	f := drives.Frame{ID: id, Len: 8}
	be.PutUint64(f.Data[:], payload)
	port.Send(now, f)
}
