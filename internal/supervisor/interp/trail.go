package interp

import (
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
)

// A trail follows the arm through one movement of a job. Among blended moves the job is well
// ahead of the arm, so the lines between them wait here until the arm gets there. After a stop
// the trail shows where the arm left the path, and which lines were not done.
type trail struct {
	job      *Job
	movement *movement // nil until it has started, and before a program's first
	lines    []pending // from the move that the arm is in

	rest kin.Joints // the latest targets on the path
	tag  uint32     // of the move that the arm is in

	braked      bool // it is being stopped, so no more of its lines take effect
	interrupted bool // by what also cancelled its job
}

// A pending line has been resolved, but the arm has not left it behind.
type pending struct {
	place
	tag     uint32     // of the move, or of the move after any other line
	from    kin.Joints // where a move starts
	command uint64     // the ID with which an output was sent
}

// recordMove notes a move before it is planned.
func (j *Job) recordMove(at place) {
	line := pending{place: at}
	if j.path == nil {
		j.planning = &trail{job: j}
	} else {
		line.tag, line.from = j.path.movement.nextTag(), j.path.End()
	}
	j.planning.lines = append(j.planning.lines, line)
}

// postpone goes past a line between two blended moves, and leaves its effect until the arm passes from one to the other.
func (j *Job) postpone(at place) {
	j.cursor.goPast(at)
	switch s := at.Statement.(type) {
	case script.Jump:
		return
	case entry:
		if s.sets == nil {
			return
		}
		at.Statement = *s.sets
	}
	j.planning.lines = append(j.planning.lines, pending{place: at, tag: j.path.movement.nextTag()})
}

// beginTrail follows a movement that is about to be sent.
func (j *Job) beginTrail(m *movement) {
	t := j.planning
	if t == nil || m.Path == nil {
		t = &trail{job: j}
	}
	t.movement, t.rest = m, j.core.Now.Target
	if len(t.lines) > 0 {
		t.lines[0].from = t.rest
	}
	j.trail, j.in.trails = t, append(j.in.trails, t)
}

// endPlanning follows the last move of a path. The lines after it must see every variable, even if
// the arm is still on its way. A path of no length never starts, so all its lines are due.
func (j *Job) endPlanning() {
	t := j.planning
	if t == nil {
		return
	}
	if !j.givenUp() {
		t.lines = slices.DeleteFunc(t.lines, func(line pending) bool {
			_, assigns := line.Statement.(assignment)
			return (assigns || t.movement == nil) && t.perform(&line)
		})
	}
	j.planning, j.cursor.ahead = nil, nil
}

// update takes in one cycle, and reports whether the movement is over.
func (t *trail) update() bool {
	m, now := t.movement, &t.job.core.Now
	if now.Motion == m.ID && now.Report.Activity != motion.Idle {
		if t.rest = now.Target; now.Report.Fed > 0 {
			t.tag = now.Report.Tag
		}
		t.braked = t.braked || now.Report.Activity == motion.Stopping
	}
	t.interrupted = t.interrupted || t.job.aborted != nil || t.job.ticket.Stop() != nil
	t.braked = t.braked || t.interrupted || m.Released || m.Err != nil
	for len(t.lines) > 0 && t.confirmed(&t.lines[0]) {
		t.lines = t.lines[1:]
	}
	if m.Done && !t.interrupted {
		t.rest = now.Target // homing and guiding follow no path
	}
	if !t.braked {
		t.arrive(m.Done)
	}
	return m.Done
}

// arrive performs the lines that the arm has come to, and forgets the moves that it has left behind.
func (t *trail) arrive(atEnd bool) {
	var left []pending
	due := 0
	for ; due < len(t.lines) && (atEnd || t.lines[due].tag <= t.tag); due++ {
		line := &t.lines[due]
		if _, isMove := line.Statement.(script.Move); isMove && line.tag == t.tag && !atEnd {
			break
		} else if !isMove && !t.perform(line) {
			left = append(left, *line)
		}
	}
	t.lines = t.lines[due-len(left):]
	copy(t.lines, left)
}

// perform gives a line its effect, and reports whether that is all. An output needs the core's answer too.
func (t *trail) perform(line *pending) bool {
	j := t.job
	switch s := line.Statement.(type) {
	case assignment:
		j.in.variables.put(s.name, s.value, false)
	case registerWrite:
		j.in.Registers.Write(s.number-1, s.value)
	case message:
		j.printAt(line.place, s)
	case script.Output:
		if c, err := j.in.outputCommand(s); err == nil && line.command == 0 {
			line.command = j.core.Send(c)
		}
		return false
	}
	return true
}

// confirmed reports an output that the core has set. One that crossed a stop on its way is still owed.
func (t *trail) confirmed(line *pending) bool {
	if line.command == 0 {
		return false
	}
	taken, refused := t.job.core.Answer(line.command)
	if refused != nil {
		line.command, t.braked = 0, true
	}
	return taken && refused == nil
}

// undone gives the lines of an interrupted movement that have yet to run. The arm may have braked past some moves.
func (t *trail) undone() []pending {
	if !t.interrupted {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(t.lines), func(line pending) bool {
		_, isMove := line.Statement.(script.Move)
		return isMove && line.tag < t.tag
	})
}
