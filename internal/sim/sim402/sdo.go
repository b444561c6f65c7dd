package sim402

import (
	"slices"

	"armd/internal/drives"
)

// abort is an SDO abort code. Zero is success.
type abort uint32

const (
	abortToggle      abort = 0x0503_0000
	abortCommand     abort = 0x0504_0001
	abortUnsupported abort = 0x0601_0000
	abortWriteOnly   abort = 0x0601_0001
	abortReadOnly    abort = 0x0601_0002
	abortNoObject    abort = 0x0602_0000
	abortUnmappable  abort = 0x0604_0041
	abortMapTooLong  abort = 0x0604_0042
	abortConflict    abort = 0x0604_0043
	abortTooLong     abort = 0x0607_0012
	abortTooShort    abort = 0x0607_0013
	abortNoSub       abort = 0x0609_0011
	abortValue       abort = 0x0609_0030
	abortTooHigh     abort = 0x0609_0031
	abortTooLow      abort = 0x0609_0032
	abortCannotApply abort = 0x0800_0020
	abortState       abort = 0x0800_0022
)

// The top three bits of a request's first byte.
const (
	writeSegment = 0
	beginWrite   = 1
	beginRead    = 2
	readSegment  = 3
	abortRequest = 4
)

const (
	toggleBit   = 0x10
	segmentSize = 7
)

type sdoServer struct {
	transfer   transfer
	deafFor    int // requests still to be ignored
	obstructed uint16
	silently   bool
}

// transfer is a segmented read or write.
type transfer struct {
	entry        *entry // nil when there is none
	writing      bool
	toggle       byte
	data         [maxText]byte
	length, done int
}

func (d *Drive) receiveSDO(f *drives.Frame) {
	if f.Len != 8 || d.network.state == stopped {
		return
	}
	s := &d.sdo
	if s.deafFor > 0 {
		s.deafFor--
		return
	}
	command, index, sub := f.Data[0]>>5, le.Uint16(f.Data[1:]), f.Data[3]
	var code abort
	switch {
	case command == abortRequest:
		s.transfer.entry = nil
	case command == beginWrite && index == s.obstructed && index != 0:
		if !s.silently {
			code = abortCannotApply
		}
	case command == beginWrite || command == beginRead:
		code = d.beginTransfer((*[8]byte)(f.Data[:]), index, sub)
	case s.transfer.entry != nil:
		index, sub = s.transfer.entry.Index, s.transfer.entry.Sub
		code = d.continueTransfer((*[8]byte)(f.Data[:]))
	default:
		code = abortCommand
	}
	if code != 0 {
		s.transfer.entry = nil
		d.reply(0x80, index, sub, uint64(code))
	}
}

func (d *Drive) reply(command byte, index uint16, sub uint8, data uint64) {
	d.send(idSDOReply+uint32(d.config.Node), 8, uint64(command)|uint64(index)<<8|uint64(sub)<<24|data<<32)
}

func (d *Drive) beginTransfer(request *[8]byte, index uint16, sub uint8) abort {
	d.sdo.transfer = transfer{}
	e := d.find(index, sub)
	switch {
	case e == nil && d.hasIndex(index):
		return abortNoSub
	case e == nil:
		return abortNoObject
	case request[0]>>5 == beginRead:
		return d.beginRead(e)
	}
	return d.beginWrite(e, request)
}

func (d *Drive) beginRead(e *entry) abort {
	if !e.Access.Readable() {
		return abortWriteOnly
	}
	d.publish()
	t := &d.sdo.transfer
	if t.length = copy(t.data[:], e.text); e.size > 0 {
		le.PutUint64(t.data[:], e.value)
		t.length = e.size
	}
	if t.length >= 1 && t.length <= 4 {
		d.reply(0x43|byte(4-t.length)<<2, e.Index, e.Sub, uint64(le.Uint32(t.data[:])))
		return 0
	}
	t.entry = e
	d.reply(0x41, e.Index, e.Sub, uint64(t.length))
	return 0
}

