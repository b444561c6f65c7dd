// Package plc lets a programmable controller work the cell, over Modbus TCP or GPIO lines.
//
// The PLC is one more client: each of its commands becomes a script line, and takes the same
// way through the supervisor as any other. It may stop the arm in any mode, and do the rest
// in automatic mode only.
package plc

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/supervisor"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
)

// A command is one of config.PLCCommands.
type command int

const (
	start command = iota
	stop
	pause
	resume
	reset
	enable
	disable
	numCommands
)

// commands holds a bit for each.
type commands uint8

func (all commands) has(c command) bool { return all&(1<<c) != 0 }

var client = api.Client{ID: "plc", Name: "the PLC"}

// A PLC is the cell as a programmable controller sees it. Its methods are safe for concurrent use.
type PLC struct {
	cell     *supervisor.Supervisor
	settings *config.PLC
	log      *slog.Logger
	warnings rate.Sometimes

	mu          sync.Mutex
	now         time.Duration // the core's clock
	indications safety.Indications
	jobs        [numCommands]*interp.Job // the latest of each, until it has been seen to end
	refused     bool                     // the last start or resume was

	wires     edges
	coils     coils
	heartbeat heartbeat
	program   uint16 // the number that is selected over Modbus
	override  override
}

// New returns a PLC that hears nothing until it is given the core's statuses.
func New(cell *supervisor.Supervisor, log *slog.Logger) *PLC {
	return &PLC{cell: cell, settings: &cell.Cell().PLC, log: log, warnings: rate.Sometimes{First: 20, Interval: time.Second}}
}

// Watch must see each status before the supervisor does. A stop that the status shows then
// cancels whatever the same status asks for.
func (p *PLC) Watch(s *control.Status) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.now, p.indications = s.Time, s.Indications
	p.collect()
	p.watchHeartbeat()
	p.applyOverride()

	var rising commands
	for c, input := range p.settings.Wired {
		if input != 0 {
			rising |= p.wires.see(command(c), s.Switches.Levels.Has(input))
		}
	}
	if rising != 0 {
		p.act(rising, p.wiredProgram(s.Switches.Levels))
	}
}

// wiredProgram is the number on the lines that select one. Without them it is that of Modbus, or else the first.
func (p *PLC) wiredProgram(levels safety.Levels) (number int) {
	if len(p.settings.Select) == 0 {
		return max(int(p.program), 1)
	}
	for bit, input := range p.settings.Select {
		if levels.Has(input) {
			number |= 1 << bit
		}
	}
	return number
}

// act carries out the commands that have risen together. Stops win over all else. Of the rest
// only the earliest step toward motion is taken, so that a reset or an enable never starts any.
func (p *PLC) act(rising commands, program int) {
	stopping := false
	for _, c := range []command{pause, stop, disable} {
		if rising.has(c) {
			p.give(c, client, config.PLCCommands[c], 0)
			stopping = true
		}
	}
	for _, c := range []command{reset, enable, resume, start} {
		if rising.has(c) && !stopping {
			p.ask(c, program)
			return
		}
	}
}

// ask gives a command that is no stop.
func (p *PLC) ask(c command, program int) {
	receipt := p.cell.Receive() // before the mode is looked at, so that a change of it cancels this
	line := config.PLCCommands[c]
	if c == start || c == resume {
		p.refused = false
	}
	switch {
	case !p.indications.Has(safety.Automatic):
		p.refuse(c, errors.New("a PLC may work the arm in automatic mode only"))
	case c == start && (program < 1 || program > len(p.settings.Programs)):
		p.refuse(c, fmt.Errorf("there is no program number %d: the cell's [plc] lists %d, from 1", program, len(p.settings.Programs)))
	case p.jobs[c] != nil && c != resume:
		p.warn(c, errors.New("the last one has not ended"))
	case c == start:
		p.give(c, client, "play "+p.settings.Programs[program-1], receipt)
	default:
		p.give(c, client, line, receipt)
	}
}

func (p *PLC) give(c command, from api.Client, text string, receipt authority.Receipt) {
	var err error
	if p.jobs[c], err = p.start(from, text, receipt); err != nil {
		p.refuse(c, err)
	}
}

func (p *PLC) start(from api.Client, text string, receipt authority.Receipt) (*interp.Job, error) {
	line, err := interp.ParseLine(text)
	if err != nil {
		return nil, err
	}
	request := interp.Request{Client: from, Script: line, Receipt: receipt, AutoOnly: !line.IsStop()}
	return p.cell.Start(context.Background(), supervisor.Command{Request: request})
}

// collect tells the log of the commands that have failed, since nobody else waits for them.
func (p *PLC) collect() {
	for c, job := range p.jobs {
		if job == nil || !job.Ended() {
			continue
		}
		p.jobs[c] = nil
		// A program's own end is in the log and in the indications already.
		if _, err := job.Wait(); err != nil {
			if failure := api.AsError(err); failure.Program == "" && failure.Code != api.CodeStopped && failure.Code != api.CodeFault {
				p.refuse(command(c), err)
			}
		}
	}
}

func (p *PLC) refuse(c command, cause error) {
	p.refused = p.refused || c == start || c == resume
	p.warn(c, cause)
}

func (p *PLC) warn(c command, cause error) {
	p.warnings.Do(func() { p.log.Warn(fmt.Sprintf("the PLC's %s was refused: %v", config.PLCCommands[c], cause)) })
}

// override is the speed that the PLC has asked for.
type override struct {
	wanted, applied uint16 // in percent; zero for none
	job             *interp.Job
	sent            uint16
	retryAt         time.Duration
}

// applyOverride keeps trying, since another client may have control, or the mode may be manual.
func (p *PLC) applyOverride() {
	const retryAfter = 100 * time.Millisecond
	o := &p.override
	if o.job != nil && o.job.Ended() {
		if _, err := o.job.Wait(); err == nil {
			o.applied, o.retryAt = o.sent, 0
		}
		o.job = nil
	}
	if o.job == nil && o.wanted != 0 && o.wanted != o.applied && p.now >= o.retryAt && p.indications.Has(safety.Automatic) {
		o.sent, o.retryAt = o.wanted, p.now+retryAfter
		o.job, _ = p.start(client, fmt.Sprintf("override %d%%", o.wanted), 0) // it fails only while the core is lost
	}
}
