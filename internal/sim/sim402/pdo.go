package sim402

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/eds"
)

const (
	pdoCount     = 4
	maxMapped    = 8
	rpdoSettings = 0x1400
	tpdoSettings = 0x1800
	mapOffset    = 0x200 // from a PDO's settings to its map

	pdoOff = 1 << 31 // in an identifier

	// Transmission types. Those up to lastSynchronous mean every nth SYNC.
	onChangeAtSync  = 0
	lastSynchronous = 240
	onVendorEvent   = 254
	onEvent         = 255

	lastDummy = 0x0007 // the data types up to this may be mapped as padding
)

// pdo is one PDO's settings, read out of the dictionary, and its state.
type pdo struct {
	on      bool
	id      uint32
	kind    uint8
	length  uint8
	count   int
	entries [maxMapped]*entry // nil for padding
	bits    [maxMapped]uint8
	inhibit time.Duration
	timer   time.Duration

	data    uint64 // an RPDO's that waits for SYNC, or what a TPDO last sent
	hasData bool
	syncs   uint8
	at      time.Duration // when an RPDO is late (0 until the first), or when a TPDO was last sent
}

func isPDOObject(index uint16) bool { return index >= rpdoSettings && index < 0x1C00 }

func (d *Drive) loadPDOs() {
	d.network.timedPDOs = false
	for k := range uint16(pdoCount) {
		r, t := &d.rpdos[k], &d.tpdos[k]
		*r, *t = d.loadPDO(rpdoSettings+k), d.loadPDO(tpdoSettings+k)
		if r.on && r.timer > 0 || t.on && t.kind > lastSynchronous {
			d.network.timedPDOs = true
		}
	}
}

func (d *Drive) loadPDO(settings uint16) pdo {
	id := d.find(settings, 1)
	if id == nil || id.value&pdoOff != 0 || d.network.state != operational {
		return pdo{}
	}
	p := pdo{
		id:      uint32(id.value) & 0x7FF,
		kind:    uint8(d.valueOf(settings, 2)),
		inhibit: time.Duration(d.valueOf(settings, 3)) * 100 * time.Microsecond,
		timer:   time.Duration(d.valueOf(settings, 5)) * time.Millisecond,
		count:   int(min(d.valueOf(settings+mapOffset, 0), maxMapped)),
	}
	bits := 0
	for i := range p.count {
		mapping := d.valueOf(settings+mapOffset, uint8(i+1))
		p.entries[i], p.bits[i] = d.find(uint16(mapping>>16), uint8(mapping>>8)), uint8(mapping)
		bits += int(p.bits[i])
	}
	p.on, p.length = bits > 0 && bits <= 64, uint8((bits+7)/8)
	return p
}

// checkPDO holds a master to the order of remapping: switch the PDO off, empty its map, fill it, count it, switch it on.
func (d *Drive) checkPDO(e *entry, value uint64) abort {
	settings := e.Index &^ mapOffset
	off := d.valueOf(settings, 1)&pdoOff != 0
	if e.Index == settings {
		return checkSetting(e, value, off)
	}
	switch {
	case !off || e.Sub > 0 && d.valueOf(e.Index, 0) != 0:
		return abortUnsupported
	case e.Sub > 0 && value == 0:
		return 0
	case e.Sub > 0:
		return d.checkMapping(settings, value)
	case value > maxMapped:
		return abortMapTooLong
	}
	var bits uint64
	for sub := range uint8(value) {
		mapping := d.valueOf(e.Index, sub+1)
		if code := d.checkMapping(settings, mapping); code != 0 {
			return code
		}
		bits += mapping & 0xFF
	}
	if bits > 64 {
		return abortMapTooLong
	}
	return 0
}

