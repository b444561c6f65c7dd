package core

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"armd/internal/control"
	"armd/internal/rt"
	"armd/internal/sim/rig"
)

// greetingTimeout is how long a new core may take to answer its Spec.
const greetingTimeout = 30 * time.Second

// A Process is a running core, as its supervisor sees it. One goroutine at a time may send, and one receive.
type Process struct {
	Greeting

	cmd      *exec.Cmd
	lifeline io.Closer
	messages *rt.Ring[message]
	statuses *rt.Ring[control.Status]
	ended    chan struct{}
}

// Start starts the core and waits for its greeting. The core holds on to the
// locks, so that no other armd can begin while it still brakes.
func Start(spec *Spec, locks ...*os.File) (*Process, error) {
	messageFile, err := rt.NewRingFile[message]("armd-messages", messageSlots)
	if err != nil {
		return nil, err
	}
	defer messageFile.Close()
	statusFile, err := rt.NewRingFile[control.Status]("armd-statuses", statusSlots)
	if err != nil {
		return nil, err
	}
	defer statusFile.Close()

	p := &Process{ended: make(chan struct{}), cmd: &exec.Cmd{
		Path:       "/proc/self/exe", // this very build, even if an upgrade has replaced the file
		Args:       []string{os.Args[0], Subcommand},
		Env:        []string{},
		Stderr:     os.Stderr,
		ExtraFiles: append([]*os.File{messageFile, statusFile}, locks...),
		// Ctrl-C and Ctrl-Z are for the supervisor: a core that is stopped cannot brake.
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
	}}
	if p.messages, p.statuses, err = mapRings(messageFile, statusFile); err != nil {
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

// PID returns the core's process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Stop asks the core to brake, disable and exit, and wakes it if a signal has stopped it.
func (p *Process) Stop() {
	_ = p.lifeline.Close()
	_ = p.cmd.Process.Signal(syscall.SIGCONT) // it may be gone already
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

// Close frees the rings. Nothing may use them afterwards.
func (p *Process) Close() error { return errors.Join(p.messages.Close(), p.statuses.Close()) }
