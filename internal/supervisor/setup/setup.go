// Package setup keeps what makes the model match the arm from one run of armd to the
// next: the tool in use, the joints' offsets, and where the arm was parked.
//
// The supervisor's lock guards all of it, except where a method says otherwise.
package setup

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
	"armd/internal/supervisor/store"
)

// Options is what a Setup works with.
type Options struct {
	Catalog   *plan.Catalog
	Core      *link.Core
	Simulated bool // the arm starts afresh each time
	DryRun    bool // the arm is where the dry run put it, whatever offsets are stored
}

// A Setup is the arm as it was last set up.
type Setup struct {
	Options
	Tool    *plan.Tool // in use
	Ignored []string   // what was wrong in the state folder at the start, and is not in use

	// While the tool or the offsets are in doubt, only slow joint jogs may run.
	toolDoubt, offsetsDoubt error
	overruled               bool // the stored offsets differ from the cell file's

	offsets []float64 // nil if none are stored
	parked  []float64 // nil unless the arm was last seen switched off, and has not been enabled since

	toolSent, restored bool
	outdated           bool        // the arm may have moved since parked was written
	displaced          bool        // it has moved while switched off since then
	busy               atomic.Bool // parked is being written
	writing            sync.WaitGroup
}

// New reads the state folder.
func New(o Options) *Setup {
	s := &Setup{Options: o}
	s.recall()
	return s
}

// Update is called for each cycle.
func (s *Setup) Update() {
	s.restore()
	s.remember()
}

// Flush returns when nothing is being written. It needs no lock.
func (s *Setup) Flush() { s.writing.Wait() }

// Mastering is what to store for these offsets.
func (s *Setup) Mastering(offsets *kin.Joints) store.Mastering {
	robot := s.Catalog.Cell.Robot
	mastering := store.Mastering{Robot: robot.Name, Offsets: slices.Clone(offsets[:len(robot.Joints)])}
	for joint := range robot.Joints {
		mastering.Drives = append(mastering.Drives, s.identify(joint))
	}
	return mastering
}

// recall reads the state folder at the start.
func (s *Setup) recall() {
	stored, robot := s.Catalog.Store, s.Catalog.Cell.Robot
	for _, err := range stored.Damaged() {
		s.ignore(err)
	}
	name, err := stored.SelectedTool()
	if err == nil {
		s.Tool, err = s.Catalog.Tool(name)
	}
	if s.toolDoubt = err; err != nil {
		s.Tool, _ = s.Catalog.Tool("") // the robot's own is always there
	}
	s.offsetsDoubt = s.recallOffsets()
	// A simulated arm starts afresh each time.
	if parked, err := stored.Parked(); err != nil {
		s.ignore(err)
	} else if !s.Simulated && len(parked.Joints) == len(robot.Joints) {
		s.parked = parked.Joints
	}
}

func (s *Setup) ignore(err error) { s.Ignored = append(s.Ignored, err.Error()) }

// recallOffsets refuses offsets that cannot be read, or that were found with another drive,
// sign or gear ratio.
func (s *Setup) recallOffsets() error {
	robot := s.Catalog.Cell.Robot
	m, err := s.Catalog.Store.Mastering()
	if err != nil || m.Offsets == nil {
		return err
	}
	if s.Simulated && m.Robot != robot.Name { // one folder serves the demos of all arms
		s.ignore(fmt.Errorf("the stored offsets are those of %.64q, and are not used for this arm", m.Robot))
		return nil
	}
	if len(m.Offsets) != len(robot.Joints) {
		return fmt.Errorf("the stored offsets are those of %.64q, which has %d joints", m.Robot, len(m.Offsets))
	}
	for joint, was := range m.Drives {
		if is := s.identify(joint); is != was {
			return fmt.Errorf("the stored offsets have lapsed, because %s had the drive %.80q and now has %q", spatial.JointLabel(robot, joint), was, is)
		}
	}
	s.Remastered(new(kin.JointsOf(m.Offsets)))
	s.offsets, s.outdated = m.Offsets, false
	return nil
}

// identify gives all that a joint's offset depends on.
func (s *Setup) identify(joint int) string {
	drive := &s.Catalog.Cell.Drives.Drives[joint]
	return fmt.Sprintf("%s node %d, %.10g counts", s.Catalog.Cell.Drives.Buses[drive.Bus].Interface, drive.Node, drive.Sign*drive.CountsPerUnit)
}

// restore tells the core what was recalled, as soon as it can take it.
func (s *Setup) restore() {
	if !s.toolSent {
		s.toolSent = true
		s.Core.Send(&control.Command{Op: control.SetTool, Tool: s.Tool.Chain.Tool(), Index: s.Tool.Chain.Fitted})
	}
	if s.restored || s.Core.Now.Phase != safety.Disabled {
		return
	}
	s.restored = true
	complete := s.offsetsDoubt == nil
	for joint := range s.Catalog.Cell.Robot.Joints {
		if !complete {
			s.Core.Send(&control.Command{Op: control.Unreference, Index: uint8(joint)})
		}
	}
	for joint, offset := range s.offsets {
		if s.DryRun {
			offset = s.Core.Now.Drives[joint].Offset // the arm is where the dry run put it
		} else if !s.keptCount(joint, offset) {
			complete = false
			s.offsetsDoubt = fmt.Errorf("%s may have lost its count since it was homed", spatial.JointLabel(s.Catalog.Cell.Robot, joint))
			s.Core.Send(&control.Command{Op: control.Unreference, Index: uint8(joint)})
			continue
		}
		s.Core.Send(&control.Command{Op: control.SetOffset, Index: uint8(joint), Value: offset})
	}
	if s.parked != nil && complete {
		s.Core.Send(&control.Command{Op: control.ExpectAt, Q: kin.JointsOf(s.parked)})
	}
}

// keptCount reports whether a stored offset still holds. A joint that is homed forgets its
// count with its power, so it must still read just where it was parked, and not the zero
// that it would start from.
func (s *Setup) keptCount(joint int, offset float64) bool {
	if s.Catalog.Cell.Drives.Drives[joint].Homing == nil {
		return true
	}
	feedback, parked := &s.Core.Now.Drives[joint], s.parked
	bound := safety.Amount{Angle: 2e-4, Length: 5e-5}.Of(&s.Catalog.Cell.Robot.Joints[joint])
	counted := feedback.Position - feedback.Offset
	return parked != nil && math.Abs(counted+offset-parked[joint]) <= bound && math.Abs(counted) > 2*bound
}
