package bustest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/rt"
	"armd/internal/safety"
)

// reactionMargin is what a drive at rest is given to leave operation, beyond its watchdog's time and its brake's.
const reactionMargin = 50 * time.Millisecond

// A proof is the test of one drive's watchdog.
//
// The arm is disabled and at rest. Only this drive gets torque, its target is where it stands, and a brake that
// armd works stays closed. The heartbeat line keeps going, so that no relay can do the watchdog's job for it.
type proof struct {
	*station
	drive    *drives.Drive
	protocol *drives.Protocol
	bound    float64 // how far the joint may move

	from    float64
	located bool
}

// ProveWatchdog gives one drive torque, falls silent, and asks the drive what it has done. It returns a sentence
// that says so, and leaves the drive switched off.
func ProveWatchdog(ctx context.Context, hw Hardware, cell *config.Cell, axis int) (string, error) {
	name, d := cell.Drives.Name(axis), cell.Drives.Drives[axis]
	if d.AcceptNoWatchdog {
		return name + ": NOT PROVED, since the cell accepts that it has no watchdog", nil
	}
	p := &proof{drive: &d, protocol: protocols.Find(d.Protocol), bound: math.Inf(1)}
	if axis < len(cell.Robot.Joints) {
		p.bound = cell.Safety.MovedWhileOff.Of(&cell.Robot.Joints[axis])
	}
	alone, buses := cell.Drives, []int{d.Bus}
	d.Bus, d.Homing = 0, nil
	alone.Buses, alone.Drives, alone.Gripper = alone.Buses[buses[0]:buses[0]+1], []drives.Drive{d}, nil
	var err error
	if p.station, err = newStation(ctx, hw, cell, alone, buses); err != nil {
		return "", err
	}
	outcome, err := p.run()
	if err = errors.Join(err, p.switchOff()); err != nil {
		// The rack knows the drive as its first.
		return "", fmt.Errorf("%s: %s", name, strings.ReplaceAll(err.Error(), alone.Name(0)+": ", ""))
	}
	return name + ": " + outcome, nil
}

func (p *proof) run() (string, error) {
	if err := p.energise(); err != nil {
		return "", err
	}
	before, err := p.protocol.Gauge(&port{station: p.station}, p.drive)
	if err != nil {
		return "", err
	} else if !before.Torque || before.Halted {
		return "", errors.New("the drive did not keep its torque, so nothing was proved: run the test again")
	}
	silence := p.cfg.Watchdog + p.cfg.Watchdog/10 + p.drive.Brake.Engage + reactionMargin
	for end := p.slot + silence; p.slot < end; p.receive() {
		p.tick()
		if err := p.objection(); err != nil {
			return "", err
		}
	}
	after, err := p.protocol.Gauge(&port{station: p.station}, p.drive)
	moved := math.Remainder(after.Counts-before.Counts, cmp.Or(p.drive.Wrap.Span, p.protocol.Wrap.Span, math.Inf(1))) / p.drive.CountsPerUnit
	switch {
	case err != nil:
		return "", fmt.Errorf("after the silence the drive could not be asked, so nothing was proved: %w", err)
	case after.Torque && !after.Halted:
		return "", fmt.Errorf("the drive DID NOT STOP in %v of silence: find the setting for a lost master in its manual, "+
			"or cut its power with a relay on the heartbeat output and set accept_no_watchdog = true; do not run the arm until then", silence)
	case math.Abs(moved) > p.bound:
		return "", fmt.Errorf("the drive stopped, but the joint moved by %s: check its brake, or support the arm", p.drive.Format(math.Abs(moved)))
	case after.Torque:
		return fmt.Sprintf("stopped by itself within %v, and went on holding the joint with torque", silence), nil
	}
	return fmt.Sprintf("switched off by itself within %v; the joint moved by %s", silence, p.drive.Format(math.Abs(moved))), nil
}

