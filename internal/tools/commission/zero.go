package commission

import (
	"bufio"
	"cmp"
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
	"armd/internal/kin"
)

const (
	// zeroTolerance is how far a motor's shaft may be from where it was seen, or from zero afterwards, in radians.
	zeroTolerance = 0.01
	// storingTime is how long a motor may take to write its flash.
	storingTime = 700 * time.Millisecond
)

// Zeroing guides a person through storing the motors' zeros at the cell's marked pose.
type Zeroing struct {
	cell *config.Cell
	axes []int

	Ports []drives.Port // one for each bus
	In    io.Reader     // the person's answers; nil asks nothing
	Out   io.Writer
}

// NewZeroing refuses any of the axes whose zero cannot be stored in its drive.
func NewZeroing(cell *config.Cell, axes []int) (*Zeroing, error) {
	z, cfg := &Zeroing{cell: cell, axes: slices.Compact(slices.Sorted(slices.Values(axes)))}, &cell.Drives
	for _, axis := range z.axes {
		switch d := &cfg.Drives[axis]; {
		case protocols.Find(d.Protocol).Zero == nil:
			return nil, fmt.Errorf(`%s: a %s drive stores no zero for armd; use "armd master" with the daemon running`, cfg.Name(axis), d.Protocol)
		case d.Auxiliary:
		case cfg.MarkedPose == nil || !d.Referenced || cfg.MarkedPose[axis] != d.Offset:
			return nil, fmt.Errorf(`%s: its motor's zero is not at the marked pose; make the cell's marked_pose and the drive's offset agree, or use "armd master"`, cfg.Name(axis))
		}
	}
	return z, nil
}

// Run stores the zeros, once the person has seen what each drive reads and has agreed. It never gives torque.
func (z *Zeroing) Run() error {
	if err := z.requireNoMaster(); err != nil {
		return err
	}
	seen, err := z.read()
	if err == nil && z.In != nil {
		seen, err = z.converse(seen)
	}
	if err != nil {
		return err
	}
	if err := z.requireNoMaster(); err != nil {
		return err
	}
	now, err := z.read()
	if err != nil {
		return err
	}
	for i, axis := range z.axes {
		if d := &z.cell.Drives.Drives[axis]; math.Abs(now[i]-seen[i]) > tolerance(d) {
			return fmt.Errorf("%s has moved by %s since it was read, so nothing was stored: hold it still, and try again", z.name(axis), d.Format(now[i]-seen[i]))
		}
	}
	return z.store()
}

// requireNoMaster lets a rack, which sends nothing, judge the buses.
func (z *Zeroing) requireNoMaster() error {
	rack, err := protocols.NewRack(z.cell.Drives)
	if err != nil {
		return err
	}
	for bus, port := range z.Ports {
		frames, err := drives.Listen(port, overhear)
		if err != nil {
			return err
		}
		var rx drives.Received
		for some := range slices.Chunk(frames, drives.MaxReceived) {
			rx[bus].N = copy(rx[bus].Frames[:], some)
			if rack.Read(0, &rx); rack.Bus(bus).Problem.Code == drives.SecondMaster {
				return fmt.Errorf("a program is commanding the drives on %s: park the arm, and stop armd or that program first", z.cell.Drives.Buses[bus].Interface)
			}
		}
	}
	return nil
}

// read gives how far each drive is from its zero, in its joint's units.
func (z *Zeroing) read() ([]float64, error) {
	offs := make([]float64, len(z.axes))
	for i, axis := range z.axes {
		d := &z.cell.Drives.Drives[axis]
		reading, err := protocols.Find(d.Protocol).Gauge(z.Ports[d.Bus], d)
		switch {
		case errors.Is(err, drives.ErrNoAnswer):
			return nil, fmt.Errorf("%s: %w: check its power and cable, and see what armd scan finds", z.cell.Drives.Name(axis), err)
		case err != nil:
			return nil, err
		case reading.Torque:
			return nil, fmt.Errorf("%s has torque, and a new zero would make it jump: support the arm, and switch it off and on", z.cell.Drives.Name(axis))
		case d.TakesTorque(): // it may have woken a turn off
			reading.Counts = kin.WrapAngle(reading.Counts)
		}
		offs[i] = d.Position(reading.Counts) - d.Offset
	}
	return offs, nil
}

func tolerance(d *drives.Drive) float64 {
	if d.Prismatic {
		return zeroTolerance / 20 // m
	}
	return zeroTolerance
}

func (z *Zeroing) name(axis int) string {
	d := &z.cell.Drives.Drives[axis]
	if d.Auxiliary {
		return "the " + d.Joint
	}
	return fmt.Sprintf("joint %d (%s)", axis+1, d.Joint)
}

// converse returns the readings that the person has agreed to.
func (z *Zeroing) converse(seen []float64) (_ []float64, err error) {
	cfg := &z.cell.Drives
	fmt.Fprintf(z.Out, "The motors have no torque. Move the arm by hand until it is %s.\n", cmp.Or(cfg.MarkedAs, "at its marked pose"))
	if cfg.Gripper != nil && slices.Contains(z.axes, cfg.Gripper.Axis) {
		fmt.Fprintln(z.Out, "Push the gripper's fingers shut.")
	}
	for answers := bufio.NewScanner(z.In); err == nil; seen, err = z.read() {
		fmt.Fprintln(z.Out, "\nBy the zeros that the motors have now, the arm is this far from there:")
		for i, axis := range z.axes {
			fmt.Fprintf(z.Out, "  %10s  %s\n", cfg.Drives[axis].Format(seen[i]), z.name(axis))
		}
		fmt.Fprint(z.Out, `Press Enter to read again. Type "zero" to store this pose in the motors, or "quit": `)
		answered := answers.Scan()
		switch answer := strings.ToLower(strings.Trim(answers.Text(), " \t\r\"")); {
		case !answered || answer == "quit" || answer == "q":
			return nil, errors.New("nothing was stored")
		case answer == "zero":
			return seen, nil
		}
	}
	return nil, err
}

func (z *Zeroing) store() error {
	for _, axis := range z.axes {
		d := &z.cell.Drives.Drives[axis]
		if err := protocols.Find(d.Protocol).Zero(z.Ports[d.Bus], d); err != nil {
			return fmt.Errorf("%s: %w; those before it have their new zeros, so run this again", z.cell.Drives.Name(axis), err)
		}
	}
	for _, port := range z.Ports {
		if _, err := drives.Listen(port, storingTime); err != nil {
			return err
		}
	}
	after, err := z.read()
	if err != nil {
		return err
	}
	for i, axis := range z.axes {
		if d := &z.cell.Drives.Drives[axis]; math.Abs(after[i]) > tolerance(d) {
			return fmt.Errorf("%s reads %s, so it has moved or has not taken its zero: run this again", z.name(axis), d.Format(after[i]))
		}
	}
	fmt.Fprintln(z.Out, "The motors have stored their zeros. Points that were taught before have moved with them.")
	return nil
}
