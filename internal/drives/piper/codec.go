package piper

import (
	"bytes"
	"encoding/binary"
	"math"

	"armd/internal/drives"
)

const (
	numJoints   = 6
	gripperNode = 7
	allJoints   = 7 // as an enable frame's first byte
)

// Identifiers of the arm's frames. Where there is one for each joint or pair of joints, this is the first.
const (
	idMotion   = 0x251 // speed and current
	idDriver   = 0x261 // temperatures and flags
	idStatus   = 0x2A1
	idPose     = 0x2A2
	idJoints   = 0x2A5
	idGripper  = 0x2A8
	idLimits   = 0x473
	idFirmware = 0x4AF // in both directions
)

// Identifiers of the host's.
const (
	idStop        = 0x150
	idMode        = 0x151
	idTargets     = 0x155
	idGripperGoal = 0x159
	idLastMIT     = 0x15F
	idEnable      = 0x471
	idAskLimits   = 0x472
	idConfigure   = 0x475
)

// Values in the status.
const (
	controlCAN      = 1
	controlTeach    = 2
	stateNormal     = 0
	stateStopped    = 1
	stateLink       = 5
	stateJointFault = 9
	moveJoint       = 1
)

// Flags of a joint's driver and of the gripper.
const (
	flagEnabled   = 1 << 6
	jointFaults   = 0xFF &^ flagEnabled
	gripperFaults = flagEnabled - 1
)

const (
	apply     = 0xAE // makes a field of a setting count
	unplanned = 0xAD // in a joint move: follow each target without smoothing it

	// The gripper's effort is in thousandths of a unit that has no stated force. This takes its full 5000 for
	// the 50 N of the data sheet.
	effortPerNewton = 100
	mostEffort      = 5000
)

var be = binary.BigEndian

func frame(id uint32, data ...byte) drives.Frame {
	f := drives.Frame{ID: id, Len: 8}
	copy(f.Data[:], data)
	return f
}

// sink makes the arm sink, damped, and release then takes its torque at once.
func sink() drives.Frame    { return frame(idStop, 1) }
func release() drives.Frame { return frame(idStop, 2) }

func enable() drives.Frame       { return frame(idEnable, allJoints, 2) }
func disable() drives.Frame      { return frame(idEnable, allJoints, 1) }
func followerMode() drives.Frame { return frame(idMode, controlCAN, moveJoint, 100, unplanned) }
func askFirmware() drives.Frame  { return frame(idFirmware, 1) }

func askLimits(joint uint8) drives.Frame { return frame(idAskLimits, joint, 1) }

// The acceleration in these two, 5 rad/s², is the maker's default, and is not applied.
func clearErrors() drives.Frame        { return frame(idConfigure, allJoints, 0, 0, 0x01, 0xF4, apply) }
func setZero(joint uint8) drives.Frame { return frame(idConfigure, joint, apply, 0, 0x01, 0xF4) }

// targets takes thousandths of a degree, for the pair of joints counted from 0.
func targets(pair int, first, second float64) drives.Frame {
	f := frame(idTargets + uint32(pair))
	be.PutUint32(f.Data[:], whole(first))
	be.PutUint32(f.Data[4:], whole(second))
	return f
}

// Codes of a gripper's goal.
const (
	gripperOff   = 0
	gripperOn    = 1
	gripperClear = 2
)

func gripperGoal(micrometres, newtons float64, code uint8) drives.Frame {
	f := frame(idGripperGoal)
	be.PutUint32(f.Data[:], whole(max(micrometres, 0)))
	be.PutUint16(f.Data[4:], uint16(whole(min(max(newtons*effortPerNewton, 0), mostEffort))))
	f.Data[6] = code
	return f
}

// whole saturates, and makes a NaN zero.
func whole(x float64) uint32 {
	if math.IsNaN(x) {
		return 0
	}
	return uint32(int32(math.Round(min(max(x, math.MinInt32), math.MaxInt32))))
}

func int32At(f *drives.Frame, at int) float64 { return float64(int32(be.Uint32(f.Data[at:]))) }
func int16At(f *drives.Frame, at int) float64 { return float64(int16(be.Uint16(f.Data[at:]))) }

// status is what the arm's controller says of itself.
type status struct {
	control, state, move uint8
	unlinked             uint8 // bit j: it does not hear joint j
}

func decodeStatus(f *drives.Frame) status {
	return status{control: f.Data[0], state: f.Data[1], move: f.Data[2], unlinked: f.Data[7]}
}

// word is the status and a driver's flags as a [drives.Axis.Status].
func (s status) word(flags uint8) uint32 {
	return uint32(s.control)<<16 | uint32(s.state)<<8 | uint32(flags)
}

func decodeDriver(f *drives.Frame) (flags uint8, celsius float64) {
	return f.Data[5], max(int16At(f, 2), float64(int8(f.Data[4])))
}

// decodeMotion gives thousandths of a degree a second, and N·m, for a joint counted from 0.
func decodeMotion(f *drives.Frame, joint int) (speed, torque float64) {
	perAmpere := 1.18125
	if joint >= 3 {
		perAmpere = 0.95844
	}
	return int16At(f, 0) * 180 / math.Pi, int16At(f, 2) * 1e-3 * perAmpere
}

// decodeLimits gives a joint's range in thousandths of a degree.
func decodeLimits(f *drives.Frame) (joint uint8, low, high float64) {
	return f.Data[0], 100 * int16At(f, 3), 100 * int16At(f, 1)
}

// version is a firmware's, such as 10808 for S-V1.8-8. Zero is unknown.
type version int

const (
	firstFollower  version = 10502
	firstTrueZeros version = 10603 // before it, joints 2 and 3 count from 2° away
	firstTrueScale version = 10803 // before it, speeds and torques have other signs and scales
)

// firmwareText joins the frames in which the arm names its firmware.
type firmwareText struct {
	text [128]byte
	n    int
}

var versionMark = []byte("S-V")

// add returns the version once the text holds it whole. Its last part has one digit, since a date follows with no gap.
func (t *firmwareText) add(f *drives.Frame) version {
	t.n += copy(t.text[t.n:], f.Payload())
	_, rest, found := bytes.Cut(t.text[:t.n], versionMark)
	if !found {
		return 0
	}
	v, part, parts := 0, 0, 0
	for _, c := range rest {
		switch digit := int(c - '0'); {
		case digit > 9:
			v, part, parts = 100*v+part, 0, parts+1
		case parts == 2:
			return version(100*v + digit)
		default:
			part = min(10*part+digit, 99)
		}
	}
	return 0
}
