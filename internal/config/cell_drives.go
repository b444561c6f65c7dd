package config

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// RequireDrives refuses a cell that describes no drives. Offline commands give such a cell simulated ones.
func (c *Cell) RequireDrives() error {
	if c.Drives.Imagined {
		return text.Errorf(c.Path, 0, "the cell has no [[bus]] and [[drive]] entries; `armd init` writes them from a scan of the buses")
	}
	return nil
}

// readDrives reads [drives] and the [[bus]] and [[drive]] entries. The robot and the loop must have been read.
func (c *Cell) readDrives(top *table.Table) {
	buses, entries := top.Tables("bus"), top.Tables("drive")
	if len(buses)+len(entries) == 0 {
		c.Drives = simulatedDrives(c.Robot, c.Period)
		c.Drives.Imagined = true
		if top.Has("gripper") {
			top.Errorf("gripper", "a [gripper] is on a bus, so the cell needs its [[bus]] and [[drive]] entries too")
		}
		c.readSupervision(top.Table("drives"))
		c.readCorrections(top, nil)
		return
	}
	c.Drives = drives.Config{Period: c.Period, Drives: make([]drives.Drive, len(c.Robot.Joints))}
	c.readSupervision(top.Table("drives"))
	for _, entry := range buses {
		c.readBus(entry)
	}
	byJoint := c.assignDrives(top, entries)
	for joint, entry := range byJoint {
		if entry != nil {
			c.Drives.Drives[joint] = readDrive(entry, &c.Robot.Joints[joint], c.Drives.Buses)
			readQuirks(entry, &c.Drives.Drives[joint])
		}
	}
	c.readCorrections(top, byJoint)
	gripper := top.Table("gripper")
	if gripper.Present() {
		c.readGripper(gripper)
	}
	if !top.Failed() {
		c.validateDrives(buses, byJoint, gripper)
	}
}

// readSupervision reads what holds for all drives.
func (c *Cell) readSupervision(t *table.Table) {
	shortest := drives.WatchdogCycles * c.Period
	fallback := max(drives.DefaultWatchdog, (shortest + time.Millisecond - 1).Truncate(time.Millisecond))
	c.Drives.Watchdog = t.Duration("watchdog", fallback, shortest, 2*time.Second)
	c.Drives.MissedMoving = t.Int("missed_moving", drives.DefaultMissedMoving, 0, 100)
	c.Drives.MissedAtRest = t.Int("missed_at_rest", max(drives.DefaultMissedAtRest, c.Drives.MissedMoving), c.Drives.MissedMoving, 1000)

	c.Drives.MarkedAs = t.String("marked_as", "")
	if !text.Printable(c.Drives.MarkedAs) {
		t.Errorf("marked_as", "marked_as must be one line of printable text")
	}
	const markedPose = "marked_pose"
	values := t.TypedList(markedPose)
	if t.Has(markedPose) && len(values) != len(c.Robot.Joints) {
		t.Errorf(markedPose, "%s needs a value for each of the %d joints, but has %d", markedPose, len(c.Robot.Joints), len(values))
		return
	}
	for j, value := range values {
		joint := &c.Robot.Joints[j]
		position, err := value.As(positionKind(joint))
		if t.Check(markedPose, err) && joint.Margin(position) < 0 {
			t.Errorf(markedPose, "%s puts joint %d (%s) at %s, outside its limits", markedPose, j+1, joint.Name, units.Format(position, positionKind(joint)))
		}
		c.Drives.MarkedPose = append(c.Drives.MarkedPose, position)
	}
}

func positionKind(joint *kin.Joint) units.Kind {
	if joint.Type == kin.Prismatic {
		return units.Length
	}
	return units.Angle
}

