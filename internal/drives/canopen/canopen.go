// Package canopen is the part of CiA 301 that a master needs: identifiers, network management, SDO
// transfers, and the texts of abort and emergency codes. All but the texts and [Client] may run in the core.
package canopen

import (
	"fmt"

	"armd/internal/drives"
)

// Default identifiers. All but NMT and SYNC have the node id added.
const (
	IDNMT       = 0x000
	IDSync      = 0x080
	IDEmergency = 0x080
	IDTPDO      = 0x180 // the first; from the node
	IDRPDO      = 0x200 // the first; to the node
	IDSDOReply  = 0x580
	IDSDO       = 0x600
	IDHeartbeat = 0x700

	NodeMask = 0x7F
	MaxNode  = 127
)

// NMT commands.
const (
	Start               = 0x01
	Stop                = 0x02
	EnterPreOperational = 0x80
	ResetNode           = 0x81
	ResetCommunication  = 0x82
)

// States, as a heartbeat gives them.
const (
	BootUp         = 0x00
	Stopped        = 0x04
	Operational    = 0x05
	PreOperational = 0x7F
)

// NMT is a network management command to one node.
func NMT(command, node uint8) drives.Frame {
	return drives.Frame{ID: IDNMT, Len: 2, Data: [drives.FDLen]byte{command, node}}
}

// Heartbeat is the sign of life of an operational node.
func Heartbeat(node uint8) drives.Frame {
	return drives.Frame{ID: IDHeartbeat + uint32(node), Len: 1, Data: [drives.FDLen]byte{Operational}}
}

// GuardRequest asks a node for its state. It answers as in a heartbeat, with [GuardToggle] set every other time.
func GuardRequest(node uint8) drives.Frame {
	return drives.Frame{ID: drives.FlagRemote | (IDHeartbeat + uint32(node)), Len: 1}
}

// GuardToggle is the bit that alternates in the answers to [GuardRequest].
const GuardToggle = 0x80

// Object is the address of a value in a node's dictionary.
type Object struct {
	Index uint16
	Sub   uint8
}

// At is the object with the same index and another sub-index.
func (o Object) At(sub uint8) Object { return Object{o.Index, sub} }

// String is the address as people write it, such as "0x1016:1".
func (o Object) String() string { return fmt.Sprintf("0x%04X:%d", o.Index, o.Sub) }

// Objects of the communication profile.
var (
	DeviceType        = Object{Index: 0x1000}
	LatestError       = Object{Index: 0x1003, Sub: 1}
	SyncID            = Object{Index: 0x1005}
	SyncPeriod        = Object{Index: 0x1006}
	SyncWindow        = Object{Index: 0x1007}
	DeviceName        = Object{Index: 0x1008}
	GuardTime         = Object{Index: 0x100C}
	LifeTimeFactor    = Object{Index: 0x100D}
	HeartbeatConsumer = Object{Index: 0x1016, Sub: 1}
	HeartbeatProducer = Object{Index: 0x1017}
	Identity          = Object{Index: 0x1018}
	SyncCounter       = Object{Index: 0x1019}
	RPDOSettings      = Object{Index: 0x1400}
	RPDOMap           = Object{Index: 0x1600}
	TPDOSettings      = Object{Index: 0x1800}
	TPDOMap           = Object{Index: 0x1A00}
)
