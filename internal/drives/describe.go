package drives

import (
	"fmt"
	"math"
	"strings"
)

// Name introduces a joint's drive to people. It allocates.
func (c *Config) Name(joint int) string {
	d := &c.Drives[joint]
	if d.Auxiliary {
		return fmt.Sprintf("the %s, node %d on %s", d.Joint, d.Node, c.Buses[d.Bus].Interface)
	}
	return fmt.Sprintf("joint %d (%s), node %d on %s", joint+1, d.Joint, d.Node, c.Buses[d.Bus].Interface)
}

// DescribeMissing names the drives in a [Rack.Missing] mask. It allocates.
func (c *Config) DescribeMissing(missing uint16) string {
	var names []string
	for j := range c.Drives {
		if missing&(1<<j) != 0 {
			names = append(names, c.Name(j))
		}
	}
	return "waiting for the drives of " + strings.Join(names, "; ") + ": check their power, cable, node ids and bit rate"
}

// What happened and what to do, for each problem of a drive.
var driveSentences = [NumCodes][2]string{
	Missing:        {"the drive does not answer", "check its power, cable, node id and bit rate"},
	FeedbackLost:   {"the drive stopped sending its position", "check its power and cable, then reset"},
	FeedbackFrozen: {"the position that the drive sends is stuck", "restart the drive, then reset"},
	EncoderJump:    {"the encoder jumped", "check the encoder and its cable, and that the joint is where it reads, then reset"},
	DriveFault:     {"the drive reports a fault", "remove the cause, then reset"},
	DriveFollowing: {"the drive cannot follow its targets", "check for a collision, a closed brake or too much load, then reset"},
	Rebooted:       {"the drive restarted", "check its supply, then reset to set it up again"},
	LeftState:      {"the drive left operation by itself", "check its enable and safe-torque-off inputs, then reset"},
	EnableFailed:   {"the drive did not take up torque", "check its motor supply and safe-torque-off inputs, then reset"},
	SetupRefused:   {"the drive could not be set up", "check its manual and the cell's settings for it, then reset"},
	SetupMismatch:  {"the drive does not hold a setting that armd needs", "check its manual and the cell's settings for it, then reset"},
	Unsupported:    {"the drive lacks a mode that the cell asks for", "choose one that it has"},
	NoWatchdog:     {"the drive would not stop by itself if armd died", "use a drive that can, or cut its power with a watchdog relay and set accept_no_watchdog = true"},
	HomingFailed:   {"homing failed", "check the switch and the homing method, then reset"},
	StillOn:        {"the drive was told to switch off, but still has torque", "remove its power with the emergency stop and check it, then reset"},
}

// Describe words a problem; detail is the protocol's explanation, or empty. It allocates.
func (c *Config) Describe(p Problem, detail string) string {
	if p.Code.OfBus() {
		text := describeBus(c.Buses[p.Bus].Interface, p)
		switch {
		case p.Code == InterfaceDown && c.Buses[p.Bus].DataBitRate > 0:
			text += "; an interface that is not set to CAN FD counts as down, and armd check tells which it is"
		case detail != "":
			text += "; " + detail
		}
		return text
	}
	what, remedy := driveSentences[p.Code][0], driveSentences[p.Code][1]
	if d := &c.Drives[p.Joint]; d.Falls() && (p.Code == LeftState || p.Code == EnableFailed) { // it has no such inputs
		remedy = "check its supply and cable, then reset"
	}
	switch {
	case p.Calibrating:
		what, remedy = "the drive is calibrating, and its motor may turn", "wait until it has finished"
	case p.Together:
		what = "every drive on " + c.Buses[p.Bus].Interface + " stopped sending at the same moment"
		remedy = `look first at the CAN adapter and its lead, which "armd bustest" measures, and at the cable and power that the drives share, then reset`
	case p.Code == HomingFailed && p.Value != 0 && c.Drives[p.Joint].Homing != nil:
		d := &c.Drives[p.Joint]
		what = fmt.Sprintf("the homing search ran at %s/s where %s/s was asked, and was stopped", d.Format(p.Value), d.Format(d.Homing.Speed))
		remedy = "check the drive's unit of speed, speed_unit and counts_per_turn, then reset"
	case p.Code == EncoderJump:
		what += " by " + c.Drives[p.Joint].Format(p.Value)
	case p.Code == FeedbackFrozen:
		what += ", while the joint has moved by " + c.Drives[p.Joint].Format(p.Value)
	case detail != "":
		what += " (" + detail + ")"
	}
	return fmt.Sprintf("%s: %s: %s", c.Name(int(p.Joint)), what, remedy)
}

// Format shows one of the joint's positions in degrees or millimetres. It allocates.
func (d *Drive) Format(position float64) string {
	if d.Prismatic {
		return fmt.Sprintf("%.2f mm", position*1000)
	}
	return fmt.Sprintf("%.2f°", position*180/math.Pi)
}

func describeBus(name string, p Problem) string {
	switch p.Code {
	case BusOff:
		return name + " went bus-off: check the wiring, termination and bit rates, let the interface restart (restart-ms), then reset"
	case BusErrors:
		return fmt.Sprintf("%s reports errors (%s): check the wiring, termination and bit rates, then reset", name, errorClasses(p))
	case QueueFull:
		return name + "'s transmit queue is full, so nothing is acknowledging frames: check the drives' power and the cable, then reset"
	case InterfaceDown:
		return fmt.Sprintf("%s is down or missing: bring it up (ip link set %s up), then reset", name, name)
	default:
		return fmt.Sprintf("another master is commanding the drives on %s (frame 0x%03X): stop it, then reset", name, p.Detail&^(FlagExtended|FlagRemote))
	}
}

func errorClasses(p Problem) string {
	controller := "controller trouble"
	switch {
	case p.Sub&0x30 != 0:
		controller = "error-passive"
	case p.Sub&0x0C != 0:
		controller = "error warning level"
	case p.Sub&0x03 != 0:
		controller = "controller buffer overflow"
	}
	var names []string
	for _, class := range []struct {
		bit  uint32
		name string
	}{
		{ErrorTxTimeout, "transmit timeout"}, {ErrorController, controller}, {ErrorProtocol, "protocol violation"},
		{ErrorTransceiver, "transceiver fault"}, {ErrorNoAck, "no acknowledgement"}, {ErrorBus, "bus error"},
	} {
		if p.Detail&class.bit != 0 {
			names = append(names, class.name)
		}
	}
	return strings.Join(names, ", ")
}