func (c *Cell) readBus(t *table.Table) {
	t.Require("interface")
	bus := drives.Bus{
		Interface:   strings.TrimSpace(t.String("interface", "")),
		BitRate:     int(t.Between("bitrate", units.BitRate, drives.DefaultBitRate, 10_000, 1_000_000)),
		QueueLength: t.Int("queue_length", drives.DefaultQueueLength, 1, 10_000),
		MasterNode:  uint8(t.Int("master_node", drives.DefaultMasterNode, 1, 127)),
		Simulate:    readSimulate(t, drives.OfBus),
	}
	bus.DataBitRate = int(t.Between("data_bitrate", units.BitRate, 0, float64(bus.BitRate), 8_000_000))
	t.Check("interface", drives.CheckInterfaceName(bus.Interface))
	switch {
	case slices.Contains(interfaces(c.Drives.Buses), bus.Interface):
		t.Errorf("interface", "%s has two [[bus]] entries; remove one", bus.Interface)
	case len(c.Drives.Buses) == drives.MaxBuses:
		t.Errorf("", "a cell has at most %d buses", drives.MaxBuses)
	default:
		c.Drives.Buses = append(c.Drives.Buses, bus)
	}
}

func interfaces(buses []drives.Bus) []string {
	names := make([]string, len(buses))
	for i, bus := range buses {
		names[i] = bus.Interface
	}
	return names
}

// assignDrives gives each joint its [[drive]] entry: the one that names it, or else the one in its place.
func (c *Cell) assignDrives(top *table.Table, entries []*table.Table) []*table.Table {
	joints := c.Robot.Joints
	byJoint := make([]*table.Table, len(joints))
	for place, entry := range entries {
		switch joint := jointOfDrive(entry, joints, place); {
		case joint < 0:
		case joint >= len(joints):
			entry.Errorf("", "this is drive %d, but %s has %d joints; remove it", place+1, c.Robot.Name, len(joints))
		case byJoint[joint] != nil:
			entry.Errorf("joint", "joint %d (%s) already has the drive on line %d", joint+1, joints[joint].Name, byJoint[joint].Line(""))
		default:
			byJoint[joint] = entry
		}
	}
	if joint := slices.Index(byJoint, nil); joint >= 0 {
		top.Errorf("drive", "joint %d (%s) has no drive; add a [[drive]] entry for it", joint+1, joints[joint].Name)
	}
	return byJoint
}

// jointOfDrive reads a joint's name or number, and returns its index; -1 if there is no such joint.
func jointOfDrive(entry *table.Table, joints []kin.Joint, place int) int {
	name, byName := entry.Value("joint").(string)
	if !byName {
		return entry.Int("joint", place+1, 1, len(joints)) - 1
	}
	var names []string
	for _, joint := range joints {
		names = append(names, joint.Name)
	}
	joint := slices.Index(names, name)
	if number, err := strconv.Atoi(name); joint < 0 && err == nil && number >= 1 && number <= len(joints) {
		joint = number - 1
	}
	if joint < 0 {
		entry.Errorf("joint", "the robot has no joint %.60q; %s", name, text.Suggest(name, names))
	}
	return joint
}

// validateDrives puts what the protocols refuse, the bus budget included, on the line of its entry.
func (c *Cell) validateDrives(buses, byJoint []*table.Table, gripper *table.Table) {
	cfg := &c.Drives
	for joint, entry := range byJoint {
		if err := protocols.ValidateDrive(cfg, joint); err != nil {
			entry.Errorf("", "the drive of joint %d (%s): %w", joint+1, cfg.Drives[joint].Joint, err)
			return
		}
		c.Warnings = append(c.Warnings, driveWarnings(cfg, joint, &c.Robot.Joints[joint])...)
	}
	if cfg.Gripper != nil {
		if err := protocols.ValidateDrive(cfg, cfg.Gripper.Axis); err != nil {
			gripper.Errorf("", "the gripper's drive: %w", err)
			return
		}
	}
	for bus, entry := range buses {
		if err := protocols.ValidateBus(cfg, bus); err != nil {
			entry.Errorf("", "%w", err)
		}
	}
}
