// Package simhost runs simulated drives on this machine's CAN interfaces, by the wall clock: armd sim-drives.
package simhost

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"armd/internal/config"
	"armd/internal/drives/socketcan"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/rt"
	"armd/internal/sim"
)

// idleStep is how often the drives run while no frame comes.
const idleStep = 2 * time.Millisecond

// Options say what to simulate.
type Options struct {
	Cell       *config.Cell
	Start      kin.Joints
	DeviceFile string // if set, it replaces those that the cell names
	Warn       func(string)
}

// Host is a cell's simulated drives, with their sockets.
type Host struct {
	Options
	sockets []*socketcan.Socket
	bridge  *sim.Bridge

	// The loop takes no lock. Others hand it one errand at a time, which it runs between two steps.
	errands sync.Mutex
	errand  atomic.Pointer[func()]
	stopped atomic.Bool
}

// Open puts the cell's drives on its interfaces. They are silent until Run.
func Open(options Options) (*Host, error) {
	h, err := newHost(options)
	if err != nil {
		return nil, err
	}
	for _, bus := range h.Cell.Drives.Buses {
		if err := h.open(bus.Interface); err != nil {
			return nil, errors.Join(err, h.Close())
		}
	}
	return h, nil
}

func newHost(options Options) (*Host, error) {
	if err := options.Cell.RequireDrives(); err != nil {
		return nil, err
	}
	cfg := options.Cell.Drives
	if options.DeviceFile != "" {
		cfg.Drives = slices.Clone(cfg.Drives)
		used := false
		for j := range cfg.Drives {
			if d := &cfg.Drives[j]; d.Protocol == "cia402" {
				d.DeviceFile, used = options.DeviceFile, true
			}
		}
		if !used {
			return nil, fmt.Errorf("%s describes a CANopen drive, and the cell has none; leave the device file out", options.DeviceFile)
		}
	}
	bridge, err := sim.NewBridge(options.Cell.Robot, cfg, options.Start)
	if err != nil {
		return nil, err
	}
	return &Host{Options: options, bridge: bridge}, nil
}

func (h *Host) open(name string) error {
	socket, err := socketcan.Open(name)
	if err != nil {
		return err
	}
	h.sockets = append(h.sockets, socket)
	h.bridge.Interfaces = append(h.bridge.Interfaces, socket)
	switch link, err := socketcan.Query(name); {
	case err != nil:
		return fmt.Errorf(`%w, and "ip link add %s up type vcan" makes a virtual one`, err, name)
	case !link.Up:
		h.Warn(fmt.Sprintf(`%s is down; its drives are silent until "ip link set %[1]s up"`, name))
	case !link.Virtual:
		h.Warn(name + " is a real bus: disconnect any real drive that has the node id of a simulated one")
	}
	return nil
}

// String lists the drives, one a line.
func (h *Host) String() string {
	robot, cfg := h.Cell.Robot, &h.Cell.Drives
	lines := []string{fmt.Sprintf("Simulating the drives of %s:", robot.Name)}
	for j, d := range cfg.Drives {
		if d.Auxiliary {
			lines = append(lines, fmt.Sprintf("  %s node %d, %s: the gripper, open", cfg.Buses[d.Bus].Interface, d.Node, d.Protocol))
			continue
		}
		lines = append(lines, fmt.Sprintf("  %s node %d, %s: %s at %s", cfg.Buses[d.Bus].Interface, d.Node, d.Protocol,
			spatial.JointLabel(robot, j), units.Format(h.Start[j], spatial.KindOf(&robot.Joints[j]))))
	}
	return strings.Join(lines, "\n")
}

// Close closes the sockets.
func (h *Host) Close() (err error) {
	for _, socket := range h.sockets {
		err = errors.Join(err, socket.Close())
	}
	return err
}

// Run switches the drives on, and runs them until ctx ends. Drives must answer within the master's cycle, so it
// runs as the core does, one priority below it, and turns the process's garbage collector off.
func (h *Host) Run(ctx context.Context) error {
	defer h.stopped.Store(true)
	defer context.AfterFunc(ctx, func() { h.stopped.Store(true) })()
	group := socketcan.NewGroup(h.sockets)
	rt.QuietRuntime()
	return rt.OnOwnThread(func() error {
		if err := rt.SetPriority(max(h.Cell.RealTime.Priority-1, 1)); err != nil {
			h.Warn(fmt.Sprintf("no real-time scheduling (%v): on a busy machine the drives answer late, and armd stops with feedback_lost", err))
		}
		return rt.Uninterrupted(func() { h.loop(group.Wait) })
	})
}

func (h *Host) loop(wait func(time.Duration)) {
	for epoch := rt.Now(); !h.stopped.Load(); wait(idleStep) {
		h.bridge.Step(rt.Now() - epoch)
		if errand := h.errand.Load(); errand != nil {
			(*errand)()
			h.errand.Store(nil)
		}
	}
}

var errStopped = errors.New("the drives have been switched off")

// between has the loop run errand, which must neither allocate nor block, and waits for that.
func (h *Host) between(errand func()) error {
	h.errands.Lock()
	defer h.errands.Unlock()
	for h.errand.Store(&errand); h.errand.Load() != nil; time.Sleep(idleStep / 2) {
		if h.stopped.Load() {
			return errStopped
		}
	}
	return nil
}
