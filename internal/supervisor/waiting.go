package supervisor

import (
	"time"

	"armd/internal/control"
)

// await returns once the condition holds, which the pump tests after every cycle, or the
// job is aborted.
func (j *job) await(condition func() bool) error {
	if j.aborted == nil && !condition() {
		j.park(condition)
	}
	return j.aborted
}

func (j *job) park(condition func() bool) {
	j.until, j.lines = condition, 0
	j.s.rest()
	j.unlocked(func() { <-j.woken })
}

func (j *job) wake() {
	if j.until != nil {
		j.until = nil
		j.s.running++
		j.woken <- struct{}{}
	}
}

// rest counts a job as no longer running.
func (s *Supervisor) rest() {
	if s.running--; s.running == 0 {
		s.idle.Broadcast()
	}
}

// unlocked does slow work while the pump and other jobs go on.
func (j *job) unlocked(work func()) {
	j.s.mu.Unlock()
	defer j.s.mu.Lock()
	work()
}

// slowly is unlocked for work that may fail, as the job may have by the time it is done.
func (j *job) slowly(work func() error) (err error) {
	if j.aborted == nil {
		j.unlocked(func() { err = work() })
	}
	if j.aborted != nil {
		return j.aborted
	}
	return err
}

// awaitFor is await with a time limit. It reports whether the condition came true.
func (j *job) awaitFor(limit time.Duration, condition func() bool) (met bool, err error) {
	end := j.s.now.Time + limit
	err = j.await(func() bool {
		met = condition()
		return met || j.s.now.Time >= end
	})
	return met, err
}

// command sends one command to the core, and waits for its answer.
func (j *job) command(c *control.Command) error {
	if j.aborted != nil {
		return j.aborted
	}
	return j.answer(j.s.send(c))
}

// answer waits until the core has taken or refused a command.
func (j *job) answer(id uint64) error {
	var refused error
	err := j.await(func() bool {
		taken, refusal := j.s.now.Answer(id)
		if refusal != nil {
			refused = j.s.refusal(refusal)
		}
		return taken
	})
	if err != nil {
		return err
	}
	return refused
}

// seconds never rounds a time down to zero, which would stand for no limit at all.
func seconds(s float64) time.Duration {
	if s == 0 {
		return 0
	}
	return max(time.Duration(s*1e9+0.5), time.Nanosecond)
}