func (p *proof) energise() error {
	if err := p.start(); err != nil {
		return err
	}
	for ; !p.rack.Enabled(); p.cycle() {
		if err := p.objection(); err != nil {
			return err
		}
		switch f := p.rack.Feedback(0); {
		case p.rack.Phase() == drives.Failed:
			return errors.New(p.trouble())
		case !p.located:
			p.from, p.located = f.Position, f.Valid
		case math.Abs(f.Position-p.from) > p.bound:
			p.demand.Power = drives.PowerCut
			return fmt.Errorf("the joint moved by %s as its drive took up torque, so that was cut: check the drive's tuning and encoder",
				p.drive.Format(math.Abs(f.Position-p.from)))
		}
		p.demand.Power = drives.PowerOn
	}
	return nil
}

// objection is what the operator or the switches have against torque. They are obeyed as in manual mode.
func (p *proof) objection() error {
	switch {
	case p.interrupted():
		return errInterrupted
	case p.panel.Fault() != safety.None:
		return fmt.Errorf("the safety inputs forbid torque (%v): put that right, and run the test again", p.panel.Fault())
	case p.writeFailed:
		return errors.New("the safety outputs could not be written: check the GPIO chip")
	case !p.switches.Enabling:
		return errors.New("the enabling switch is not held: hold it in its middle position throughout the test")
	}
	return nil
}

// switchOff takes the torque away, whatever has happened.
func (p *proof) switchOff() error {
	if p.demand.Power == drives.PowerOn {
		p.demand.Power = drives.PowerOff
	}
	for p.cycle(); !p.rack.Off(); {
		p.cycle()
	}
	if p.rack.Feedback(0).Unconfirmed {
		return errors.New("the drive has not confirmed that its torque is off: press the emergency stop")
	}
	return nil
}

// A port is the station's one bus as a [drives.Port]. The lines are worked while it waits.
type port struct {
	*station
	taken, held int // of the frames in the inbox
}

func (p *port) Send(f drives.Frame) error {
	var out drives.Outbox
	out.Add(f)
	p.hw.Send(p.buses[0], &out)
	return nil
}

func (p *port) Receive(timeout time.Duration) (drives.Frame, bool, error) {
	for end := p.hw.Now() + timeout; p.taken == p.held; p.taken, p.held = 0, p.rx[0].N {
		if p.hw.Now() >= end {
			return drives.Frame{}, false, nil
		}
		p.tick()
		p.receive()
	}
	p.taken++
	return p.rx[0].Frames[p.taken-1], true, nil
}

// Guide tells the operator what the proof does to a cell's arm, and what to see to first.
func Guide(cell *config.Cell) string {
	text := "Each drive in turn takes up torque and holds its joint where it stands. armd then falls silent, and the\n" +
		"drive must stop by itself. Nothing is told to move, but a brake that a drive works opens for a moment.\n\n" +
		"  - Stop the daemon. Stand clear of the arm, with the emergency stop at hand.\n"
	if slices.ContainsFunc(cell.Drives.Drives, func(d drives.Drive) bool { return d.Brake.Kind != drives.OutputBrake }) {
		text += "  - Lower the arm onto its rest, or support it, so that no joint can fall.\n"
	}
	if len(cell.Safety.Wiring.Enabling.Channels) > 0 {
		text += "  - Hold the enabling switch throughout.\n"
	}
	return text
}

// ProveWatchdogs runs the proof for some of the drives on this machine's buses, and ends at the first that fails.
func ProveWatchdogs(ctx context.Context, cell *config.Cell, axes []int, results io.Writer) (err error) {
	host, err := Open(cell)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, host.Close()) }()
	return rt.OnOwnThread(func() error {
		scheduleAsCore(cell)
		for _, axis := range axes {
			outcome, err := ProveWatchdog(ctx, host, cell, axis)
			if err != nil {
				return err
			}
			fmt.Fprintln(results, outcome)
		}
		return nil
	})
}
