package supervisor

import (
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/safety"
	"armd/internal/script"
)

// startupPatience is how long "enable" waits for drives that are still being set up, so
// that it may follow the daemon's start at once.
const startupPatience = 3 * time.Second

// adjust sends a command that needs control but moves nothing.
func (j *job) adjust(c *control.Command) error {
	if err := j.s.authorize(j.client); err != nil {
		return err
	}
	return j.command(c)
}

// settle ends a line when nothing more will happen by itself, unless it ends in "&".
func (j *job) settle() error {
	if j.at.Background {
		return nil
	}
	return j.await(j.s.now.Settled)
}

// awaitStartup gives drives that are on their way to being disabled the time to get there.
func (j *job) awaitStartup() error {
	now := &j.s.now
	_, err := j.awaitFor(startupPatience, func() bool {
		return now.Phase != safety.Starting && now.Phase != safety.Disabling && now.Phase != safety.Resetting
	})
	return err
}

// mayRecover keeps a program from undoing a fault that it met, since closing the door would
// then start the arm. One that works the simulated cell is a test, and may.
func (j *job) mayRecover() error {
	if j.at.program == "" || j.injected != 0 || j.s.now.Faults == j.oldFaults {
		return nil
	}
	return api.Errorf(api.CodeRefused, "a program cannot recover from a fault that arose while it ran: reset and enable the arm yourself, then play it again")
}

func (j *job) enable() error {
	now := &j.s.now
	err := j.awaitStartup()
	if err == nil {
		err = j.mayRecover()
	}
	if err == nil {
		err = j.s.authorize(j.client)
	}
	if err == nil {
		if other := j.s.driver; other != nil && other != j && !now.Phase.Powered() {
			other.abort(api.Errorf(api.CodeStopped, "stopped, because enabling the arm must start no motion"))
		}
		err = j.command(&control.Command{Op: control.Enable})
	}
	if err != nil || j.at.Background {
		return err
	}
	if err := j.await(func() bool { return now.Phase != safety.Enabling }); err != nil || now.Phase.Powered() {
		return err
	}
	return api.Errorf(api.CodeStopped, "the arm was disabled again before it was ready")
}

// reset first lets a fault's stop finish, and gives a "sim" line the time to act.
func (j *job) reset() error {
	now := &j.s.now
	err := j.await(func() bool {
		if now.Cause.Reason.IsFault() {
			return now.Settled()
		}
		return now.Time >= j.injected
	})
	j.faults = now.Faults
	if err == nil {
		err = j.mayRecover()
	}
	if err == nil {
		err = j.adjust(&control.Command{Op: control.Reset})
	}
	if err != nil || j.at.Background {
		return err
	}
	if err := j.await(func() bool { return now.Phase != safety.Resetting }); err != nil || now.Phase != safety.Faulted {
		return err
	}
	return api.Errorf(api.CodeRefused, "%s", j.s.narrator.Reason(now))
}

// halt is "stop" or "disable", which anyone may give. It ends all that drives the arm but
// the script that gave it.
func (j *job) halt(op control.Op) error {
	s := j.s
	stop := s.send(&control.Command{Op: op})
	for _, m := range s.motions {
		m.released, m.expected = true, m.job == j || m.job != nil && m.job.parent == j
	}
	if s.driver != nil && s.driver != j {
		s.driver.quiet = s.driver.parent == j
		s.driver.abort(api.Errorf(api.CodeStopped, "stopped by %s", j.client.Name))
	}
	s.stream.cut(api.Errorf(api.CodeStopped, "stopped by %s", j.client.Name))
	if err := j.answer(stop); err != nil {
		return err
	}
	return j.settle()
}

func (j *job) setMode(mode script.Mode) error {
	c := &control.Command{Op: control.SetMode, Mode: safety.Manual}
	if mode.Auto {
		c.Mode = safety.Auto
	}
	changes := c.Mode != j.s.now.Mode
	j.settingMode = true
	defer func() { j.settingMode = false }()
	if err := j.adjust(c); err != nil || !changes {
		return err
	}
	return j.settle()
}

func (j *job) setOutput(output script.Output) error {
	index, err := signalIndex("output", output.Name, j.s.wiring.Outputs)
	if err != nil {
		return err
	}
	return j.adjust(&control.Command{Op: control.SetOutput, Index: uint8(index), On: output.On})
}

func (j *job) awaitInput(wait script.WaitInput) error {
	s := j.s
	index, err := signalIndex("input", wait.Name, s.wiring.Inputs)
	if err != nil {
		return err
	}
	over := func() bool { return s.now.Switches.Levels.Has(safety.General(index)) == wait.On || j.interrupted() }
	limit := seconds(wait.Timeout)
	if limit == 0 && !s.dryRun {
		return j.await(over)
	} else if limit == 0 {
		limit = dryRunPatience
	}
	if met, err := j.awaitFor(limit, over); met || err != nil {
		return err
	}
	return api.Errorf(api.CodeTimeout, "the input %s is still %s after %s s", wait.Name, levelWord(!wait.On), units.Fixed(limit.Seconds(), 3))
}

func levelWord(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// expect gives a stop that is under way the time to end, and a "sim" line the time to act.
func (j *job) expect(want script.Expect) error {
	now := &j.s.now
	if err := checkReason(want.Reason); err != nil {
		return err
	}
	var met bool
	err := j.await(func() bool {
		met = now.State() == want.State && (want.Reason == "" || want.Reason == now.Cause.Reason.String())
		return met || now.State() != safety.StateStopping && now.Time >= j.injected
	})
	if j.faults = now.Faults; met || err != nil {
		return err
	}
	wanted, found := string(want.State), string(now.State())
	if want.Reason != "" {
		wanted += " " + want.Reason
	}
	if now.Cause.Exists() {
		found += " " + now.Cause.Reason.String() + ": " + j.s.narrator.Reason(now)
	}
	return api.Errorf(api.CodeExpect, "expected %s, but the state is %s", wanted, found)
}
