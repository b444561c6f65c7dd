package mit

import (
	"errors"
	"fmt"
	"math"
	"time"

	"armd/internal/drives"
)

// Nothing in this file runs in the core.

// Validate refuses the settings that no such motor can honour.
func Validate(cfg *drives.Config, d *drives.Drive) error {
	switch gains, most := d.Motor.Gains, d.Motor.MaxGains; {
	case !d.TakesTorque():
		return errors.New("it needs its motor's model")
	case !(gains.Stiffness > 0 && gains.Damping > 0):
		return errors.New("it needs kp and kd above zero, or the joint would swing")
	case gains.Stiffness > most.Stiffness || gains.Damping > most.Damping:
		return errors.New("its kp or kd is more than the motor's frames can carry")
	case d.Brake.Kind == drives.DriveBrake:
		return errors.New(`the motor has no brake of its own; set brake = "none", or wire one to an output of armd`)
	case math.IsInf(d.Travel, 0) || d.Travel*d.CountsPerUnit > 2*(d.Motor.Ranges.Position-math.Pi):
		return fmt.Errorf("the motor counts only ±%.1f rad, which is too little for the joint's range; give the joint a min and a max", d.Motor.Ranges.Position)
	case cfg.MissedAtRest < 2:
		return errors.New("the motor sends no position while its timeout is read back, so missed_at_rest must be 2 or more")
	}
	return d.RefuseCANopenKeys()
}

// Traffic is a command to each motor and its answer.
func Traffic(cfg *drives.Config, on []*drives.Drive, extended bool) []drives.Flow {
	flags := cfg.Buses[on[0].Bus].FrameFlags()
	return []drives.Flow{
		{Name: "command", Count: len(on), Bytes: 8, Extended: extended, Flags: flags, FromHost: true},
		{Name: "answer", Count: len(on), Bytes: 8, Extended: extended, Flags: flags},
	}
}

// Reword words the problems that no other kind of drive has.
func Reword(_ *drives.Drive, p drives.Problem) (what, remedy string) {
	switch {
	case p.Code == drives.SetupMismatch && p.Sub == wrongFrames && p.Detail != 0:
		return "the motor is set to CAN FD, and the cell's bus is classic CAN",
			`give the [[bus]] the motor's data_bitrate, such as "5Mbit/s", or set every motor to classic CAN`
	case p.Code == drives.SetupMismatch && p.Sub == wrongFrames:
		return "the motor is set to classic CAN, and the cell's bus is CAN FD",
			"remove the bus's data_bitrate and lower the loop's rate, or set every motor to CAN FD"
	case p.Code == drives.SetupRefused && p.Sub == foundEnabled:
		return "another program left the motor with torque, which setting it up takes away", "support the arm, then reset"
	}
	return "", ""
}

// Explain words the other problems that the master itself finds. register names one in the maker's way.
func Explain(p drives.Problem, register string) string {
	switch p.Code {
	case drives.SetupRefused:
		return "it does not answer a read of " + register
	case drives.SetupMismatch:
		return fmt.Sprintf("%s reads 0x%X", register, p.Detail)
	case drives.NoWatchdog:
		return fmt.Sprintf("its timeout, %s, reads %d whatever is written", register, p.Detail)
	case drives.Rebooted:
		return "it has forgotten its timeout"
	case drives.LeftState:
		return "it lost its supply, or heard no command in time"
	default:
		return ""
	}
}

// Warnings words the bits of [drives.Axis.Skipped].
func Warnings(d *drives.Drive, skipped uint32) []string {
	var texts []string
	if skipped&lacksTimeout != 0 {
		texts = append(texts, "its timeout cannot be set, as the cell accepts: it will keep its last command if armd dies")
	}
	if skipped&otherTorqueRange != 0 {
		texts = append(texts, fmt.Sprintf("its torque range is not the ±%g N·m of a %s: armd scales by the motor's own, but check the cell's motor key",
			d.Motor.Ranges.Torque, d.Motor.Model))
	}
	return texts
}

// Ask sends a frame, and waits for that drive's reply of one kind.
func Ask(port drives.Port, codec Codec, d *drives.Drive, request drives.Frame, kind ReplyKind) (reply Reply, answered bool, err error) {
	const timeout = 100 * time.Millisecond // a motor is deaf for some 60 ms while it writes its flash
	for try := 0; try < 3 && !answered && err == nil; try++ {
		_, answered, err = drives.Ask(port, request, timeout, func(f *drives.Frame) bool {
			return codec.Addressee(f) == d.Node && codec.Decode(f, d, &d.Motor.Ranges, &reply) == drives.Accepted && reply.Kind == kind
		})
	}
	return reply, answered, err
}

// Gauge reads one motor without changing its torque.
func Gauge(port drives.Port, codec Codec, d *drives.Drive) (drives.Reading, error) {
	state, answered, err := Ask(port, codec, d, codec.Order(d.Node, AskState), StateReply)
	if err == nil && !answered {
		err = drives.ErrNoAnswer
	}
	return drives.Reading{Counts: state.Position, Torque: state.Enabled}, err
}

// Zero makes a disabled motor count from where it stands.
func Zero(port drives.Port, codec Codec, d *drives.Drive) error {
	_, answered, err := Ask(port, codec, d, codec.Order(d.Node, SetZero), StateReply)
	if err == nil && !answered {
		err = drives.ErrNoAnswer
	}
	return err
}
