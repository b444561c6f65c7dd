package interp

import (
	"cmp"
	"time"

	"armd/internal/control"
)

// waiting is how a job sleeps between cycles.
type waiting struct {
	until func() bool // what the job waits for; nil while it runs
	woken chan struct{}
	work  int // done since it last waited
}

// await returns once the condition holds, which is tested after every cycle, or the job is halted.
func (j *Job) await(condition func() bool) error {
	j.sleepUntil(func() bool { return j.halted() != nil || condition() })
	return j.halted()
}

// awaitDespiteCell is await for seeing out a stop that the cell has raised.
func (j *Job) awaitDespiteCell(condition func() bool) {
	j.sleepUntil(func() bool {
		stop := j.heededStop()
		return j.aborted != nil || stop != nil && stop.ByClient || condition()
	})
}

func (j *Job) sleepUntil(condition func() bool) {
	if !condition() {
		j.park(condition)
	}
}

func (j *Job) park(condition func() bool) {
	j.until, j.work = condition, 0
	j.in.rest()
	j.unlocked(func() { <-j.woken })
}

func (j *Job) wake() {
	if j.until != nil {
		j.until = nil
		j.in.running++
		j.woken <- struct{}{}
	}
}

// awaitFor is await with a time limit. It reports whether the condition came true.
func (j *Job) awaitFor(limit time.Duration, condition func() bool) (met bool, err error) {
	end := j.core.Now.Time + limit
	err = j.await(func() bool {
		met = condition()
		return met || j.core.Now.Time >= end
	})
	return met, err
}

func (j *Job) unlocked(work func()) {
	j.in.Lock.Unlock()
	defer j.in.Lock.Lock()
	work()
}

// commit does slow work while the pump and other jobs go on. Once begun, its outcome stands.
func (j *Job) commit(work func() error) error {
	err := j.halted()
	if err == nil {
		j.unlocked(func() { err = work() })
	}
	return err
}

// withoutLock is commit for work whose result is dropped if the job is halted meanwhile.
func (j *Job) withoutLock(work func() error) error {
	err := j.commit(work)
	return cmp.Or(j.halted(), err)
}

// A queue lets one piece of work run at a time.
type queue chan struct{}

func newQueue() queue { return make(queue, 1) }

// take waits for its turn, and reports false if it is abandoned first.
func (q queue) take(abandoned <-chan struct{}) bool {
	select {
	case q <- struct{}{}:
		return true
	case <-abandoned:
		return false
	}
}

func (q queue) give() { <-q }

// inTurn is withoutLock for work that may take long, of which any number could be asked for.
func (j *Job) inTurn(q queue, work func() error) error {
	acts := j.line.access >= changes
	return j.withoutLock(func() error {
		if !q.take(j.ctx.Done()) {
			return errCancelled
		}
		defer q.give()
		if acts && j.givenUp() {
			return errCancelled
		}
		return work()
	})
}

// command sends one command to the core, and waits for its answer.
func (j *Job) command(c *control.Command) error {
	if err := cmp.Or(j.halted(), j.authorize()); err != nil {
		return err
	}
	return j.answer(j.core.Send(c))
}

// answer waits until the core has taken or refused a command.
func (j *Job) answer(id uint64) error {
	var refused error
	err := j.await(func() (taken bool) {
		taken, refused = j.core.Answer(id)
		return taken
	})
	return cmp.Or(err, refused)
}

// seconds never rounds a time down to zero, which would stand for no limit at all.
func seconds(s float64) time.Duration {
	if s == 0 {
		return 0
	}
	return max(time.Duration(s*1e9+0.5), time.Nanosecond)
}
