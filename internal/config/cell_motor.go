package config

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/format/table"
	"armd/internal/format/units"
)

const (
	ratedShare      = 1.0 / 3 // of the peak torque, where a motor's rating is not known
	frictionShare   = 0.011   // of the peak torque, as measured on geared motors of this kind
	warnTemperature = 80      // °C
)

// readMotor reads the keys of a torque motor. Gains and torques are typed as the motor has them, and kept in
// the joint's units, so the drive's scale must have been read.
func readMotor(t *table.Table, d *drives.Drive, protocol *drives.Protocol) {
	if protocol.ReplyOffset != 0 {
		d.ReplyID = uint16(t.Int("reply_id", int(protocol.ReplyOffset)+int(d.Node), 0, 0x7FE))
	}
	if protocol.Geared {
		d.Motor.WarnTemperature = t.Between("warn_temperature", units.Number, warnTemperature, 20, 150)
	}
	if protocol.Motors == nil {
		return
	}
	t.Require("motor", "kp", "kd")
	model := readModel(t, protocol.Motors)
	r := model.Ranges
	if !protocol.TellsRanges {
		r.Position = t.Between("position_range", units.Number, r.Position, math.Pi, 1000)
		r.Speed = t.Between("speed_range", units.Number, r.Speed, 0.1, 1000)
		r.Torque = t.Between("torque_range", units.Torque, r.Torque, 0.1, 1000)
	}
	if model.PeakTorque == 0 && !t.Has("peak_torque") {
		t.Errorf("motor", `armd does not know what a %s can give; add its figure from the data sheet, such as peak_torque = "%gNm"`, model.Name, r.Torque/2)
	}
	peak := t.Between("peak_torque", units.Torque, min(model.PeakTorque, r.Torque), 0.01, r.Torque)
	rated := t.Between("rated_torque", units.Torque, min(cmp.Or(model.RatedTorque, ratedShare*peak), peak), 0.01, peak)
	gear := d.CountsPerUnit
	atJoint := func(g drives.Gains) drives.Gains {
		return drives.Gains{Stiffness: g.Stiffness * gear * gear, Damping: g.Damping * gear * gear}
	}
	d.Motor = drives.Motor{
		Model: model.Name, Ranges: r, MaxGains: atJoint(r.Gains),
		Gains: atJoint(drives.Gains{
			Stiffness: t.Between("kp", units.Number, 0, 0.1, r.Stiffness),
			Damping:   t.Between("kd", units.Number, 0, 0.01, r.Damping),
		}),
		PeakTorque: peak * gear, RatedTorque: rated * gear,
		Inertia: model.Inertia * gear * gear, Friction: frictionShare * cmp.Or(model.PeakTorque, peak) * gear,
		WarnTemperature: d.Motor.WarnTemperature,
	}
}

func readModel(t *table.Table, models []drives.MotorModel) drives.MotorModel {
	names := make([]string, len(models))
	for i, m := range models {
		names[i] = m.Name
	}
	if number, bare := t.Value("motor").(int64); bare { // motor = 4310
		if i := slices.Index(names, strconv.FormatInt(number, 10)); i >= 0 {
			return models[i]
		}
	}
	return models[slices.Index(names, t.Choice("motor", names[0], names...))]
}

// readGripper reads [gripper], which adds one auxiliary drive. The buses must have been read.
func (c *Cell) readGripper(t *table.Table) {
	t.Require("protocol", "width")
	g := &drives.Gripper{Axis: len(c.Drives.Drives), Width: t.Between("width", units.Length, 0.1, 1e-3, 1)}
	g.Speed = t.Between("speed", units.Speed, 0.1, 1e-3, 2)
	d, protocol := readAddress(t, "gripper", c.Drives.Buses)
	d.Auxiliary, d.Prismatic, d.Referenced = true, true, true
	d.Centre, d.Travel, d.Sign = g.Width/2, g.Width, 1
	d.AcceptNoWatchdog = t.Bool("accept_no_watchdog", false)

	strongest := protocol.Gripper.MaxForce
	switch {
	case protocol.Motors != nil:
		t.Require("travel")
		travel := t.Between("travel", units.Angle, 1, -4*math.Pi, 4*math.Pi)
		if math.Abs(travel) < 0.01 {
			t.Errorf("travel", `travel is how far the motor turns from closed to open, such as "-5rad"; it cannot be zero`)
			return
		}
		d.CountsPerUnit, d.Sign = math.Abs(travel)/g.Width, math.Copysign(1, travel)
		readMotor(t, &d, protocol)
		strongest = d.Motor.RatedTorque
	case strongest > 0:
		d.CountsPerUnit = protocol.Gripper.CountsPerMetre
	default:
		t.Errorf("protocol", "armd cannot limit the force of a %s drive, so it cannot be the gripper; work that gripper from an output", protocol.Name)
		return
	}
	g.MaxForce = t.Between("max_force", units.Force, strongest, 0.1, max(strongest, d.Motor.PeakTorque))
	g.Force = t.Between("force", units.Force, min(20, g.MaxForce), 0.1, g.MaxForce)
	// Fingers that are pushed, or that lose their grip, are much faster than armd ever moves them.
	const fastest = 3 // m/s
	if d.MaxSpeed = fastest; d.TakesTorque() {
		d.MaxSpeed = min(fastest, d.Motor.Ranges.Speed/d.CountsPerUnit)
	}
	c.Drives.Gripper, c.Drives.Drives = g, append(c.Drives.Drives, d)
}

// readAddress reads how a drive is reached.
func readAddress(t *table.Table, name string, buses []drives.Bus) (drives.Drive, *drives.Protocol) {
	names := protocols.Names()
	protocol := protocols.Find(t.Choice("protocol", names[0], names...))
	t.Require("bus", "node")
	return drives.Drive{
		Joint:    name,
		Protocol: protocol.Name,
		SinkTime: protocol.SinkTime,
		Variant:  t.Choice(protocol.VariantKey, protocol.Variants[0], protocol.Variants...),
		Bus:      readBusName(t, interfaces(buses)),
		Node:     uint8(t.Int("node", 0, int(protocol.MinNode), int(protocol.MaxNode))),
	}, protocol
}
