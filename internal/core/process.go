package core

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"time"

	"armd/internal/control"
	"armd/internal/sim/rig"
)

// greetingTimeout is how long a new core may take to answer its Spec.
const greetingTimeout = 30 * time.Second

// A Process is a running core, as its supervisor sees it. One goroutine at a time may send, and one receive.
type Process struct {
	Greeting

	cmd      *exec.Cmd
	lifeline io.Closer
	rings
	ended chan struct{}

	frames []control.Traffic
	ahead  bool // next has been taken from its ring, and belongs to a later cycle
	next   control.Traffic
}

// Start starts the core and waits for its greeting. The core holds on to the
// locks, so that no other armd can begin while it still brakes.
func Start(spec *Spec, locks ...*os.File) (*Process, error) {
	files, err := newRingFiles()
	for _, file := range files {
		defer file.Close()
	}
	if err != nil {
		return nil, err
	}

	p := &Process{ended: make(chan struct{}), cmd: &exec.Cmd{
		Path:       "/proc/self/exe", // this very build, even if an upgrade has replaced the file
		Args:       []string{os.Args[0], Subcommand},
		Env:        []string{},
		Stderr:     os.Stderr,
		ExtraFiles: slices.Concat(files, locks),
		// Ctrl-C and Ctrl-Z are for the supervisor: a core that is stopped cannot brake.
		SysProcAttr: ownProcessGroup(),
	}}
	if err := p.mapRings(files[0], files[1], files[2]); err != nil {
		return nil, err
	}
	if err := p.launch(spec); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func (p *Process) launch(spec *Spec) error {
	stdin, inErr := p.cmd.StdinPipe()
	stdout, outErr := p.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := p.cmd.Start(); err != nil {
		return fmt.Errorf("cannot start the core: %w", err)
	}
	p.lifeline = stdin

	overdue := time.AfterFunc(greetingTimeout, p.Kill)
	err := writeSpec(stdin, spec)
	if err == nil {
		err = gob.NewDecoder(stdout).Decode(&p.Greeting)
	}
	overdue.Stop()
	go func() {
		_ = p.cmd.Wait() // Outcome tells
		close(p.ended)
	}()
	if err == nil && p.Refusal == "" {
		return nil
	}
	p.Stop()
	<-p.ended
	if err != nil {
		return fmt.Errorf("the core did not start (%s): %w", p.Outcome(), err)
	}
	return errors.New(p.Refusal)
}

// Send queues a command, or reports false if the core has stopped taking them.
func (p *Process) Send(command *control.Command) bool {
	return p.messages.Push(&message{Command: *command})
}

// Apply queues an action for a simulated cell, in order with the commands.
func (p *Process) Apply(action rig.Action) bool {
	return p.messages.Push(&message{IsAction: true, Action: action})
}

// Receive takes the oldest unread status, or reports false if there is none.
func (p *Process) Receive(status *control.Status) bool { return p.statuses.Pop(status) }

// Frames takes the frames of the cycle whose status has just been received. They are valid until the next call.
func (p *Process) Frames(status *control.Status) []control.Traffic {
	for p.frames = p.frames[:0]; p.ahead || p.traffic.Pop(&p.next); {
		later := int32(p.next.Cycle - uint32(status.Cycles))
		if p.ahead = later > 0; p.ahead {
			break
		}
		if later == 0 {
			p.frames = append(p.frames, p.next)
		}
	}
	return p.frames
}

// PID returns the core's process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Stop asks the core to brake, disable and exit, and wakes it if a signal has stopped it.
func (p *Process) Stop() {
	_ = p.lifeline.Close()
	wake(p.cmd.Process)
}

// Kill ends the core at once, which leaves the arm to the drives' watchdogs.
func (p *Process) Kill() { _ = p.cmd.Process.Kill() }

// HasEnded reports whether the core has exited.
func (p *Process) HasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Clean reports, once the core has ended, whether it left the arm at rest and disabled.
func (p *Process) Clean() bool { return p.cmd.ProcessState.Success() }

// Outcome says, once the core has ended, how.
func (p *Process) Outcome() string { return p.cmd.ProcessState.String() }
