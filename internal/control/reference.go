package control

import (
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// A pipeline is a source of targets, the gate that checks them and the monitor that checks the
// arm, built for the same limits.
type pipeline struct {
	generator *motion.Generator
	gate      *safety.Gate
	monitor   *safety.MeasuredMonitor
}

func newPipeline(cfg *Config, counts *kin.Joints) pipeline {
	chain := kin.NewChain(cfg.Robot)
	gate := safety.NewGate(chain, &cfg.Safety, cfg.Drives.Period)
	e := pipeline{motion.NewGenerator(chain, cfg.Motion()), gate, safety.NewMeasuredMonitor(gate, counts)}
	e.generator.SetManual(true)
	return e
}

// A source is what the reference comes from while the drives follow it. There is one at a time.
// While they do not, it stays with them.
type source uint8

const (
	fromGenerator source = iota // a jog, a setpoint or a path, through the gate; or rest
	fromGate                    // the gate has refused a target, and brakes by itself
	fromHoming                  // a drive moves its joint by itself, and the reference goes with it
	fromHand                    // likewise while a person moves the arm
)

// advance moves the reference on by one period, through the gate.
func (c *Core) advance() {
	switch {
	case c.source == fromGate:
		c.brake()
	case c.source == fromHoming:
		c.followHoming()
	case c.source == fromHand:
		c.followHand()
	case c.rack.Enabled():
		if !c.awaitsFeedback() {
			c.step()
		}
		if c.source == fromGenerator && !c.yields() {
			c.correct()
		}
	case c.status.Phase == safety.Enabling:
		c.followDrives()
		c.preload()
	case c.status.Off:
		if c.dropCorrection(); c.status.Phase != safety.Faulted {
			c.followDrives()
		}
	}
	if c.status.Cause.Reason.IsFault() {
		c.corrector.distrust()
		c.monitor.Forgive()
	}
}

// awaitsFeedback reports whether a motion is to start from rest, but the encoders are too old.
func (c *Core) awaitsFeedback() bool {
	return c.status.Report.Activity == motion.Running && !c.encoders.Fresh(c.feedback()) && c.gate.AtRest()
}

func (c *Core) step() {
	s := &c.status
	if !c.pending {
		c.generator.Step()
	}
	s.Report = c.generator.Report()
	// Together, a motion and a brisk correction could exceed the limits.
	if c.pending = c.corrector.brisk && *c.generator.Target() != *c.gate.Target(); c.pending {
		return
	}
	if cause := c.gate.Admit(c.generator.Target(), s.Report.Cartesian); cause.Exists() {
		c.trip(cause)
		c.source = fromGate
		c.setCorrection(c.gate.Correction())
		c.brake()
		return
	}
	if c.remaining > 0 && s.Report.Activity == motion.Running {
		if c.remaining -= c.period; c.remaining < c.period/2 {
			c.remaining = 0
			c.generator.Stop()
		}
	}
}

// brake lets the gate stop the arm, since the generator has shown that it cannot be trusted to.
func (c *Core) brake() {
	if c.gate.Brake(); c.gate.AtRest() {
		c.freeze()
	}
}

// freeze ends all motion at the last target, with no ramp.
func (c *Core) freeze() {
	if c.source == fromGate {
		c.source = fromGenerator
	}
	c.reseed(c.gate.Target())
}

// followDrives keeps the reference where the drives stand while they are not
// following it, so that enabling moves nothing. A joint that is within a count
// of its reference keeps that: the drive cannot tell the difference.
func (c *Core) followDrives() {
	held := c.held()
	target, changed := c.gate.Target(), c.wanted() != c.pipeline
	for j := range c.cfg.Robot.Joints {
		if math.Abs(held[j]-target[j]) <= min(finestStep, 0.5/c.cfg.Drives.Drives[j].CountsPerUnit) {
			held[j] = target[j]
		} else {
			changed = true
		}
	}
	if changed {
		c.reseed(&held)
	}
}

// held is the targets that the joints' drives are holding.
func (c *Core) held() (q kin.Joints) {
	for j := range c.cfg.Robot.Joints {
		q[j] = c.rack.Held(j)
	}
	return q
}

// finestStep bounds half a count, in radians or metres, for drives that count in whole turns.
const finestStep = 1e-6

// reseed drops all motion and puts the reference at rest at q.
func (c *Core) reseed(q *kin.Joints) {
	at := *q // q may be the gate's own
	if wanted := c.wanted(); wanted != c.pipeline {
		c.pipeline = wanted
		c.monitor.Forgive()
	}
	c.pending = false
	c.setCorrection(&c.corrector.offset)
	c.generator.Reset(&at)
	c.gate.Reset(&at)
	c.status.Report = c.generator.Report()
	if c.status.CutShort != safety.None {
		c.status.Report.Outcome = motion.Stopped
	}
}

func (c *Core) wanted() *pipeline {
	if c.rack.Referenced() {
		return &c.referenced
	}
	return &c.unreferenced
}

func (c *Core) pipelines() [2]*pipeline { return [2]*pipeline{&c.referenced, &c.unreferenced} }

// atRest reports that the targets stand still, and will until a command says otherwise.
func (c *Core) atRest() bool {
	report := &c.status.Report
	waiting := report.Activity == motion.Idle || report.Activity == motion.Paused && !report.Moving
	return waiting && c.source == fromGenerator && c.gate.AtRest() && !c.pending
}

// inHand reports whether there is a motion to stop, be it paused.
func (c *Core) inHand() bool {
	return c.source == fromHoming || c.source == fromHand || c.status.Report.Activity != motion.Idle
}
