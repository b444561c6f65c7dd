package interp

import (
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim"
)

const (
	parkSpeed       = 0.25             // of the joints' limits
	gripperPatience = 10 * time.Second // for fingers that neither arrive nor stop
)

func forceLines() []Row {
	return []Row{
		verb(script.Park, script.MotionGroup, "Move to the park pose, where the arm rests by itself, and disable",
			traits{access: moves, effect: movesUnplanned}, (*Job).goToPark),
		row(script.Form{
			Name: "guide", Group: script.MotionGroup, Parse: script.ParseGuide,
			Summary:  "Let a person move the arm, which carries its own weight",
			Usage:    []string{"guide [for TIME]"},
			Examples: []string{"guide", "guide for 10s"},
		}, does(traits{access: moves, effect: movesUnplanned}, nil, (*Job).guide)),
		row(script.Form{
			Name: "gripper", Group: script.MotionGroup, Parse: script.ParseGripper,
			Summary:  "Open or close the gripper, or move it to a width",
			Usage:    []string{"gripper open|close|WIDTH [force=FORCE]"},
			Examples: []string{"gripper open", "gripper close force=20N", "gripper 40mm"},
		}, does(traits{access: moves}, (*checker).gripper, (*Job).gripper)),
		row(script.Form{
			Name: "payload", Group: script.MotionGroup, Parse: script.ParsePayload,
			Summary:  "Say what the tool carries, and where its centre is in the tool's frame",
			Usage:    []string{"payload MASS [X Y Z]"},
			Examples: []string{"payload 0.5kg 0 0 40mm", "payload 0kg"},
		}, does(traits{access: moves}, nil, (*Job).payload)),
		row(script.Form{
			Name: "contact", Group: script.MotionGroup, Parse: script.ParseContact,
			Summary:  "Set the force at which the arm stops for a contact",
			Usage:    []string{"contact FORCE|default|off"},
			Examples: []string{"contact 25N", "contact default"},
		}, does(traits{access: changes}, nil, (*Job).contact)),
	}
}

// goToPark starts from the targets, as every move does, so an arm that sags does not dip first.
func (j *Job) goToPark() error {
	move := script.Move{Shape: script.JointMove, Speed: script.Speed{Fraction: parkSpeed}}
	for _, q := range j.scene.Cell.Robot.Park {
		move.To.Joints = append(move.To.Joints, units.Bare(q))
	}
	if move.To.Joints == nil {
		return api.Errorf(api.CodeNotFound, "this robot has no park pose: add park = [...], with a value for each joint, to its robot or cell file")
	}
	background := j.at.Background
	j.at.Background = false
	err := j.move(move)
	if j.at.Background = background; err != nil {
		return err
	}
	j.stopSent = j.sendDisable()
	return j.stop()
}

// guide counts as a jog, and so never outlives whatever asked for it.
func (j *Job) guide(line script.Guide) error {
	if err := j.makeWay(); err != nil {
		return err
	}
	m := &movement{endless: line.For == 0}
	if err := j.start(m, &control.Command{Op: control.Guide, For: seconds(line.For), Request: motion.Request{Kind: motion.JogJoints}}); err != nil {
		return err
	}
	return j.finish(m)
}

func (c *checker) gripper(line script.Gripper) error {
	_, err := c.in.GripCommand(line)
	return err
}

// GripCommand is what a gripper line asks of the core, or why this cell's gripper cannot do it.
func (in *Interpreter) GripCommand(line script.Gripper) (*control.Command, error) {
	const rounding = 1e-9
	switch g := in.Catalog.Cell.Drives.Gripper; {
	case g == nil:
		return nil, api.Errorf(api.CodeNotFound, `this cell has no gripper on its bus: add one to the cell file, or work a wired one with "output"`)
	case line.Open:
		line.Open, line.Width = false, g.Width
		return in.GripCommand(line)
	case !(line.Width >= 0 && line.Width <= g.Width+rounding):
		return nil, api.Errorf(api.CodeRefused, "the gripper opens from 0 to %s, so not to %s",
			units.Format(g.Width, units.Length), units.Format(line.Width, units.Length))
	case line.Force > g.MaxForce:
		return nil, api.Errorf(api.CodeRefused, "the gripper gives at most %s, so not %s",
			units.Format(g.MaxForce, units.Force), units.Format(line.Force, units.Force))
	default:
		return &control.Command{Op: control.SetGrip, Value: min(line.Width, g.Width), Force: line.Force}, nil
	}
}

