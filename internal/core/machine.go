package core

import (
	"errors"
	"fmt"
	"time"

	"armd/internal/control"
	"armd/internal/drives/socketcan"
	"armd/internal/kin"
	"armd/internal/safety/gpio"
	"armd/internal/sim/rig"
)

// A machine is the controller joined to real or simulated wires. All but close runs in the core.
type machine interface {
	take(*message) // at most control.MaxCommands before a cycle
	controller() *control.Core
	cycle(now time.Duration) *control.Status
	close() error
}

// hardware is the controller on SocketCAN and GPIO.
type hardware struct {
	core    *control.Core
	sockets []*socketcan.Socket // by bus
	port    *gpio.Port
}

func openHardware(cfg *control.Config) (*hardware, error) {
	core, err := control.New(cfg)
	if err != nil {
		return nil, err
	}
	port, err := gpio.Open(&cfg.Safety.Wiring)
	if err != nil {
		return nil, err
	}
	h := &hardware{core: core, port: port}
	for _, bus := range cfg.Drives.Buses {
		if link, err := socketcan.Query(bus.Interface); err == nil && link.Up && !link.FD && bus.DataBitRate > 0 {
			return nil, errors.Join(fmt.Errorf("%s is set to classic CAN, and the cell needs CAN FD; armd check says how to change it", bus.Interface), h.close())
		}
		socket, err := socketcan.Open(bus.Interface)
		if err != nil {
			return nil, errors.Join(err, h.close())
		}
		h.sockets = append(h.sockets, socket)
	}
	return h, nil
}

func (h *hardware) take(m *message) {
	if in := &h.core.In; !m.IsAction {
		in.Commands[in.NumCommands] = m.Command
		in.NumCommands++
	}
}

func (h *hardware) controller() *control.Core { return h.core }

func (h *hardware) cycle(now time.Duration) *control.Status {
	in := &h.core.In
	for bus, socket := range h.sockets {
		socket.Receive(&in.Frames[bus])
	}
	levels, read := h.port.Read()
	in.Levels, in.ReadFailed = levels, !read

	status := h.core.Cycle(now)

	for bus, socket := range h.sockets {
		socket.Send(&h.core.Out[bus])
	}
	in.WriteFailed = !h.port.Write(status.Outputs)
	in.NumCommands = 0
	return status
}

func (h *hardware) close() error {
	err := h.port.Close()
	for _, socket := range h.sockets {
		err = errors.Join(err, socket.Close())
	}
	return err
}

// simulated is the controller in a simulated cell, which keeps its own time.
type simulated struct{ rig *rig.Rig }

func newSimulated(cfg *control.Config, start kin.Joints) (simulated, error) {
	r, err := rig.New(*cfg, start)
	return simulated{r}, err
}

func (s simulated) take(m *message) {
	if m.IsAction {
		s.rig.Apply(m.Action)
	} else {
		s.rig.Send(&m.Command)
	}
}

func (s simulated) controller() *control.Core           { return s.rig.Core }
func (s simulated) cycle(time.Duration) *control.Status { return s.rig.Step() }
func (s simulated) close() error                        { return nil }
