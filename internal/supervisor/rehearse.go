package supervisor

import (
	"armd/internal/kin"
	"armd/internal/script"
)

// maxRehearsed bounds a rehearsal, since nested repeats and calls multiply. Moves beyond
// it are still checked, each as it comes.
const maxRehearsed = 2 * script.MaxLines

// A rehearsal plans the moves ahead and throws the paths away, so that a bad one is found
// before the arm starts. It runs without the lock.
type rehearsal struct {
	*plan
	cursor  *cursor
	lost    bool // where the arm will be is not known
	givenUp func() bool
}

// predictable reports a line after which the rehearsal still knows where the arm is and
// what names mean.
func predictable(statement script.Statement) bool {
	return !changesStore(statement) && !movesUnplanned(statement)
}

func changesStore(statement script.Statement) bool {
	switch statement.(type) {
	case script.Teach, script.Define, script.Fit, script.Rename, script.Delete:
		return true
	}
	return false
}

func movesUnplanned(statement script.Statement) bool {
	switch statement.(type) {
	case script.Jog, script.Servo, script.Master:
		return true
	}
	return statement == script.Home || statement == script.Stop || statement == script.Disable
}

// chain rehearses a move and those that it blends into.
func (r *rehearsal) chain(at place) error {
	for !r.givenUp() {
		blends := r.cursor.blends(at)
		if err := r.move(at, blends); err != nil || !blends {
			return err
		}
		at, _ = r.cursor.next()
	}
	return nil
}

// program rehearses all that the cursor has left, or as far as the first line that changes
// what a name means.
func (r *rehearsal) program() error {
	for range maxRehearsed {
		at, more := r.cursor.next()
		if !more || changesStore(at.Statement) || r.givenUp() {
			break
		}
		var err error
		switch st := at.Statement.(type) {
		case script.Move:
			err = r.move(at, r.cursor.blends(at))
		case script.UseTool:
			if tool, missing := r.scene.tool(st.Name); missing == nil {
				r.plan = r.newPlan(tool, r.route.End())
			}
		case script.Play: // under "try", so it may end anywhere
			r.lost = r.lost || at.Try
		}
		if err != nil {
			return err
		}
		r.lost = r.lost || movesUnplanned(at.Statement)
	}
	return nil
}

func (r *rehearsal) move(at place, blends bool) (err error) {
	line, _ := at.Statement.(script.Move)
	switch {
	case !r.lost:
		if _, err = r.add(line, blends, 0); err != nil || !blends {
			r.restart()
		}
	case namesJoints(line):
		var q kin.Joints
		q, err = r.joints(line, nil)
		r.route, r.lost = r.planner.Begin(&q), err != nil
	}
	if err == nil || at.Try {
		return nil
	}
	return at.blame(err)
}

// rehearseProgram checks the paths of a loaded program. Without a start, they are checked
// from the first joint move on.
func (sc *scene) rehearseProgram(name string, tool *tool, start *kin.Joints, givenUp func() bool) error {
	whole := cursor{programs: sc.programs}
	whole.enter(name, place{})
	r := rehearsal{cursor: whole.abridged(), lost: start == nil, givenUp: givenUp}
	if r.lost {
		start = new(kin.Joints)
	}
	r.plan = sc.newPlan(tool, *start)
	return r.program()
}
