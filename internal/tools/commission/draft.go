package commission

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/cia402"
	"armd/internal/drives/piper"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
)

// Loop periods that a draft may choose, fastest first. Modules that only interpolate are run at 100 Hz at most.
var periods = []time.Duration{
	time.Millisecond, 2 * time.Millisecond, 4 * time.Millisecond, 5 * time.Millisecond,
	8 * time.Millisecond, interpolatedPeriod, 20 * time.Millisecond,
}

const interpolatedPeriod = 10 * time.Millisecond

// A Draft is a first cell: what a robot file and a scan tell. What only the integrator knows is left open.
type Draft struct {
	Arm    *config.Arm
	Drives drives.Config // without scales and brakes
	Nodes  []drives.Node // one for each joint
	Spare  []drives.Node // those that were found and drive no joint
}

// NewDraft gives the joints, from base to tool, the drives in the order of the scan, and chooses the
// fastest loop that the buses can carry.
func NewDraft(arm *config.Arm, survey *Survey) (*Draft, error) {
	d, joints := &Draft{Arm: arm}, arm.Robot.Joints
	for _, n := range survey.Nodes {
		if n.Protocol != "" && len(d.Nodes) < len(joints) {
			d.Nodes = append(d.Nodes, n)
		} else {
			d.Spare = append(d.Spare, n)
		}
	}
	if len(d.Nodes) < len(joints) {
		return nil, fmt.Errorf("%s has %d joints, but the scan found drives for %d: name every bus, and check that each drive has power and its own node id",
			arm.Robot.Name, len(joints), len(d.Nodes))
	}
	for j, n := range d.Nodes {
		if n.Protocol == piper.Protocol.Name {
			return nil, fmt.Errorf("%s has a Piper on it, whose cell is ready: armd init --arm piper %[1]s", n.Interface)
		}
		d.addDrive(&joints[j], n, survey)
	}
	return d, d.choosePeriod()
}

func (d *Draft) addDrive(joint *kin.Joint, n drives.Node, survey *Survey) {
	cfg := &d.Drives
	bus := slices.IndexFunc(cfg.Buses, func(b drives.Bus) bool { return b.Interface == n.Interface })
	if bus < 0 {
		bus, cfg.Buses = len(cfg.Buses), append(cfg.Buses, survey.bus(n.Interface))
	}
	if n.FD {
		const usual = 5_000_000
		cfg.Buses[bus].DataBitRate = cmp.Or(survey.dataBitRate(n.Interface), usual)
	}
	var motor drives.Motor
	if models := protocols.Find(n.Protocol).Motors; models != nil {
		model := models[max(slices.IndexFunc(models, func(m drives.MotorModel) bool { return m.Name == n.Motor }), 0)]
		motor = drives.Motor{Model: model.Name, Ranges: model.Ranges, Gains: model.Ranges.Gains, MaxGains: model.Ranges.Gains, PeakTorque: model.PeakTorque}
	}
	cfg.Drives = append(cfg.Drives, drives.Drive{
		Motor: motor, ReplyID: *cmp.Or(n.ReplyID, new(uint16)),
		Joint: joint.Name, Protocol: n.Protocol, Variant: cmp.Or(n.Variant, protocols.Find(n.Protocol).Variants[0]),
		Bus: bus, Node: n.ID, NodeGuarding: n.NodeGuarding,
		CountsPerUnit: 1, Sign: 1, MaxSpeed: joint.Velocity, // so that all the rest can be validated
	})
}

// bus fills in what the scan could not tell of an interface, and finds armd a free node id on it.
func (s *Survey) bus(name string) drives.Bus {
	bus := drives.Bus{Interface: name, BitRate: drives.DefaultBitRate, QueueLength: drives.DefaultQueueLength, MasterNode: drives.DefaultMasterNode}
	for _, b := range s.Buses {
		if b.Interface == name {
			bus.BitRate, bus.QueueLength = cmp.Or(b.BitRate, bus.BitRate), cmp.Or(b.QueueLength, bus.QueueLength)
		}
	}
	for slices.ContainsFunc(s.Nodes, func(n drives.Node) bool { return n.Interface == name && n.ID == bus.MasterNode }) && bus.MasterNode > 1 {
		bus.MasterNode--
	}
	return bus
}

func (s *Survey) dataBitRate(name string) int {
	if i := slices.IndexFunc(s.Buses, func(b SurveyedBus) bool { return b.Interface == name }); i >= 0 {
		return s.Buses[i].DataBitRate
	}
	return 0
}

func (d *Draft) choosePeriod() (err error) {
	cfg := &d.Drives
	cfg.Watchdog, cfg.MissedAtRest = drives.DefaultWatchdog, drives.DefaultMissedAtRest
	interpolates := slices.ContainsFunc(cfg.Drives, func(d drives.Drive) bool { return d.Variant == cia402.VariantInterpolated })
	for _, cfg.Period = range periods {
		for b := range cfg.Buses { // armd check then says how to lengthen the interface's own
			cfg.Buses[b].QueueLength = max(cfg.Buses[b].QueueLength, protocols.Budget(cfg, b).Burst()+1)
		}
		if err = protocols.Validate(cfg); err == nil && (!interpolates || cfg.Period >= interpolatedPeriod) {
			break
		}
	}
	return err
}

// Summary says which drive went to which joint.
func (d *Draft) Summary() string {
	var lines []string
	for j := range d.Nodes {
		lines = append(lines, d.Drives.Name(j))
	}
	for _, n := range d.Spare {
		lines = append(lines, fmt.Sprintf("not used: node %d on %s", n.ID, n.Interface))
	}
	return strings.Join(lines, "\n")
}
