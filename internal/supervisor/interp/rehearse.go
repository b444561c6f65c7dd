package interp

import (
	"errors"
	"fmt"
	"strings"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// Loops, calls and conditions multiply, so a rehearsal is bounded. Moves beyond its bounds are
// still checked, each as it comes.
const (
	maxRehearsed = 2 * script.MaxLines // lines
	maxLoopWork  = 200_000             // as workOf counts it, from the third pass of a loop on
	maxDecisions = 10_000              // passes of a "while", and conditions that are not known
	// maxRepeats bounds the moves that are planned again, in a third pass or in another branch.
	maxRepeats = 2000
	// guessCost is what such a move counts before a program's start, if the inputs may never lead to it.
	guessCost = 40
)

// A rehearsal plans the moves ahead and throws the paths away, so that a bad one is found
// before the arm starts. At a condition that is not known, it splits in two. It runs without the lock.
type rehearsal struct {
	*plan.Plan
	cursor   *cursor
	givenUp  func() bool
	lost     bool // where the arm will be is not known
	guessing bool // only some inputs lead here
	*survey
}

// A survey is what all the branches of a rehearsal share.
type survey struct {
	thorough bool // somebody has asked for a check, and so will wait for it
	branches []*rehearsal
	visited  map[string]bool
	lines    int
	loopWork int
	repeats  int

	planned map[lineID]bool // true for a move whose path has passed once
	doubts  []doubt
	gaps    []string // why moves were left out
	partial bool     // it has met its bounds
}

type lineID struct {
	program string
	number  int
}

func (p place) id() lineID { return lineID{p.program, p.Number} }

// A doubt is a failure to which only some inputs lead.
type doubt struct {
	at  place
	err *api.Error
}

// rehearse checks the paths of a program from a cursor on. Without a start, they are checked
// from the first joint move on.
func (sc *scene) rehearse(c *cursor, tool *plan.Tool, start *kin.Joints, thorough bool, givenUp func() bool) (*survey, error) {
	r := rehearsal{cursor: c.abridged(), lost: start == nil, givenUp: givenUp, survey: &survey{thorough: thorough}}
	if r.lost {
		start = new(kin.Joints)
		r.gaps = append(r.gaps, "the encoders cannot tell where the arm stands")
	}
	r.Plan = sc.NewPlan(tool, *start)
	if err := r.program(); err != nil {
		return nil, err
	}
	return r.survey, r.verdict()
}

func (r *rehearsal) prepare() {
	if r.survey == nil {
		r.survey = new(survey)
	}
	r.visited, r.planned = map[string]bool{}, map[lineID]bool{}
}

// program rehearses all that the cursor has left. Branches take turns, so that an endless one hides no other.
func (r *rehearsal) program() error {
	r.prepare()
	for r.branches = []*rehearsal{r}; len(r.branches) > 0; {
		branch := r.branches[0]
		r.branches = r.branches[1:]
		at, err := branch.walk()
		switch {
		case err == nil, errors.Is(err, errBranchEnds):
		case branch.guessing:
			r.doubt(at, err)
		default:
			return at.blame(err)
		}
	}
	return nil
}

// errBranchEnds ends a branch in which nothing is wrong.
var errBranchEnds = errors.New("the branch ends here")

func (r *rehearsal) walk() (at place, err error) {
	for err == nil {
		var more bool
		if at, more = r.cursor.next(); !more || r.givenUp() || r.exhausted(at) {
			break
		}
		if at, err = r.line(at); at.Try && !errors.Is(err, errBranchEnds) {
			err = nil
		}
	}
	return at, err
}

func (r *rehearsal) exhausted(at place) bool {
	if r.lines++; r.cursor.repeating() {
		r.loopWork += workOf(&at.Line)
	}
	if !r.partial && (r.lines > maxRehearsed || r.loopWork > maxLoopWork || r.repeats > maxRepeats || len(r.visited) > maxDecisions) {
		r.partial = true
		r.gap(at, "its loops and branches are too many to follow to their end, so the check ended here")
	}
	return r.partial
}

func (r *rehearsal) line(at place) (place, error) {
	typed := at
	at, err := r.cursor.foresee(at)
	switch branches, splits := at.Statement.(choice); {
	case err != nil && !errors.Is(err, script.ErrUnknown):
		return at, err
	case splits:
		return at, r.split(at, branches)
	case at.Statement == nil || err != nil && !isLogic(at.Statement):
		if h := handlerOf(typed.Statement); isMoveLine(typed.Statement) || h.effect == movesUnplanned {
			r.lost = true
			r.gap(at, "its values come from an input or a register, and so does where the arm is after it")
		}
		at.Statement = typed.Statement
		if handlerOf(typed.Statement).effect != changesStore {
			return at, nil
		}
	}
	h := handlerOf(at.Statement)
	if h.effect == changesStore {
		r.gap(at, "it changes what is stored, so nothing after it could be checked")
		return at, errBranchEnds
	}
	if h.effect == movesUnplanned {
		r.lose(at)
	}
	return at, h.rehearse(r, at)
}

// isLogic reports a resolved statement that is of use even if its value is not known.
func isLogic(statement script.Statement) bool {
	switch statement.(type) {
	case assignment, keeping, failure:
		return true
	}
	return false
}

func (r *rehearsal) lose(at place) {
	r.lost = true
	r.gap(at, "where the arm is after it is not known, up to the next movej to joints or a point")
}

// split follows each way that a condition could go.
func (r *rehearsal) split(at place, entries choice) error {
	if !r.firstVisit(at) {
		return errBranchEnds
	}
	for _, e := range entries {
		branch := *r
		branch.Plan, branch.cursor, branch.guessing = new(*r.Plan), r.cursor.clone(), true
		branch.Restart(r.End())
		at.Statement = e
		branch.cursor.goPast(at)
		r.branches = append(r.branches, &branch)
	}
	return errBranchEnds
}

// firstVisit reports whether this is the first time at a line with the tool and the variables as they are.
func (r *rehearsal) firstVisit(at place) bool {
	var key strings.Builder
	pose := r.Arm.Chain.Forward(new(r.End()))
	for _, v := range []kin.Vec3{pose.P, pose.R.X, pose.R.Y} {
		fmt.Fprint(&key, coarse(v))
	}
	for _, f := range r.cursor.frames {
		fmt.Fprint(&key, f.program, len(f.lines), f.next, f.progress(), " ")
	}
	fmt.Fprint(&key, at.id(), r.lost, r.Arm.Name, r.cursor.state())
	seen := r.visited[key.String()]
	r.visited[key.String()] = true
	return !seen
}

// enter ends a "while" that has come back to a state that it was in.
func (r *rehearsal) enter(at place, e entry) error {
	if e.next != nil && e.next.while != nil && !r.firstVisit(at) {
		return errBranchEnds
	}
	r.cursor.goPast(at)
	return nil
}

func (r *rehearsal) jump(at place, jump script.Jump) error {
	r.cursor.jump(at, jump)
	return nil
}

func (r *rehearsal) assign(_ place, a assignment) error {
	r.cursor.setAhead(a)
	return nil
}

func (r *rehearsal) keep(at place, k keeping) error {
	if _, met := r.cursor.ahead[k.name]; met || r.cursor.scene.in.variables.isKept(k.name) {
		return nil
	}
	return r.assign(at, assignment(k))
}

// fail is no fault of the program: it is what the program means to do there.
func (r *rehearsal) fail(at place, _ failure) error {
	if at.Try {
		return nil
	}
	return errBranchEnds
}

func (r *rehearsal) oneMove(at place, _ script.Move) error { return r.move(at, r.cursor.blends(at)) }

func (r *rehearsal) useTool(_ place, line script.UseTool) error {
	if tool, missing := r.Tool(line.Name); missing == nil {
		r.Plan = r.NewPlan(tool, r.End())
	}
	return nil
}

// play meets a call that the cursor has not entered. One under "try" may end anywhere, and set any variable.
func (r *rehearsal) play(at place, line script.Play) error {
	if !at.Try {
		return r.cursor.call(at, line)
	}
	r.lose(at)
	r.cursor.forget(line.Program, map[string]bool{})
	return nil
}

// chain rehearses a move and those that it blends into.
func (r *rehearsal) chain(at place) error {
	r.prepare()
	for blends := true; blends && !r.givenUp() && !r.exhausted(at); {
		if r.cursor.repeating() && !r.firstVisit(at) {
			break
		}
		var next place
		next, blends = r.cursor.blendsInto(at)
		if err := r.move(at, blends); err != nil {
			return err
		}
		at = next
	}
	return nil
}

func (r *rehearsal) move(at place, blends bool) (err error) {
	line, _ := at.Statement.(script.Move)
	switch {
	case !r.lost:
		r.count(at)
		if _, err = r.Add(line, blends, 0); err != nil || !blends {
			r.Restart(r.End())
		}
		r.planned[at.id()] = r.planned[at.id()] || err == nil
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

func (r *rehearsal) count(at place) {
	switch _, again := r.planned[at.id()]; {
	case !again:
	case r.guessing && !r.thorough:
		r.repeats += guessCost
	case r.guessing || r.cursor.repeating():
		r.repeats++
	}
}
