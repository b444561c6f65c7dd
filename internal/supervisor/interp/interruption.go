package interp

import (
	"cmp"
	"maps"
	"slices"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// An interruption is the place of a program that a stop has cut short. It is data and no request:
// nothing comes of it until somebody gives "resume", which is a new one.
type interruption struct {
	name    string
	at      place // the line that was in hand
	library library
	tool    *plan.Tool
	fingers []place // a gripper line that was still under way in the background
	trail   *trail  // of its last movement, which may still be braking
	rest    *cursor // all that comes after the lines of that movement
}

// endProgram records how the job's program has ended, with the cursor as it stood then.
func (j *Job) endProgram(c *cursor, failure *api.Error) {
	if j.in.player != j { // a program that has started meanwhile overrules one that was slow to end
		j.playing = ""
	}
	if j.playing == "" {
		return
	}
	end := &api.ProgramEnd{Name: j.playing, Outcome: api.ProgramFinished, Calls: j.at.calls()}
	if failure != nil {
		end.Outcome, end.Code, end.Message, end.Calls = api.ProgramFailed, string(failure.Code), failure.Message, failure.Calls
		if end.Calls == nil {
			end.Calls = api.Calls{}
		}
	}
	if failure != nil && j.cutShort(failure) {
		i := j.interruption(c)
		if end.Outcome, j.in.interrupted = api.ProgramInterrupted, i; len(end.Calls) == 0 {
			end.Calls = i.place().calls()
		}
	}
	j.playing = ""
	j.in.programEnd.Store(end)
}

// cutShort reports a failure that came from outside the program.
func (j *Job) cutShort(failure *api.Error) bool {
	return j.aborted != nil || slices.Contains([]api.Code{api.CodeStopped, api.CodeFault, api.CodeStale, api.CodeOffline}, failure.Code)
}

func (j *Job) interruption(c *cursor) *interruption {
	var owed []place
	if t := j.trail; t.movement != nil && !t.movement.Done {
		t.interrupted = true
	}
	if t := j.planning; t != nil && t != j.trail {
		for _, line := range t.lines {
			owed = append(owed, line.place)
		}
	}
	if j.unfinished {
		owed = append(owed, j.at)
	}
	owed = slices.DeleteFunc(append(owed, c.owed...), func(at place) bool { return at.program == "" })
	return &interruption{
		name: j.playing, at: j.at, library: j.scene.library, tool: j.in.Setup.Tool, trail: j.trail, fingers: j.unfinishedFingers(),
		rest: &cursor{scene: j.scene, owed: owed, frames: slices.Clone(c.frames[c.firstProgram():])},
	}
}

// place is the line at which the program goes on.
func (i *interruption) place() place {
	if undone := i.trail.undone(); len(undone) > 0 {
		return undone[0].place
	}
	ahead := i.rest.clone()
	ahead.scene = &scene{library: i.library}
	if at, more := ahead.next(); more {
		return at
	}
	return i.at
}

// resumeProgram goes on with the interrupted program. If that is refused, it keeps its place.
func (j *Job) resumeProgram(i *interruption) error {
	if err := cmp.Or(j.mayDetach(), j.core.CanMove()); err != nil {
		return err
	}
	if err := j.makeWay(); err != nil {
		return err
	}
	tool, start := j.in.Setup.Tool, j.core.Now.Target
	switch t := i.trail; {
	case j.in.interrupted != i:
		return api.Errorf(api.CodeRefused, "the program %s has lost its place meanwhile", i.name)
	case tool.Name != i.tool.Name || tool.Chain.Tool() != i.tool.Chain.Tool():
		return api.Errorf(api.CodeRefused, `the program %s was interrupted with the tool %s, which is no longer in use as it was: select it again, or %s`,
			i.name, cmp.Or(i.tool.Name, "default"), i.replay())
	case t.interrupted && t.movement.Kind.IsJog():
		return api.Errorf(api.CodeRefused, "the program %s was interrupted within a jog, which cannot be taken up again: %s", i.name, i.replay())
	}
	undone := i.trail.undone()
	var rest *cursor
	err := j.inTurn(j.in.preparing, func() (err error) {
		if err = j.scene.adopt(i); err == nil {
			rest, err = i.wayOn(j.scene, undone, start, j.givenUp)
		}
		return err
	})
	if err != nil {
		return err
	}
	j.runProgram(prepared{name: i.name, cursor: rest, rest: i.trail.rest})
	return nil
}

func (i *interruption) replay() string {
	return `start it again with "play ` + i.name + `", perhaps with from=LINE`
}

// adopt takes over the programs of an interruption, unless one has been edited since.
func (sc *scene) adopt(i *interruption) error {
	for _, name := range slices.Sorted(maps.Keys(i.library.sources)) {
		source, err := sc.Store.Programs.Get(name)
		if err != nil {
			return err
		}
		if source != i.library.sources[name] {
			return api.Errorf(api.CodeRefused, "the program %s has been changed since the interruption, so its place may no longer be right: %s", name, i.replay())
		}
	}
	sc.library = i.library
	return nil
}

// wayOn is the rest of the program: a slow move back to the path, the rest of the move that was
// cut, and all after it. Those two moves are checked here.
func (i *interruption) wayOn(sc *scene, undone []pending, start kin.Joints, givenUp func() bool) (*cursor, error) {
	rest, t := i.rest.clone(), i.trail
	route, back := sc.NewPlan(i.tool, start), i.place()
	move, err := route.Return(t.rest)
	if err != nil {
		return nil, api.Errorf(api.CodeRefused, "the program %s cannot go on, because %v; or %s", i.name, err, i.replay())
	}
	back.Statement, back.Try, back.Background = move, false, false
	owed := append([]place{back}, i.fingers...)
	for _, line := range undone {
		if move, isMove := line.Statement.(script.Move); isMove && line.tag == t.tag {
			if line.Statement, err = sc.NewPlan(i.tool, line.from).Remainder(move, t.rest); err != nil {
				return nil, line.blame(err)
			}
		}
		owed = append(owed, line.place)
	}
	if m := t.movement; t.interrupted && m.Path == nil && m.at.Background {
		owed = append(owed, m.at)
	}
	r := rehearsal{Plan: route, cursor: &cursor{scene: sc, owed: owed}, givenUp: givenUp}
	if err := r.program(); err != nil {
		return nil, err
	}
	rest.owed = append(owed, rest.owed...)
	return rest, nil
}

// abandon forgets the place of the interrupted program.
func (j *Job) abandon(script.Abandon) error {
	if j.in.interrupted == nil {
		j.notef(j.at, "no program is interrupted")
	}
	j.in.interrupted = nil
	return nil
}
