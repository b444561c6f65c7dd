package canopen

import "fmt"

// Abort is the code with which an SDO transfer was refused. Zero means success.
type Abort uint32

// The aborts that a master acts on or raises.
const (
	AbortToggle     Abort = 0x05030000
	AbortTimeout    Abort = 0x05040000
	AbortCommand    Abort = 0x05040001
	AbortMemory     Abort = 0x05040005
	AbortWriteOnly  Abort = 0x06010001
	AbortReadOnly   Abort = 0x06010002
	AbortNoObject   Abort = 0x06020000
	AbortUnmappable Abort = 0x06040041
	AbortSize       Abort = 0x06070010
	AbortTooLong    Abort = 0x06070012
	AbortTooShort   Abort = 0x06070013
	AbortNoSub      Abort = 0x06090011
	AbortTooHigh    Abort = 0x06090031
	AbortTooLow     Abort = 0x06090032
	AbortGeneral    Abort = 0x08000000
	AbortNoData     Abort = 0x08000024
)

var abortTexts = map[Abort]string{
	AbortToggle:     "wrong toggle bit",
	AbortTimeout:    "timed out with no answer",
	AbortCommand:    "bad command byte",
	AbortMemory:     "out of memory",
	0x06010000:      "access not supported",
	AbortWriteOnly:  "the object is write-only",
	AbortReadOnly:   "the object is read-only",
	AbortNoObject:   "no such object",
	AbortUnmappable: "the object cannot be mapped to a PDO",
	0x06040042:      "the mapping is too long for a PDO",
	0x06040043:      "parameters conflict",
	0x06040047:      "internal conflict in the device",
	0x06060000:      "hardware failure",
	AbortSize:       "wrong size for the object",
	AbortTooLong:    "too long for the object",
	AbortTooShort:   "too short for the object",
	AbortNoSub:      "no such sub-index",
	0x06090030:      "value not allowed",
	AbortTooHigh:    "value too high",
	AbortTooLow:     "value too low",
	0x06090036:      "maximum below minimum",
	AbortGeneral:    "unspecified error",
	0x08000020:      "the value cannot be applied",
	0x08000021:      "the device is under local control",
	0x08000022:      "not possible in the device's present state",
	AbortNoData:     "no data available",
}

// Error gives the code's meaning and number.
func (a Abort) Error() string {
	text, ok := abortTexts[a]
	if !ok {
		text = "the vendor's own code"
	}
	return fmt.Sprintf("%s, abort 0x%08X", text, uint32(a))
}

// Absent reports whether the abort says that the node has no such object.
func (a Abort) Absent() bool { return a == AbortNoObject || a == AbortNoSub }

// WrongSize reports whether the abort says that the object has another size than was written.
func (a Abort) WrongSize() bool { return a == AbortSize || a == AbortTooLong || a == AbortTooShort }

// Emergency codes form a tree of hexadecimal digits; a code ending in zeros names all beneath it.
var emergencyTexts = map[uint16]string{
	0x1000: "generic error",
	0x2000: "current error", 0x2200: "over-current inside the drive", 0x2300: "over-current at the motor output",
	0x2310: "continuous over-current", 0x2320: "short circuit or earth leakage",
	0x3000: "voltage error", 0x3100: "mains voltage error", 0x3200: "DC link voltage error",
	0x3210: "DC link over-voltage", 0x3220: "DC link under-voltage",
	0x4000: "temperature error", 0x4200: "device temperature", 0x4210: "device over-temperature",
	0x4300: "drive temperature", 0x4310: "drive over-temperature",
	0x5000: "hardware error", 0x6000: "software error",
	0x7000: "error in an attached module", 0x7120: "motor error", 0x7121: "motor blocked", 0x7300: "sensor error",
	0x8000: "monitoring error", 0x8100: "communication error", 0x8110: "CAN overrun", 0x8120: "CAN error-passive",
	0x8130: "heartbeat from armd lost", 0x8140: "recovered from bus-off", 0x8150: "identifier clash",
	0x8200: "protocol error", 0x8210: "PDO too short", 0x8220: "PDO too long", 0x8240: "wrong SYNC length",
	0x8250: "PDO late", 0x8400: "speed control error", 0x8600: "position control error", 0x8611: "following error",
	0x9000: "external error", 0xFF00: "the vendor's own code",
}

// EmergencyText gives an emergency code's number and the closest meaning known.
func EmergencyText(code uint16) string {
	for _, mask := range []uint16{0xFFFF, 0xFFF0, 0xFF00, 0xF000} {
		if text, ok := emergencyTexts[code&mask]; ok {
			return fmt.Sprintf("EMCY 0x%04X, %s", code, text)
		}
	}
	return fmt.Sprintf("EMCY 0x%04X", code)
}
