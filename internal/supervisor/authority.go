package supervisor

import (
	"armd/internal/api"
	"armd/internal/safety"
)

// controller is who has control: the client that asked to keep it, or whose job or
// motion is under way.
func (s *Supervisor) controller() *api.Client {
	switch {
	case s.holder != nil:
		return s.holder
	case s.driver != nil:
		return &s.driver.client
	case s.motion() != nil:
		return &s.motion().client
	}
	return nil
}

func (s *Supervisor) authorize(client api.Client) error {
	if other := s.controller(); other != nil && other.ID != client.ID {
		return api.Errorf(api.CodeInControl, "%s has control: wait until it lets go, which a pendant does with Give up; anyone may stop the arm", other.Name)
	}
	return nil
}

// Acquire keeps control for a client between its commands, until Release.
func (s *Supervisor) Acquire(client api.Client) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.authorize(client); err != nil {
		return err
	}
	s.holder = &client
	return nil
}

// Release takes control from a client, and stops whatever it has set going.
func (s *Supervisor) Release(client api.Client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holder != nil && s.holder.ID == client.ID {
		s.holder = nil
	}
	if s.driver != nil && s.driver.client.ID == client.ID {
		s.driver.abort(api.Errorf(api.CodeStopped, "stopped, because %s gave up control", client.Name))
	}
	if s.stream.client.ID == client.ID {
		s.stream.next = nil
	}
	for _, m := range s.motions {
		if m.client.ID == client.ID {
			s.release(m)
		}
	}
}

// drive makes j the job that may start motion. A lone jog or servo line takes over from
// another of the same client; anything else must wait or stop it.
func (j *job) drive() error {
	s := j.s
	if child := s.driver; child != nil && child.parent == j {
		if err := j.await(func() bool { return child.done || child.resting() }); err != nil {
			return err
		}
	}
	if err := s.authorize(j.client); err != nil {
		return err
	}
	switch other := s.driver; {
	case other == nil, other == j, other.givenUp.Load():
	case other.steering && j.steering:
		other.abort(errSuperseded)
	case other.paused:
		return api.Errorf(api.CodeBusy, "%s is paused: resume or stop it first", other.title())
	default:
		return api.Errorf(api.CodeBusy, "%s is still running: wait for it, or stop it", other.title())
	}
	s.driver = j
	return nil
}

// watchDriver ends the driving job when its lease runs out or the mode changes. It also
// ends a program when the enabling switch is let go or the emergency stop is pressed, even
// between two moves or under "try", so that undoing any of those starts nothing. A script
// that works the simulated switches itself is left to judge what they do.
func (s *Supervisor) watchDriver(modeChanged bool) {
	j := s.driver
	if j == nil {
		return
	}
	var reason safety.Reason
	switch {
	case j.lease != nil && !j.paused && j.lease.expired():
		reason = safety.LeaseExpired
	case modeChanged && !j.settingMode && j.injected == 0:
		reason = safety.ModeChange
	case j.at.program == "":
		return
	case s.now.Switches.EStop && j.injected == 0:
		j.abort(api.Errorf(api.CodeFault, "fault %s: %s", safety.EStop, s.refusalFor(safety.EStop)))
		return
	case s.enablingReleased() && !j.settingMode && j.injected == 0 && !j.resting():
		reason = safety.EnablingReleased
	default:
		return
	}
	j.abort(s.stoppedBy(reason))
}

func (s *Supervisor) stoppedBy(reason safety.Reason) error {
	return api.Errorf(api.CodeStopped, "%s", s.refusalFor(reason))
}