// gripper does not wait for the arm, or take it over.
func (j *Job) gripper(line script.Gripper) error {
	c, err := j.in.GripCommand(line)
	if err == nil {
		err = j.sendGrip(c)
	}
	if j.fingers = nil; err != nil {
		return err
	}
	if j.at.Background && !j.ticket.Paused() { // a step ends only once nothing moves
		j.fingers = &sentFingers{j.at, c.Value}
		return nil
	}
	if err := j.awaitFingers(c); err != nil {
		return err
	}
	grip := &j.core.Now.Grip
	width := units.Format(grip.Width, units.Length)
	switch grip.State {
	case control.GripMoving:
		return api.Errorf(api.CodeTimeout, "the gripper is still moving after %v, at %s: check it, or give it more force", gripperPatience, width)
	case control.GripBlocked:
		return api.Errorf(api.CodeRefused, "the gripper is blocked at %s: free it, or give it more force", width)
	case control.GripHolding:
		j.printf("holding something %s wide", width)
	}
	return nil
}

// sentFingers is a gripper line that was left to finish in the background.
type sentFingers struct {
	at    place
	width float64
}

// unfinishedFingers is the program's gripper line that a stop has kept from finishing, if there is one.
func (j *Job) unfinishedFingers() []place {
	grip := &j.core.Now.Grip
	if f := j.fingers; f != nil && f.at.program != "" && (grip.State == control.GripMoving || grip.Target != f.width) {
		return []place{f.at}
	}
	return nil
}

// sendGrip sets the fingers going once no pause holds the job.
func (j *Job) sendGrip(c *control.Command) error {
	if err := j.awaitLeave(); err != nil {
		return err
	}
	if err := j.authorize(); err != nil {
		return err
	}
	j.gripSent = j.core.Send(c)
	return j.answer(j.gripSent)
}

// awaitFingers gives them the time to stop. They halt when the lease runs out, and for as long as a pause lasts.
func (j *Job) awaitFingers(c *control.Command) error {
	now := &j.core.Now
	for {
		cut, err := j.awaitFor(gripperPatience, func() bool {
			return now.Grip.State != control.GripMoving || j.ticket.Waits() || j.request.Lease.Expired(now.Time)
		})
		switch {
		case err != nil || !cut:
			return err
		case now.Grip.State != control.GripMoving:
			j.gripSent = 0
			return nil
		}
		j.haltFingers()
		if err := j.awaitLeave(); err != nil {
			return err
		}
		if j.request.Lease.Expired(now.Time) {
			j.abort(j.core.StoppedBy(safety.LeaseExpired))
		}
		if err := j.sendGrip(c); err != nil {
			return err
		}
	}
}

// haltFingers stops those that the job has set going, unless they have had a newer command. A grip is kept.
func (j *Job) haltFingers() {
	if j.gripSent != 0 {
		j.core.Send(&control.Command{Op: control.Release, Motion: j.gripSent})
		j.gripSent = 0
	}
}

func (j *Job) payload(line script.Payload) error {
	centre := j.in.Setup.Tool.Chain.Tool().Apply(line.Centre)
	return j.command(&control.Command{Op: control.SetPayload, Value: line.Mass, Tool: kin.Pose{P: centre}})
}

func (j *Job) contact(line script.Contact) error {
	if line.Default {
		line.Force = j.scene.Cell.Safety.ContactForce
	}
	return j.command(&control.Command{Op: control.SetContact, Force: line.Force})
}

// simForce is what a "sim push", "sim load" or "sim object" line does to the cell.
func (in *Interpreter) simForce(statement script.Statement) (force sim.Force, err error) {
	cell := in.Catalog.Cell
	switch st := statement.(type) {
	case script.SimObject:
		if _, err := in.GripCommand(script.Gripper{Width: st.Width}); err != nil {
			return force, err
		}
		return sim.Force{Kind: sim.Object, Value: st.Width}, nil
	case script.SimPush:
		force = sim.Force{Kind: sim.Push, Push: st.Force, Lasts: seconds(st.Seconds)}
	case script.SimLoad:
		force = sim.Force{Kind: sim.Load, Value: st.Mass}
	}
	if !new(cell.Control()).TakesTorque() {
		err = in.Core.RefusalFor(safety.NeedsTorque)
	}
	return force, err
}
