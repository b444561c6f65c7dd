// Package protocols holds the one table of drive protocols, and what needs to look a protocol up: checking a
// configuration, building its rack and wording its problems. Nothing here runs in the core.
package protocols

import (
	"errors"
	"fmt"
	"slices"

	"armd/internal/drives"
	"armd/internal/drives/cia402"
	"armd/internal/drives/damiao"
	"armd/internal/drives/odrive"
	"armd/internal/drives/piper"
	"armd/internal/drives/robstride"
)

// Table lists every protocol that a cell may name. The first is the default. A scan tries them from the last,
// so those that need only listen come last.
var Table = []*drives.Protocol{
	&cia402.Protocol, &robstride.Protocol, &damiao.Protocol, &odrive.Protocol, &piper.Protocol,
}

// Names lists the protocols in the order of the table.
func Names() []string {
	names := make([]string, len(Table))
	for i, p := range Table {
		names[i] = p.Name
	}
	return names
}

// Find returns the protocol of that name, or nil.
func Find(name string) *drives.Protocol {
	if i := slices.IndexFunc(Table, func(p *drives.Protocol) bool { return p.Name == name }); i >= 0 {
		return Table[i]
	}
	return nil
}

// NewRack checks a configuration and returns its rack.
func NewRack(cfg drives.Config) (*drives.Rack, error) {
	if err := Validate(&cfg); err != nil {
		return nil, err
	}
	byBus := make([]*drives.Protocol, len(cfg.Buses))
	for _, d := range cfg.Drives {
		byBus[d.Bus] = Find(d.Protocol)
	}
	return drives.NewRack(cfg, byBus), nil
}

// Validate refuses a configuration that cannot run.
func Validate(cfg *drives.Config) error {
	switch {
	case len(cfg.Drives) == 0 || len(cfg.Drives) > drives.MaxAxes:
		return fmt.Errorf("a cell has 1 to %d drives, not %d", drives.MaxAxes, len(cfg.Drives))
	case len(cfg.Buses) > drives.MaxBuses:
		return fmt.Errorf("a cell has at most %d buses, not %d", drives.MaxBuses, len(cfg.Buses))
	case cfg.Period <= 0:
		return errors.New("the loop's period must be positive")
	case cfg.Watchdog < drives.WatchdogCycles*cfg.Period:
		return fmt.Errorf("the drives' watchdog, %v, must be at least %d cycles", cfg.Watchdog, drives.WatchdogCycles)
	}
	for j := range cfg.Drives {
		if err := ValidateDrive(cfg, j); err != nil {
			return fmt.Errorf("the drive of joint %d (%s): %w", j+1, cfg.Drives[j].Joint, err)
		}
	}
	for b := range cfg.Buses {
		if err := ValidateBus(cfg, b); err != nil {
			return err
		}
	}
	return nil
}

// ValidateDrive checks one joint's drive, by itself and against those before it.
func ValidateDrive(cfg *drives.Config, joint int) error {
	d := &cfg.Drives[joint]
	p := Find(d.Protocol)
	switch {
	case p == nil:
		return fmt.Errorf("unknown protocol %q", d.Protocol)
	case !slices.Contains(p.Variants, d.Variant):
		return fmt.Errorf("%s has no variant %q; it has %q", p.Name, d.Variant, p.Variants)
	case d.Bus < 0 || d.Bus >= len(cfg.Buses):
		return errors.New("it is on no bus")
	case cfg.Buses[d.Bus].DataBitRate > 0 && !p.FD:
		return fmt.Errorf("armd speaks classic CAN to %s drives; remove the data_bitrate of %s", p.Name, cfg.Buses[d.Bus].Interface)
	case d.Node < p.MinNode || d.Node > p.MaxNode:
		return fmt.Errorf("node %d is outside %d to %d, the range of %s", d.Node, p.MinNode, p.MaxNode, p.Name)
	case !(d.CountsPerUnit > 0) || d.Sign*d.Sign != 1 || !(d.MaxSpeed > 0):
		return errors.New("it needs a positive scale and speed limit, and a sign of 1 or -1")
	}
	for _, other := range cfg.Drives[:joint] {
		switch {
		case other.Bus != d.Bus:
		case other.Protocol != d.Protocol:
			return fmt.Errorf("%s and %s drives cannot share %s, because their identifiers clash; give each kind its own bus",
				other.Protocol, d.Protocol, cfg.Buses[d.Bus].Interface)
		case other.Node == d.Node:
			return fmt.Errorf("node %d on %s already drives %s; give each drive its own node id",
				d.Node, cfg.Buses[d.Bus].Interface, other.Joint)
		}
	}
	return p.Validate(cfg, d)
}

// ValidateBus checks that a bus can carry its drives, which must be valid.
func ValidateBus(cfg *drives.Config, bus int) error {
	budget := Budget(cfg, bus)
	switch {
	case budget.Flows == nil:
		return fmt.Errorf("no drive is on %s; remove the bus or put a drive on it", budget.Bus.Interface)
	case budget.Bus.BitRate <= 0:
		return fmt.Errorf("%s needs a bit rate", budget.Bus.Interface)
	}
	return budget.Check()
}

// Budget adds up the traffic of one bus.
func Budget(cfg *drives.Config, bus int) drives.Budget {
	budget := drives.Budget{Bus: cfg.Buses[bus], Period: cfg.Period}
	var on []*drives.Drive
	for j := range cfg.Drives {
		if cfg.Drives[j].Bus == bus {
			on = append(on, &cfg.Drives[j])
		}
	}
	if len(on) > 0 {
		budget.Flows = Find(on[0].Protocol).Traffic(cfg, on)
	}
	return budget
}

// Describe words a problem for the operator: the drive or bus, what happened, and the way out.
func Describe(cfg *drives.Config, p drives.Problem) string {
	switch {
	case p.Code == drives.OK:
		return ""
	case p.Code >= drives.NumCodes || int(p.Joint) >= len(cfg.Drives) || int(p.Bus) >= len(cfg.Buses):
		return p.Code.String()
	case p.Code.OfBus():
		advice := ""
		if j := slices.IndexFunc(cfg.Drives, func(d drives.Drive) bool { return d.Bus == int(p.Bus) }); j >= 0 {
			if explain := Find(cfg.Drives[j].Protocol).ExplainBus; explain != nil {
				advice = explain(p.Code)
			}
		}
		return cfg.Describe(p, advice)
	}
	d := &cfg.Drives[p.Joint]
	protocol := Find(d.Protocol)
	if protocol.Reword != nil {
		if what, remedy := protocol.Reword(d, p); what != "" {
			return fmt.Sprintf("%s: %s: %s", cfg.Name(int(p.Joint)), what, remedy)
		}
	}
	return cfg.Describe(p, protocol.Explain(d, p))
}

// Warnings words a joint's [drives.Feedback.Skipped]: the optional settings that its drive lacks.
func Warnings(cfg *drives.Config, joint int, skipped uint32) []string {
	d := &cfg.Drives[joint]
	p := Find(d.Protocol)
	if p.Warnings == nil {
		return nil
	}
	warnings := p.Warnings(d, skipped)
	for i, w := range warnings {
		warnings[i] = cfg.Name(joint) + ": " + w
	}
	return warnings
}
