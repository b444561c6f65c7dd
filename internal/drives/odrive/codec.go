package odrive

import (
	"encoding/binary"
	"math"

	"armd/internal/drives"
)

// An identifier is the node id above a five-bit command.
const (
	commandBits = 5
	commandMask = 1<<commandBits - 1
	maxNode     = 63
)

// The commands that armd uses or watches for. They mean the same in both firmwares.
const (
	cmdHeartbeat   = 0x01
	cmdSetState    = 0x07
	cmdEstimate    = 0x09
	cmdSetMode     = 0x0B
	cmdSetPosition = 0x0C
	cmdSetVelocity = 0x0D
	cmdSetTorque   = 0x0E
	cmdClearErrors = 0x18
)

// Axis states.
const (
	stateIdle       = 1
	stateClosedLoop = 8
	stateLockInSpin = 9 // turns the motor until it is told otherwise
)

// isStarting reports whether a state is one of a drive's own start-up, such as a calibration or an index search.
// Those end by themselves.
func isStarting(state uint8) bool {
	return state != stateIdle && state != stateClosedLoop && state != stateLockInSpin
}

// Controller modes.
const (
	controlVelocity  = 2
	controlPosition  = 3
	inputPassthrough = 1
)

var le = binary.LittleEndian

func identifier(node uint8, command uint32) uint32 { return uint32(node)<<commandBits | command }

func frame(node uint8, command, low, high uint32) drives.Frame {
	f := drives.Frame{ID: identifier(node, command), Len: 8}
	le.PutUint64(f.Data[:], uint64(high)<<32|uint64(low))
	return f
}

func setState(node uint8, state uint32) drives.Frame { return frame(node, cmdSetState, state, 0) }

func setMode(node uint8, control uint32) drives.Frame {
	return frame(node, cmdSetMode, control, inputPassthrough)
}

// setPosition takes turns and turns a second. The feed-forward saturates at 32.767 turns a second, and the
// position loop makes up the rest.
func setPosition(node uint8, position, velocity float64) drives.Frame {
	feedForward := int16(min(max(math.Round(velocity*1000), -math.MaxInt16), math.MaxInt16))
	return frame(node, cmdSetPosition, math.Float32bits(float32(position)), uint32(uint16(feedForward)))
}

func setZeroVelocity(node uint8) drives.Frame { return frame(node, cmdSetVelocity, 0, 0) }

func setZeroTorque(node uint8) drives.Frame {
	return drives.Frame{ID: identifier(node, cmdSetTorque), Len: 4}
}

func clearErrors(node uint8, fw *firmware) drives.Frame {
	return drives.Frame{ID: identifier(node, cmdClearErrors), Len: fw.clearLength}
}

func askEstimate(node uint8) drives.Frame {
	return drives.Frame{ID: identifier(node, cmdEstimate) | drives.FlagRemote, Len: 8}
}

// estimate is the encoder's reading, in turns and turns a second.
type estimate struct{ position, velocity float64 }

func decodeEstimate(f *drives.Frame) (e estimate, ok bool) {
	e.position = float64(math.Float32frombits(le.Uint32(f.Data[:])))
	e.velocity = float64(math.Float32frombits(le.Uint32(f.Data[4:])))
	return e, f.Len == 8 && !math.IsNaN(e.position+e.velocity) && !math.IsInf(e.position+e.velocity, 0)
}

type heartbeat struct {
	errors uint32
	// ofAxis is errors without firmware 0.5's flags, one of which means "trajectory done" in 0.6.
	// It can be read before the firmware is known to be the one that the cell says.
	ofAxis uint32
	state  uint8
	result uint8 // firmware 0.6: how the last change of state went
}

func decodeHeartbeat(f *drives.Frame, fw *firmware) (h heartbeat, ok bool) {
	h = heartbeat{errors: le.Uint32(f.Data[:]), ofAxis: le.Uint32(f.Data[:]), state: f.Data[4]}
	if !fw.componentFlags {
		h.result = f.Data[5]
		return h, f.Len >= 7
	}
	for i, bit := range [...]uint32{errorMotor05, errorEncoder05, errorController05} {
		if f.Data[5+i]&1 != 0 {
			h.errors |= bit
		}
	}
	return h, f.Len == 8
}

// status is the heartbeat as a [drives.Axis.Status].
func (h heartbeat) status() uint32 { return uint32(h.result)<<8 | uint32(h.state) }
