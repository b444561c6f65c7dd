package interp

import (
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// maxRehearsed bounds a rehearsal, since nested repeats and calls multiply. Moves beyond
// it are still checked, each as it comes.
const maxRehearsed = 2 * script.MaxLines

// A rehearsal plans the moves ahead and throws the paths away, so that a bad one is found
// before the arm starts. It runs without the lock.
type rehearsal struct {
	*plan.Plan
	cursor  *cursor
	lost    bool // where the arm will be is not known
	givenUp func() bool
}

// rehearseProgram checks the paths of a loaded program. Without a start, they are checked
// from the first joint move on.
func (sc *scene) rehearseProgram(name string, tool *plan.Tool, start *kin.Joints, givenUp func() bool) error {
	whole := cursor{programs: sc.programs}
	whole.enter(name, place{})
	r := rehearsal{cursor: whole.abridged(), lost: start == nil, givenUp: givenUp}
	if r.lost {
		start = new(kin.Joints)
	}
	r.Plan = sc.NewPlan(tool, *start)
	return r.program()
}

// program rehearses all that the cursor has left, or as far as the first line that changes
// what a name means.
func (r *rehearsal) program() error {
	for range maxRehearsed {
		at, more := r.cursor.next()
		if !more || r.givenUp() {
			break
		}
		h := handlerOf(at.Statement)
		if h.effect == changesStore {
			break
		}
		if err := h.rehearse(r, at); err != nil {
			return err
		}
		r.lost = r.lost || h.effect == movesUnplanned
	}
	return nil
}

func (r *rehearsal) oneMove(at place, _ script.Move) error { return r.move(at, r.cursor.blends(at)) }

func (r *rehearsal) useTool(_ place, line script.UseTool) error {
	if tool, missing := r.Tool(line.Name); missing == nil {
		r.Plan = r.NewPlan(tool, r.End())
	}
	return nil
}

// play meets only a call that is empty or under "try", which may end anywhere.
func (r *rehearsal) play(at place, _ script.Play) error {
	r.lost = r.lost || at.Try
	return nil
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

func (r *rehearsal) move(at place, blends bool) (err error) {
	line, _ := at.Statement.(script.Move)
	switch {
	case !r.lost:
		if _, err = r.Add(line, blends, 0); err != nil || !blends {
			r.Restart(r.End())
		}
	case plan.NamesJoints(line):
		var q kin.Joints
		q, err = r.Joints(line, nil)
		r.lost = err != nil
		r.Restart(q)
	}
	if err == nil || at.Try {
		return nil
	}
	return at.blame(err)
}
