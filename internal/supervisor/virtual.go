package supervisor

import (
	"cmp"
	"context"
	"math"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/store"
)

// VirtualOptions is what a Virtual cell is made of.
type VirtualOptions struct {
	Cell  *config.Cell
	Store *store.Store // nil for an empty one in memory
	Start *kin.Joints  // nil for the arm's working pose
	// Peer, if set, plays the drives, and so decides where the arm starts.
	Peer   rig.Peer
	Folder string // of the script
	// Observe, if set, sees every cycle from the one in which the drives have come up.
	Observe func(*control.Status)
	// Announce, if set, sees each line just before it is performed. It must not call the cell.
	Announce func(*script.Line)
	// Attended has the cell behave as the daemon does, in which somebody is there to resume a pause
	// or end a loop. Otherwise it is a dry run.
	Attended bool
}

// A Virtual cell is the supervisor, the core and simulated drives in virtual time. Cycles
// run only within Play and Step, and the same commands always give the same cycles. Start
// returns when its job first has to wait for one.
type Virtual struct {
	*Supervisor
	Rig *rig.Rig
}

// NewVirtual returns a cell whose drives have come up, and which is disabled.
func NewVirtual(o VirtualOptions) (*Virtual, error) {
	start := o.Start
	if start == nil {
		start = new(kin.NewChain(o.Cell.Robot).WorkingPose())
	}
	r, err := rig.New(o.Cell.Control(), *start)
	if err != nil {
		return nil, err
	}
	r.Peer = o.Peer
	if up := r.Start(); o.Peer == nil {
		err = checkStart(o.Cell.Robot, start, up)
	}
	if err != nil {
		return nil, err
	}
	transport := &rigLink{rig: r}
	s := New(Options{
		Cell: o.Cell, Store: cmp.Or(o.Store, store.Memory()), Link: transport, Simulated: true,
		lockstep: true, dryRun: !o.Attended, announce: o.Announce,
	})
	s.catalog.Folder = o.Folder
	// One cycle sends the core what the store remembers, and the next shows it in force.
	for _, transport.observe = range []func(*control.Status){nil, o.Observe} {
		if err := s.pump(context.Background()); err != nil {
			return nil, err
		}
	}
	return &Virtual{s, r}, nil
}

// checkStart refuses a start that is so far out that the simulated encoders cannot count to it.
func checkStart(robot *kin.Robot, start *kin.Joints, up *control.Status) error {
	const coarsestCount = 0.05 // rad or m
	for i, joint := range robot.Joints {
		feedback := &up.Drives[i]
		off := feedback.Position - start[i]
		if joint.Type == kin.Continuous {
			off = kin.WrapAngle(off)
		}
		if feedback.Valid && feedback.Referenced && math.Abs(off) > coarsestCount {
			return api.Errorf(api.CodeSyntax, "%s cannot start at %s, which is beyond its encoder's range: check the units",
				spatial.JointLabel(robot, i), units.Format(start[i], spatial.KindOf(&robot.Joints[i])))
		}
	}
	return nil
}

// Step runs one cycle, and all that follows from it. The status holds until the next.
func (v *Virtual) Step(ctx context.Context) (*control.Status, error) {
	err := v.pump(ctx)
	if err != nil {
		v.fail(err)
	}
	return &v.core.Now, err
}

// Play runs a script to its end, and then until the arm has come to rest. The error is an
// *api.Error, unless it is the context's.
func (v *Virtual) Play(ctx context.Context, source string, progress func(interp.Message)) error {
	lines, err := interp.ParseScript(source)
	if err != nil {
		return err
	}
	request := interp.Request{Client: api.Client{ID: "script", Name: "the script"}, Script: lines, Progress: progress}
	job, err := v.Start(ctx, Command{Request: request})
	if err == nil {
		err = v.stepUntil(ctx, job.Ended)
	}
	if err != nil {
		return err
	}
	if _, err = job.Wait(); err != nil {
		return cmp.Or(ctx.Err(), v.stepUntil(ctx, func() bool { return v.core.Now.Settled() && v.core.Unanswered() == 0 }), err)
	}
	return nil
}

func (v *Virtual) stepUntil(ctx context.Context, condition func() bool) (err error) {
	for err == nil && !condition() {
		_, err = v.Step(ctx)
	}
	return err
}

// rigLink runs a cycle each time that it is asked for one.
type rigLink struct {
	rig     *rig.Rig
	observe func(*control.Status)
}

func (l *rigLink) Send(c *control.Command) bool { return l.rig.Send(c) }

// Simulate always has room, and the supervisor has checked the action.
func (l *rigLink) Simulate(a rig.Action) bool {
	l.rig.Apply(a)
	return true
}

func (l *rigLink) Receive(ctx context.Context) (*control.Status, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	status := l.rig.Step()
	if err := l.rig.Err(); err != nil {
		return nil, err
	}
	if l.observe != nil {
		l.observe(status)
	}
	return status, nil
}
