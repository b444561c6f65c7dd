package plc

import (
	"errors"
	"fmt"
	"io"
	"log"
	"net/netip"
	"slices"
	"time"

	"github.com/simonvetter/modbus"
	"golang.org/x/time/rate"

	"armd/internal/safety"
	"armd/internal/supervisor/interp"
)

// The limits of the Modbus server.
const (
	maxConnections = 512
	idleTimeout    = 30 * time.Second // also for a request that comes in pieces
	readsPerSecond = 2000             // of the input registers, by all connections together
)

// The holding registers. Those between the third and the scripts' read as zero.
const (
	programRegister = iota
	heartbeatRegister
	overrideRegister
	scriptRegisters = 16
	numHolding      = scriptRegisters + interp.RegisterCount
)

// A server answers Modbus requests, whatever their unit id.
type server struct {
	*PLC
	reads *rate.Limiter
}

// Listen serves Modbus TCP at the cell's address, until the function that it returns is called.
func (p *PLC) Listen() (stop func() error, err error) {
	listener, err := modbus.NewServer(&modbus.ServerConfiguration{
		URL: "tcp://" + p.settings.Modbus, Timeout: idleTimeout, MaxClients: maxConnections,
		Logger: log.New(io.Discard, "", 0), // it would write a line for each bad frame
	}, p.newServer())
	if err == nil {
		err = listener.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot serve Modbus: %w; choose another address for modbus in the cell's [plc]", err)
	}
	return listener.Stop, nil
}

func (p *PLC) newServer() server { return server{p, rate.NewLimiter(readsPerSecond, 100)} }

// admit has the connection of an unlisted address closed, and refuses addresses beyond a table's end.
func (s server) admit(connection string, first, count uint16, size int) error {
	peer, err := netip.ParseAddrPort(connection)
	address := peer.Addr().Unmap().WithZone("")
	if err != nil || !slices.ContainsFunc(s.settings.Allow, func(network netip.Prefix) bool { return network.Contains(address) }) {
		s.warnings.Do(func() {
			s.log.Warn(fmt.Sprintf("refused Modbus from %s, which is not under allow in the cell's [plc]", address))
		})
		return modbus.ErrProtocolError
	}
	if int(first)+int(count) > size {
		return modbus.ErrIllegalDataAddress
	}
	return nil
}

// HandleCoils takes the commands.
func (s server) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	if err := s.admit(r.ClientAddr, r.Addr, r.Quantity, int(numCommands)); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var rising commands
	levels := make([]bool, r.Quantity)
	for i := range levels {
		c := command(r.Addr) + command(i)
		if r.IsWrite {
			rising |= s.writeCoil(r.ClientAddr, c, r.Args[i])
		}
		levels[i] = s.coils.on.has(c)
	}
	for _, c := range []command{start, resume} {
		if rising.has(c) && !s.heartbeat.alive {
			rising &^= 1 << c
			s.refuse(c, errors.New("its heartbeat, in holding register 1, is not changing"))
		}
	}
	s.act(rising, int(s.program))
	return levels, nil
}

// HandleDiscreteInputs gives the indications, as the core has worked them out.
func (s server) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	if err := s.admit(r.ClientAddr, r.Addr, r.Quantity, int(safety.NumIndications)); err != nil {
		return nil, err
	}
	lost := s.cell.Offline()
	s.mu.Lock()
	defer s.mu.Unlock()
	all := s.indications.With(safety.Failed, s.indications.Has(safety.Failed) || s.refused)
	if lost {
		all = all.With(safety.Enabled, false).With(safety.Running, false).With(safety.InFault, true)
	}
	levels := make([]bool, r.Quantity)
	for i := range levels {
		levels[i] = all.Has(safety.Indication(int(r.Addr) + i))
	}
	return levels, nil
}

// HandleHoldingRegisters takes a write whole, or not at all.
func (s server) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	if err := s.admit(r.ClientAddr, r.Addr, r.Quantity, numHolding); err != nil {
		return nil, err
	}
	first := int(r.Addr)
	if i := overrideRegister - first; i >= 0 && i < len(r.Args) && r.Args[i] > 100 {
		return nil, modbus.ErrIllegalDataValue
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, value := range r.Args {
		switch first + i {
		case programRegister:
			s.program = value
		case heartbeatRegister:
			s.writeHeartbeat(value)
		case overrideRegister:
			s.override.wanted = value
			s.applyOverride()
		}
	}
	if skipped := max(scriptRegisters-first, 0); skipped < len(r.Args) {
		s.cell.Registers().Write(first+skipped-scriptRegisters, r.Args[skipped:]...)
	}
	all := [numHolding]uint16{programRegister: s.program, heartbeatRegister: s.heartbeat.value, overrideRegister: s.override.wanted}
	copy(all[scriptRegisters:], s.cell.Registers().Read())
	return all[first : first+int(r.Quantity)], nil
}

// HandleInputRegisters gives the status. Making one takes time, so a flood of these is slowed down.
func (s server) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	if err := s.admit(r.ClientAddr, r.Addr, r.Quantity, numInputRegisters); err != nil {
		return nil, err
	}
	time.Sleep(s.reads.Reserve().Delay())
	return inputRegisters(new(s.cell.Status()), s.settings.Programs)[r.Addr : r.Addr+r.Quantity], nil
}
