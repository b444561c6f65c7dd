package config

import (
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/safety"
)

// PLCCommands are what a PLC can ask for, in the order of their Modbus coils.
var PLCCommands = []string{"start", "stop", "pause", "resume", "reset", "enable", "disable"}

// PLC says how a programmable controller works the cell.
type PLC struct {
	Modbus   string         // host:port; empty for none
	Allow    []netip.Prefix // the addresses that may use it
	Programs []string       // numbered from 1
	Timeout  time.Duration  // of the heartbeat

	// Wired holds the general input for each of PLCCommands, or zero. Select holds those that
	// give a program's number, lowest bit first.
	Wired, Select []safety.Levels
}

// Present reports whether a PLC can give commands, in either way.
func (p *PLC) Present() bool {
	return p.Modbus != "" || slices.ContainsFunc(p.Wired, func(input safety.Levels) bool { return input != 0 })
}

// readPLC comes after the wiring, whose general inputs and outputs it names.
func (c *Cell) readPLC(t *table.Table) {
	c.PLC = PLC{
		Modbus: t.String("modbus", ""), Programs: t.Strings("programs"),
		Timeout: t.Duration("timeout", time.Second, 50*time.Millisecond, time.Minute),
	}
	for _, name := range c.PLC.Programs {
		t.Check("programs", text.CheckName("program", name))
	}
	for _, word := range t.Strings("allow") {
		c.PLC.Allow = append(c.PLC.Allow, readNetwork(t, strings.TrimSpace(word)))
	}
	if _, _, err := net.SplitHostPort(c.PLC.Modbus); err != nil && t.Has("modbus") {
		t.Errorf("modbus", `modbus must be a host and a port, such as "192.168.1.20:1502"`)
	} else if t.Has("modbus") && len(c.PLC.Allow) == 0 {
		t.Errorf("modbus", `Modbus has no login, so list the PLC's address, as in allow = ["192.168.1.10"]`)
	}
	c.readWiredPLC(t.Table("inputs"), t.Table("outputs"))
}

func readNetwork(t *table.Table, word string) netip.Prefix {
	if address, err := netip.ParseAddr(word); err == nil {
		return netip.PrefixFrom(address.Unmap(), address.Unmap().BitLen())
	}
	network, err := netip.ParsePrefix(word)
	if err != nil {
		t.Errorf("allow", `%.60q is neither an IP address nor a network, such as "192.168.1.10" or "192.168.1.0/24"`, word)
	}
	return network
}

func (c *Cell) readWiredPLC(inputs, outputs *table.Table) {
	wiring := &c.Safety.Wiring
	in := signalFinder{table: inputs, section: "safety.inputs", signals: wiring.Inputs}
	for _, command := range PLCCommands {
		c.PLC.Wired = append(c.PLC.Wired, in.optional(command))
	}
	for _, name := range inputs.Strings("program") {
		c.PLC.Select = append(c.PLC.Select, in.find("program", name))
	}
	out := signalFinder{table: outputs, section: "safety.outputs", signals: wiring.Outputs}
	for i, name := range safety.IndicationNames {
		wiring.Indicators[i] = out.optional(name)
	}
}

// A signalFinder gives each general signal to one use at most.
type signalFinder struct {
	table   *table.Table
	section string
	signals []safety.Signal
	taken   safety.Levels
}

func (f *signalFinder) optional(key string) safety.Levels {
	if !f.table.Has(key) {
		return 0
	}
	return f.find(key, f.table.String(key, ""))
}

func (f *signalFinder) find(key, name string) safety.Levels {
	var names []string
	for _, signal := range f.signals {
		names = append(names, signal.Name)
	}
	index := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, strings.TrimSpace(name)) })
	if index < 0 {
		f.table.Errorf(key, "there is no signal %.60q under [%s]; %s", name, f.section, text.Suggest(name, names))
		return 0
	}
	bit := safety.General(index)
	if f.taken.Has(bit) {
		f.table.Errorf(key, "the signal %s is used twice for the PLC: give each use its own", names[index])
	}
	f.taken |= bit
	return bit
}
