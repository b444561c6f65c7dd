package robstride

import (
	"encoding/binary"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/mit"
)

// An identifier has 29 bits: the type, 16 bits of data, and the receiver. The data's low byte is the sender,
// except in a motion frame.
const (
	maxNode = 127
	hostID  = 0xFD
)

// Types of frame.
const (
	typeIdentity = 0
	typeMotion   = 1
	typeState    = 2
	typeEnable   = 3
	typeStop     = 4
	typeSetZero  = 6
	typeRead     = 17
	typeWrite    = 18
	typeFault    = 21
	typeSave     = 22
	typeReports  = 24
)

// Parameters.
const (
	paramMode     = 0x7005
	paramPosition = 0x7019
	paramTimeout  = 0x7028 // in timeoutUnit; 0 is off

	timeoutUnit = 50 * time.Microsecond
	modeMotion  = 0
)

const (
	top       = 0xFFFF // the highest code of a gain
	signedTop = 0xFFFE // and of the rest, which makes 0x7FFF zero

	// A state's status is six bits of faults, and above them two of the motor's state.
	faultBits    = 6
	stateRunning = 2
	// reportedFault marks a [mit.Reply.Fault] as the bits of a fault report, which are numbered otherwise.
	reportedFault = 1 << 31
)

// codec implements [mit.Codec].
type codec struct{}

func (codec) Settings(watchdog time.Duration) []mit.Setting {
	return []mit.Setting{
		{Role: mit.Mode, Index: paramMode, Value: modeMotion},
		{Role: mit.Timeout, Index: paramTimeout, Value: uint32(watchdog / timeoutUnit)},
	}
}

func (codec) Order(node uint8, order mit.Order) drives.Frame {
	const firstByte = 1 << 56
	switch order {
	case mit.Enable:
		return frame(typeEnable, hostID, node, 0)
	case mit.Disable:
		return frame(typeStop, hostID, node, 0)
	case mit.ClearFault:
		return frame(typeStop, hostID, node, firstByte)
	case mit.SetZero:
		return frame(typeSetZero, hostID, node, firstByte)
	default: // no frame only asks; this one turns off the unasked reports that another program may have left on
		return frame(typeReports, hostID, node, 0x01_02_03_04_05_06_00_00)
	}
}

func (codec) Command(node uint8, r *drives.Ranges, c drives.Impedance) drives.Frame {
	c = mit.Clean(c)
	return frame(typeMotion, uint16(mit.Pack(c.Torque, -r.Torque, r.Torque, signedTop)), node,
		mit.Pack(c.Position, -r.Position, r.Position, signedTop)<<48|
			mit.Pack(c.Speed, -r.Speed, r.Speed, signedTop)<<32|
			mit.Pack(c.Stiffness, 0, r.Stiffness, top)<<16|
			mit.Pack(c.Damping, 0, r.Damping, top))
}

func (codec) Read(node uint8, index uint16) drives.Frame {
	return parameterFrame(typeRead, node, index, 0)
}

func (codec) Write(node uint8, index uint16, value uint32) drives.Frame {
	return parameterFrame(typeWrite, node, index, value)
}

func frame(kind uint32, data uint16, to uint8, payload uint64) drives.Frame {
	f := drives.Frame{ID: drives.FlagExtended | kind<<24 | uint32(data)<<8 | uint32(to), Len: 8}
	binary.BigEndian.PutUint64(f.Data[:], payload)
	return f
}

func parameterFrame(kind uint32, node uint8, index uint16, value uint32) drives.Frame {
	f := frame(kind, hostID, node, 0)
	binary.LittleEndian.PutUint16(f.Data[:], index)
	binary.LittleEndian.PutUint32(f.Data[4:], value)
	return f
}

func typeOf(f *drives.Frame) uint32 { return f.ID >> 24 & 0x1F }

func (codec) Addressee(f *drives.Frame) uint8 {
	switch {
	case f.ID&(drives.FlagExtended|drives.FlagRemote) != drives.FlagExtended || f.Flags&drives.FD != 0:
		return 0
	case uint8(f.ID) == hostID && typeOf(f) != typeMotion:
		return uint8(f.ID >> 8)
	case typeOf(f) == typeState: // for another host
		return 0
	}
	return uint8(f.ID)
}

func (codec) Decode(f *drives.Frame, _ *drives.Drive, r *drives.Ranges, reply *mit.Reply) drives.Verdict {
	const versionAnswer = 0x00C456 // it comes as a state, and is none
	kind, toHost, bits := typeOf(f), uint8(f.ID) == hostID, binary.BigEndian.Uint64(f.Data[:])
	switch {
	case f.Len != 8:
		return drives.Malformed
	case !toHost && (kind == typeMotion || kind == typeEnable || kind == typeStop || kind == typeSetZero || kind == typeWrite):
		return drives.Rival
	case !toHost:
		return drives.Foreign
	case kind == typeState && bits>>40 != versionAnswer:
		status := f.ID >> 16 & 0xFF
		*reply = mit.Reply{
			Enabled: status>>faultBits == stateRunning, Status: status, Fault: status & (1<<faultBits - 1),
			Position:    mit.Unpack(bits>>48, -r.Position, r.Position, signedTop),
			Speed:       mit.Unpack(bits>>32&top, -r.Speed, r.Speed, signedTop),
			Torque:      mit.Unpack(bits>>16&top, -r.Torque, r.Torque, signedTop),
			Temperature: float64(bits&top) / 10,
		}
	case kind == typeRead && f.ID>>16&0xFF == 0: // that byte is set when the read has failed
		*reply = mit.Reply{Kind: mit.RegisterReply, Index: binary.LittleEndian.Uint16(f.Data[:]), Value: binary.LittleEndian.Uint32(f.Data[4:])}
	case kind == typeFault && bits>>32 != 0: // the rest is warnings
		*reply = mit.Reply{Kind: mit.FaultReply, Fault: binary.LittleEndian.Uint32(f.Data[:]) | reportedFault}
	default:
		return drives.Foreign
	}
	return drives.Accepted
}
