package damiao

import (
	"encoding/binary"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/mit"
)

const (
	maxNode    = 15    // a state has four bits for it
	registerID = 0x7FF // every motor listens to it
	lastModeID = 0x3FF // the four control modes take the identifiers up to this one
)

// Operations on registerID.
const (
	opRead  = 0x33
	opWrite = 0x55
	opSave  = 0xAA
	opState = 0xCC
)

// Registers.
const (
	regTimeout       = 9 // in timeoutUnit; 0 is off
	regMode          = 10
	regPositionRange = 21
	regSpeedRange    = 22
	regTorqueRange   = 23

	timeoutUnit = 50 * time.Microsecond
	modeMIT     = 1
)

// statusEnabled follows 0, which is disabled. All higher statuses are faults.
const statusEnabled = 1

// The highest codes of the fields.
const (
	top16 = 1<<16 - 1
	top12 = 1<<12 - 1
)

// The last byte of each order, after seven of 0xFF.
var orderBytes = [...]uint8{mit.Enable: 0xFC, mit.Disable: 0xFD, mit.SetZero: 0xFE, mit.ClearFault: 0xFB}

// codec implements [mit.Codec].
type codec struct{}

func (codec) Settings(watchdog time.Duration) []mit.Setting {
	return []mit.Setting{
		{Role: mit.PositionRange, Index: regPositionRange},
		{Role: mit.SpeedRange, Index: regSpeedRange},
		{Role: mit.TorqueRange, Index: regTorqueRange},
		{Role: mit.Mode, Index: regMode, Value: modeMIT},
		{Role: mit.Timeout, Index: regTimeout, Value: uint32(watchdog / timeoutUnit)},
	}
}

func (codec) Order(node uint8, order mit.Order) drives.Frame {
	if order == mit.AskState {
		return registerFrame(node, opState, 0, 0)
	}
	return commandFrame(node, ^uint64(0xFF)|uint64(orderBytes[order]))
}

// Command never uses the highest position code, with which every order begins.
func (codec) Command(node uint8, r *drives.Ranges, c drives.Impedance) drives.Frame {
	c = mit.Clean(c)
	return commandFrame(node, min(mit.Pack(c.Position, -r.Position, r.Position, top16), top16-1)<<48|
		mit.Pack(c.Speed, -r.Speed, r.Speed, top12)<<36|
		mit.Pack(c.Stiffness, 0, r.Stiffness, top12)<<24|
		mit.Pack(c.Damping, 0, r.Damping, top12)<<12|
		mit.Pack(c.Torque, -r.Torque, r.Torque, top12))
}

func (codec) Read(node uint8, index uint16) drives.Frame {
	return registerFrame(node, opRead, index, 0)
}

func (codec) Write(node uint8, index uint16, value uint32) drives.Frame {
	return registerFrame(node, opWrite, index, value)
}

func commandFrame(node uint8, payload uint64) drives.Frame {
	f := drives.Frame{ID: uint32(node), Len: 8}
	binary.BigEndian.PutUint64(f.Data[:], payload)
	return f
}

func registerFrame(node, op uint8, index uint16, value uint32) drives.Frame {
	f := drives.Frame{ID: registerID, Len: 8}
	f.Data[0], f.Data[2], f.Data[3] = node, op, uint8(index)
	binary.LittleEndian.PutUint32(f.Data[4:], value)
	return f
}

// isCommand reports whether a motor would take a frame with this identifier as a command.
func isCommand(id uint32) bool { return id <= lastModeID && id&0xFF >= 1 && id&0xFF <= maxNode }

// Addressee goes by an answer's first byte, since motors may share the identifier on which they answer.
func (codec) Addressee(f *drives.Frame) uint8 {
	switch {
	case f.ID > registerID || f.Len == 0:
		return 0
	case isCommand(f.ID):
		return uint8(f.ID)
	case f.ID == registerID:
		return f.Data[0]
	}
	return f.Data[0] & maxNode
}

func (codec) Decode(f *drives.Frame, d *drives.Drive, r *drives.Ranges, reply *mit.Reply) drives.Verdict {
	switch op := f.Data[2]; {
	case f.ID != uint32(d.ReplyID) && f.ID != registerID && !isCommand(f.ID):
		return drives.Foreign
	case f.Len != 8:
		return drives.Malformed
	case f.ID == registerID && (op == opRead || op == opState): // a scan
		return drives.Foreign
	case f.ID != uint32(d.ReplyID):
		return drives.Rival
	case isRegisterReply(f):
		*reply = mit.Reply{Kind: mit.RegisterReply, Index: uint16(f.Data[3]), Value: binary.LittleEndian.Uint32(f.Data[4:])}
	default:
		*reply = decodeState(f, r)
	}
	return drives.Accepted
}

// isRegisterReply tells the two kinds of answer apart. Read as a state, this one would be a disabled motor
// within 0.07 rad of the end of its count, which is two turns from any joint's range.
func isRegisterReply(f *drives.Frame) bool {
	op := f.Data[2]
	return f.Data[0] <= maxNode && f.Data[1] == 0 && (op == opRead || op == opWrite || op == opSave)
}

func decodeState(f *drives.Frame, r *drives.Ranges) mit.Reply {
	bits, status := binary.BigEndian.Uint64(f.Data[:]), uint32(f.Data[0]>>4)
	state := mit.Reply{
		Enabled: status == statusEnabled, Status: status,
		Position:    mit.Unpack(bits>>40&top16, -r.Position, r.Position, top16),
		Speed:       mit.Unpack(bits>>28&top12, -r.Speed, r.Speed, top12),
		Torque:      mit.Unpack(bits>>16&top12, -r.Torque, r.Torque, top12),
		Temperature: float64(max(f.Data[6], f.Data[7])), // of the transistors and the coil
	}
	if status > statusEnabled {
		state.Fault = status
	}
	return state
}
