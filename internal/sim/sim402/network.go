package sim402

import (
	"time"

	"armd/internal/drives"
)

// Identifiers, to which all but the first add the node id.
const (
	idNMT        = 0x000
	idSDOReply   = 0x580
	idSDORequest = 0x600
	idHeartbeat  = 0x700
)

// nmtState has the values that heartbeats carry.
type nmtState uint8

const (
	booting        nmtState = 0x00
	stopped        nmtState = 0x04
	operational    nmtState = 0x05
	preOperational nmtState = 0x7F
)

const (
	resetNodeTime          = 50 * time.Millisecond
	resetCommunicationTime = 5 * time.Millisecond
)

// Emergency codes.
const (
	emcyCleared        = 0x0000
	emcyOverCurrent    = 0x2310
	emcyHardware       = 0x5000
	emcyCommunication  = 0x8100
	emcyHeartbeat      = 0x8130
	emcyPDOShort       = 0x8210
	emcyPDOLong        = 0x8220
	emcySyncLength     = 0x8240
	emcyPDOLate        = 0x8250
	emcyFollowingError = 0x8611
)

// network is the drive's NMT state and the watch that it keeps on its master.
type network struct {
	state       nmtState
	bootAt      time.Duration
	heartbeatAt time.Duration
	consumers   [4]consumer
	guardBy     time.Duration // 0 until the first guard request
	guardToggle uint64
	syncBy      time.Duration // 0 unless it has a SYNC timeout, and has seen a SYNC
	timedPDOs   bool          // some PDO needs attention between SYNCs
	complaint   uint16        // the last warning sent, which is not repeated
}

// consumer is one entry of object 0x1016.
type consumer struct {
	node     uint32
	timeout  time.Duration
	deadline time.Duration // 0 until the first heartbeat
}

func (d *Drive) resetNode(takes time.Duration) {
	d.restore(0xFFFF)
	d.enter(notReady)
	d.resetMotion()
	d.resetCommunication(takes)
}

// resetCommunication leaves the application's objects, such as an old target or a fault, as they are.
func (d *Drive) resetCommunication(takes time.Duration) {
	register := d.errorRegister.value
	d.restore(0x1FFF)
	if d.power.state.faulty() {
		d.errorRegister.value = register
	}
	if d.has(drives.SlowBoot) {
		takes = slowBootTime
	}
	d.network = network{state: booting, bootAt: d.now + takes}
	d.sdo.transfer = transfer{}
	d.loadConsumers()
	d.loadPDOs()
}

func (d *Drive) receiveNMT(f *drives.Frame) {
	if f.Len != 2 || f.Data[1] != 0 && f.Data[1] != d.config.Node {
		return
	}
	if d.network.state == booting && f.Data[0] < 0x81 {
		return
	}
	switch f.Data[0] {
	case 0x01:
		if !d.has(drives.StandingError) {
			d.setNMT(operational)
		}
	case 0x02:
		d.abandon(emcyCommunication)
		d.setNMT(stopped)
	case 0x80:
		d.setNMT(preOperational)
	case 0x81:
		d.resetNode(resetNodeTime)
	case 0x82:
		d.abandon(emcyCommunication)
		d.resetCommunication(resetCommunicationTime)
	}
}

func (d *Drive) setNMT(state nmtState) {
	if state != d.network.state {
		d.network.state = state
		d.loadPDOs()
	}
}

func (d *Drive) runNetwork() {
	n := &d.network
	if n.state == booting {
		if d.now >= n.bootAt {
			d.send(idHeartbeat+uint32(d.config.Node), 1, uint64(booting))
			if n.state = preOperational; d.has(drives.StandingError) {
				d.emergency(emcyHardware)
			}
		}
		return
	}
	if every := time.Duration(d.heartbeatTime.value) * time.Millisecond; every > 0 && d.now >= n.heartbeatAt {
		d.send(idHeartbeat+uint32(d.config.Node), 1, uint64(n.state))
		n.heartbeatAt = max(n.heartbeatAt+every, d.now+every/2)
	}
	for i := range n.consumers {
		d.watch(&n.consumers[i].deadline, emcyHeartbeat)
	}
	d.watch(&n.guardBy, emcyHeartbeat)
	if n.syncBy != 0 && d.now > n.syncBy && n.state == operational {
		n.syncBy = 0
		d.emergency(emcyCommunication)
		d.setNMT(preOperational) // and the motor goes on as it was
	}
}

// watch acts on a deadline that has passed, once. A deadline of 0 is not armed.
func (d *Drive) watch(deadline *time.Duration, code uint16) {
	if *deadline != 0 && d.now > *deadline {
		*deadline = 0
		d.loseMaster(code)
	}
}

func (d *Drive) loseMaster(code uint16) {
	if d.onLostLink.value != 1 || !d.power.state.hasTorque() {
		d.emergency(code) // otherwise the fault sends it
	}
	d.abandon(code)
	switch behaviour := d.errorBehaviour.value; {
	case behaviour == 0 && d.network.state == operational:
		d.setNMT(preOperational)
	case behaviour == 2:
		d.setNMT(stopped)
	}
}

func (d *Drive) loadConsumers() {
	for i := range d.network.consumers {
		value := d.valueOf(0x1016, uint8(i+1))
		d.network.consumers[i] = consumer{node: uint32(value >> 16 & 0xFF), timeout: time.Duration(value&0xFFFF) * time.Millisecond}
	}
}

// receiveHeartbeat arms a consumer or keeps it quiet. A boot-up message does neither.
func (d *Drive) receiveHeartbeat(f *drives.Frame) {
	if f.Len != 1 || nmtState(f.Data[0]) == booting {
		return
	}
	for i := range d.network.consumers {
		if c := &d.network.consumers[i]; c.timeout > 0 && c.node == f.ID-idHeartbeat {
			c.deadline = d.now + c.timeout
		}
	}
}

// answerGuard is node guarding, which a drive offers only while it sends no heartbeat.
func (d *Drive) answerGuard() {
	n := &d.network
	if d.heartbeatTime.value != 0 {
		return
	}
	d.send(idHeartbeat+uint32(d.config.Node), 1, n.guardToggle|uint64(n.state))
	n.guardToggle ^= 0x80
	if life := time.Duration(d.guardTime.value*d.lifeFactor.value) * time.Millisecond; life > 0 {
		n.guardBy = d.now + life
	}
}

// complain reports a frame that the drive cannot use, once for a run of them.
func (d *Drive) complain(code uint16) {
	if code != d.network.complaint {
		d.network.complaint = code
		d.emergency(code)
	}
}

func (d *Drive) emergency(code uint16) {
	if code == emcyCleared {
		d.errorRegister.value = 0
	} else {
		d.errorRegister.value |= registerBits(code)
		d.errorCount.value, d.lastError.value = 1, uint64(code)
	}
	if id := d.emcyID.value; id&pdoOff == 0 && d.network.state != stopped && d.network.state != booting {
		d.send(uint32(id)&0x7FF, 8, uint64(code)|d.errorRegister.value<<16)
	}
}

func registerBits(code uint16) uint64 {
	const generic, current, communication, profile = 0x01, 0x02, 0x10, 0x20
	switch code >> 8 {
	case 0x23:
		return generic | current
	case 0x81, 0x82:
		return generic | communication
	}
	return generic | profile
}