func checkSetting(e *entry, value uint64, off bool) abort {
	const longID = 0x3FFF_F800
	switch {
	case e.Sub == 1 && value&longID != 0,
		e.Sub == 1 && !off && value&pdoOff == 0 && value&0x7FF != e.value&0x7FF,
		e.Sub == 2 && value > lastSynchronous && value < onVendorEvent,
		e.Sub == 3 && !off:
		return abortValue
	}
	return 0
}

func (d *Drive) checkMapping(settings uint16, mapping uint64) abort {
	index, bits, receives := uint16(mapping>>16), int(mapping&0xFF), settings < tpdoSettings
	if receives && index > 0 && index <= lastDummy && bits == 8*eds.DataType(index).Size() {
		return 0
	}
	e := d.find(index, uint8(mapping>>8))
	switch {
	case e == nil:
		return abortNoObject
	case !e.Mappable || bits != 8*e.size, receives && !e.Access.Writable(), !receives && !e.Access.Readable():
		return abortUnmappable
	}
	return 0
}

func (d *Drive) receivePDO(f *drives.Frame) {
	for i := range d.rpdos {
		p := &d.rpdos[i]
		if !p.on || p.id != f.ID {
			continue
		}
		if f.Len < p.length {
			d.complain(emcyPDOShort)
			return
		}
		if f.Len > p.length {
			d.complain(emcyPDOLong)
		}
		if p.timer > 0 {
			p.at = d.now + p.timer
		}
		if p.data, p.hasData = le.Uint64(f.Data[:]), true; p.kind > lastSynchronous {
			p.unpack()
			d.obey()
		}
	}
}

// receiveSync takes up what the RPDOs have brought since the last SYNC, and samples the TPDOs.
func (d *Drive) receiveSync(f *drives.Frame) {
	if d.network.state != operational {
		return
	}
	if counted := d.syncOverflow.value > 1; f.Len > 1 || counted != (f.Len == 1) {
		d.complain(emcySyncLength)
		return
	}
	if period := time.Duration(d.syncPeriod.value) * time.Microsecond; period > 0 && d.has(drives.SyncTimeout) {
		d.network.syncBy = d.now + period*3/2
	}
	d.motion.syncAt = d.now
	d.joint.Advance(d.now)
	for i := range d.rpdos {
		if p := &d.rpdos[i]; p.hasData {
			p.unpack()
		}
	}
	d.obey()
	d.takeTarget()
	d.publish()
	for i := range d.tpdos {
		p := &d.tpdos[i]
		if !p.on || p.kind > lastSynchronous {
			continue
		}
		data := d.pack(p)
		if p.syncs++; p.syncs >= p.kind && (p.kind != onChangeAtSync || !p.hasData || data != p.data) {
			d.sendPDO(p, data)
		}
	}
}

func (d *Drive) runTimedPDOs() {
	d.publish()
	for i := range pdoCount {
		d.watch(&d.rpdos[i].at, emcyPDOLate)
		p := &d.tpdos[i]
		if !p.on || p.kind <= lastSynchronous {
			continue
		}
		data, since := d.pack(p), d.now-p.at
		if !p.hasData || since >= p.inhibit && (data != p.data || p.timer > 0 && since >= p.timer) {
			d.sendPDO(p, data)
		}
	}
}

func (d *Drive) sendPDO(p *pdo, data uint64) {
	p.data, p.hasData, p.syncs, p.at = data, true, 0, d.now
	if d.has(drives.PaddedPDO) {
		d.send(p.id, 8, data)
	} else {
		d.send(p.id, p.length, data)
	}
}

func (p *pdo) unpack() {
	data := p.data
	for i, e := range p.entries[:p.count] {
		if e != nil {
			e.set(int64(data))
		}
		data >>= p.bits[i]
	}
	p.hasData = false
}

func (d *Drive) pack(p *pdo) (data uint64) {
	var shift uint8
	for i, e := range p.entries[:p.count] {
		switch {
		case e == d.actual && d.frozen:
			data |= d.frozenPosition << shift
		case e != nil:
			data |= e.value << shift
		}
		shift += p.bits[i]
	}
	return data
}
