package sim

import (
	"cmp"
	"fmt"

	"armd/internal/drives"
	"armd/internal/drives/eds"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/sim/plant"
	"armd/internal/sim/sim402"
	"armd/internal/sim/simmit"
	"armd/internal/sim/simodrive"
	"armd/internal/sim/simpiper"
	"armd/internal/sim/wire"
)

// newJoint returns what an axis's drive is bolted to. A gripper starts open.
func newJoint(robot *kin.Robot, d *drives.Drive, axis int, start *kin.Joints) *plant.Joint {
	switch {
	case axis >= len(robot.Joints):
		fingers := kin.Joint{Type: kin.Prismatic, Max: d.Travel, Velocity: d.MaxSpeed}
		fingers.RotorInertia, fingers.Friction = d.Motor.Inertia, d.Motor.Friction
		return plant.NewMotor(fingers, d.Travel)
	case d.Protocol == "piper":
		joint := robot.Joints[axis]
		joint.Friction = cmp.Or(joint.Friction, simpiper.Friction)
		return plant.NewMotor(joint, start[axis])
	case d.TakesTorque():
		return plant.NewMotor(robot.Joints[axis], start[axis])
	}
	return plant.NewJoint(robot.Joints[axis], d.Brake, start[axis])
}

func (w *World) newDrive(cfg *drives.Config, d drives.Drive, joint *plant.Joint, port *wire.Port) (drive, error) {
	switch d.Protocol {
	case "damiao":
		return simmit.NewDamiao(d, cfg.Buses[d.Bus].DataBitRate > 0, joint, port), nil
	case "robstride":
		return simmit.NewRobStride(d, joint, port), nil
	case "piper":
		if w.pipers[d.Bus] == nil {
			own := w.wires[d.Bus].NewPort()
			w.pipers[d.Bus] = simpiper.New(own)
			w.wires[d.Bus].Attach(own, w.pipers[d.Bus])
		}
		return w.pipers[d.Bus].Add(d, joint, port), nil
	case "cia402":
		sheet, err := readSheet(d.DeviceFile)
		if err != nil {
			return nil, err
		}
		return sim402.New(d, sheet, joint, port), nil
	case "odrive":
		if d.AcceptNoWatchdog {
			return simodrive.New(d, 0, joint, port), nil
		}
		return simodrive.New(d, cfg.Watchdog, joint, port), nil
	}
	return nil, fmt.Errorf("there is no simulated drive for the protocol %q", d.Protocol)
}

func readSheet(path string) (*eds.File, error) {
	if path == "" {
		return nil, nil
	}
	content, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return eds.Parse(path, content)
}