func (d *Drive) beginWrite(e *entry, request *[8]byte) abort {
	expedited, sized := request[0]&2 != 0, request[0]&1 != 0
	switch {
	case !e.Access.Writable():
		return abortReadOnly
	case expedited:
		length := 4 - int(request[0]>>2&3)
		if !sized && e.size > 0 {
			length = min(e.size, 4)
		}
		if code := d.store(e, request[4:4+length]); code != 0 {
			return code
		}
	case sized && le.Uint32(request[4:]) > maxText:
		return abortTooLong
	default:
		d.sdo.transfer = transfer{entry: e, writing: true}
	}
	d.reply(0x60, e.Index, e.Sub, 0)
	return 0
}

func (d *Drive) continueTransfer(request *[8]byte) abort {
	t := &d.sdo.transfer
	command := request[0] >> 5
	switch {
	case t.writing && command != writeSegment, !t.writing && command != readSegment:
		return abortCommand
	case request[0]&toggleBit != t.toggle:
		return abortToggle
	}
	answer := [8]byte{t.toggle}
	var last bool
	if t.writing {
		segment := request[1 : 8-request[0]>>1&7]
		if t.length += len(segment); t.length > maxText {
			return abortTooLong
		}
		copy(t.data[t.length-len(segment):], segment)
		if last = request[0]&1 != 0; last {
			if code := d.store(t.entry, t.data[:t.length]); code != 0 {
				return code
			}
		}
		answer[0] |= 0x20
	} else {
		n := copy(answer[1:], t.data[t.done:t.length])
		answer[0] |= byte(segmentSize-n) << 1
		if t.done += n; t.done == t.length {
			answer[0], last = answer[0]|1, true
		}
	}
	if t.toggle ^= toggleBit; last {
		t.entry = nil
	}
	d.send(idSDOReply+uint32(d.config.Node), 8, le.Uint64(answer[:]))
	return 0
}

// store checks a value that a master wrote, and acts on it.
func (d *Drive) store(e *entry, data []byte) abort {
	switch {
	case e.size == 0:
		e.text = append(e.text[:0], data...)
		return 0
	case len(data) > e.size:
		return abortTooLong
	case len(data) < e.size:
		return abortTooShort
	}
	var padded [8]byte
	copy(padded[:], data)
	value := le.Uint64(padded[:])
	if code := d.check(e, value); code != 0 {
		return code
	}
	e.value = value
	switch {
	case e.Index == 0x1016:
		d.loadConsumers()
	case e.Index == 0x1017:
		d.network.heartbeatAt = d.now
	case isPDOObject(e.Index):
		d.loadPDOs()
	case e == d.controlword:
		d.obey()
	}
	return 0
}

func (d *Drive) check(e *entry, value uint64) abort {
	number := e.extend(value)
	switch {
	case e.Index == 0x1016:
		// Its limits are not applied: some data sheets give it those of a 16-bit number, which leave no room for a node.
		return d.checkConsumer(e, value)
	case isPDOObject(e.Index):
		return d.checkPDO(e, value)
	case e.Type.Real() || e.size == 8:
		return 0
	case e.High.Given && number > e.High.For(d.config.Node):
		return abortTooHigh
	case e.Low.Given && number < e.Low.For(d.config.Node):
		return abortTooLow
	case !d.allows(e, number):
		return abortValue
	case e.Index == 0x607B && d.power.state.hasTorque():
		return abortState
	}
	return 0
}

func (d *Drive) allows(e *entry, n int64) bool {
	switch e.Index {
	case 0x1003:
		return n == 0
	case 0x1029, 0x605E:
		return n >= 0 && n <= 2
	case 0x6007:
		return n >= 0 && n <= 3
	case 0x605A:
		return n >= 0 && n <= 8
	case 0x605B, 0x605C:
		return n == 0 || n == 1
	case 0x6060:
		return d.supports(n)
	case 0x60C0:
		return n == 0
	case 0x60C2:
		return e.Sub == 1 && n > 0 || e.Sub == 2 && n >= -6 && n <= 0
	}
	return true
}

// checkConsumer refuses to watch one node twice.
func (d *Drive) checkConsumer(e *entry, value uint64) abort {
	at := slices.IndexFunc(d.network.consumers[:], func(c consumer) bool { return c.timeout > 0 && uint64(c.node) == value>>16 })
	if value&0xFFFF != 0 && at >= 0 && at != int(e.Sub)-1 {
		return abortConflict
	}
	return 0
}
