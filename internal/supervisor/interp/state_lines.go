package interp

import (
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/plan"
)

// startupPatience is how long "enable" waits for drives that are still being set up, so
// that it may follow the daemon's start at once.
const startupPatience = 3 * time.Second

// settle ends a line when nothing more will happen by itself, unless it ends in "&".
func (j *Job) settle() error {
	if j.at.Background {
		return nil
	}
	return j.await(j.core.Now.Settled)
}

// awaitStartup gives drives that are on their way to being disabled the time to get there.
func (j *Job) awaitStartup() error {
	now := &j.core.Now
	_, err := j.awaitFor(startupPatience, func() bool {
		return now.Phase != safety.Starting && now.Phase != safety.Disabling && now.Phase != safety.Resetting
	})
	return err
}

// expect gives a stop that is under way the time to end, and a "sim" line the time to act.
func (j *Job) expect(want script.Expect) error {
	now := &j.core.Now
	if err := checkReason(want.Reason); err != nil {
		return err
	}
	var met bool
	err := j.await(func() bool {
		met = now.State() == want.State && (want.Reason == "" || want.Reason == now.Cause.Reason.String())
		return met || now.State() != safety.StateStopping && now.Time >= j.simulation.until
	})
	if j.faults = now.Faults; met || err != nil {
		return err
	}
	wanted, found := string(want.State), string(now.State())
	if want.Reason != "" {
		wanted += " " + want.Reason
	}
	if now.Cause.Exists() {
		found += " " + now.Cause.Reason.String() + ": " + j.core.Narrator.Reason(now)
	}
	return api.Errorf(api.CodeExpect, "expected %s, but the state is %s", wanted, found)
}

// checkReason refuses a reason that no state could ever have. None at all is fine.
func checkReason(name string) error {
	if name == "" {
		return nil
	}
	var names []string
	for _, reason := range safety.Reasons() {
		names = append(names, reason.String())
	}
	_, err := plan.IndexOf("reason", name, names)
	return err
}

func (j *Job) enable() error {
	now := &j.core.Now
	if err := j.awaitStartup(); err != nil {
		return err
	}
	if err := j.awaitLeave(); err != nil {
		return err
	}
	if other := j.in.active; other != nil && other != j && !now.Phase.Powered() && j.authorize() == nil {
		other.abort(api.Errorf(api.CodeStopped, "stopped, because enabling the arm must start no motion"))
	}
	if err := j.command(&control.Command{Op: control.Enable}); err != nil || j.at.Background {
		return err
	}
	if err := j.await(func() bool { return now.Phase != safety.Enabling }); err != nil || now.Phase.Powered() {
		return err
	}
	return api.Errorf(api.CodeStopped, "the arm was disabled again before it was ready")
}

// reset first lets a fault's stop finish.
func (j *Job) reset() error {
	now := &j.core.Now
	if err := j.awaitOwnFault(); err != nil {
		return err
	}
	if err := j.await(func() bool { return !now.Cause.Reason.IsFault() || now.Settled() }); err != nil {
		return err
	}
	j.faults = now.Faults
	if err := j.command(&control.Command{Op: control.Reset}); err != nil || j.at.Background {
		return err
	}
	if err := j.await(func() bool { return now.Phase != safety.Resetting }); err != nil || now.Phase != safety.Faulted {
		return err
	}
	return api.Errorf(api.CodeRefused, "%s", j.core.Narrator.Reason(now))
}

// setMode is a stop if it changes the mode, which it can only tell once the last such line has been taken.
func (j *Job) setMode(mode script.Mode) error {
	now, c := &j.core.Now, &control.Command{Op: control.SetMode, Mode: safety.Manual}
	if mode.Auto {
		c.Mode = safety.Auto
	}
	if err := j.await(func() bool { return now.Handled >= j.in.modeCommand }); err != nil {
		return err
	}
	changes := c.Mode != now.Mode && j.in.Wiring.Key == nil
	if changes {
		j.in.Ledger.Stop(authority.Stop{Cause: j.core.StoppedBy(safety.ModeChange), ByClient: true}, j.ticket)
	}
	if j.in.modeCommand = j.core.Send(c); changes {
		j.in.modeChange = j.in.modeCommand
	}
	if err := j.answer(j.in.modeCommand); err != nil || !changes {
		return err
	}
	return j.settle()
}

func (j *Job) override(line script.Override) error {
	return j.command(&control.Command{Op: control.SetOverride, Value: line.Fraction})
}
