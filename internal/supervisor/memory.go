package supervisor

import (
	"fmt"
	"math"
	"sync"

	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor/store"
)

// memory is what the supervisor carries from one run of armd to the next: the tool in
// use, the offsets, and where the arm was parked.
type memory struct {
	offsets []float64 // nil if none are stored
	parked  []float64 // nil unless the arm was last seen switched off, and has not been enabled since

	toolSent, restored bool
	outdated           bool // the arm may have moved since parked was written
	busy               bool // parked is being written
	writing            sync.WaitGroup
}

// recall reads the state folder at the start. What is wrong there becomes a warning.
func (s *Supervisor) recall() {
	robot := s.cell.Robot
	warn := func(err error) bool {
		if err != nil {
			s.warnings = append(s.warnings, err.Error())
		}
		return err != nil
	}
	for _, err := range s.store.Damaged() {
		warn(err)
	}
	s.tool = newTool(robot, "", robot.Tool)
	if name, err := s.store.SelectedTool(); !warn(err) {
		if tool, err := s.newScene().tool(name); err == nil {
			s.tool = tool
		} else {
			warn(fmt.Errorf("the robot's own tool is in use, and not the one last selected: %w", err))
		}
	}
	mastering, err := s.store.Mastering()
	switch {
	case warn(err), mastering.Offsets == nil:
	case len(mastering.Offsets) != len(robot.Joints), s.simulated && mastering.Robot != robot.Name:
		warn(fmt.Errorf("the stored offsets are those of %.64q, and are not used for this arm", mastering.Robot))
	default:
		if s.memory.offsets = mastering.Offsets; warn(s.checkMastering(&mastering)) {
			s.memory.offsets = nil
		}
	}
	// A simulated arm starts afresh each time.
	if parked, err := s.store.Parked(); !warn(err) && !s.simulated && len(parked.Joints) == len(robot.Joints) {
		s.memory.parked = parked.Joints
	}
}

// checkMastering refuses offsets that were found with another drive, sign or gear ratio, and
// warns of those that overrule the cell file.
func (s *Supervisor) checkMastering(m *store.Mastering) error {
	overruled := false
	for joint, was := range m.Drives {
		if is := s.identify(joint); is != was {
			return fmt.Errorf("the stored offsets are not used, because %s had the drive %.80q and now has %q: home or master the arm again",
				spatial.JointLabel(s.cell.Robot, joint), was, is)
		}
		drive := &s.cell.Drives.Drives[joint]
		overruled = overruled || drive.Referenced && drive.Offset != m.Offsets[joint]
	}
	if overruled {
		s.warnings = append(s.warnings, "the offsets in the state folder's mastering.toml are in force, and not the cell's own: delete that file to go back to those")
	}
	return nil
}

// identify gives all that a joint's offset depends on.
func (s *Supervisor) identify(joint int) string {
	drive := &s.cell.Drives.Drives[joint]
	return fmt.Sprintf("%s node %d, %.10g counts", s.cell.Drives.Buses[drive.Bus].Interface, drive.Node, drive.Sign*drive.CountsPerUnit)
}

// restore tells the core what was recalled, as soon as it can take it.
func (s *Supervisor) restore() {
	m := &s.memory
	if !m.toolSent {
		m.toolSent = true
		s.send(&control.Command{Op: control.SetTool, Tool: s.tool.chain.Tool()})
	}
	if m.restored || s.now.Phase != safety.Disabled {
		return
	}
	m.restored = true
	complete := true
	for joint, offset := range m.offsets {
		if s.dryRun {
			offset = s.now.Drives[joint].Offset // the arm is where the dry run put it
		} else if !s.keptCount(joint, offset) {
			complete = false
			continue
		}
		s.send(&control.Command{Op: control.SetOffset, Index: uint8(joint), Value: offset})
	}
	if m.parked != nil && complete {
		s.send(&control.Command{Op: control.ExpectAt, Q: kin.JointsOf(m.parked)})
	}
}

// keptCount reports whether a stored offset still holds. A joint that is homed forgets its
// count with its power, so it must still read just where it was parked, and not the zero
// that it would start from.
func (s *Supervisor) keptCount(joint int, offset float64) bool {
	if s.cell.Drives.Drives[joint].Homing == nil {
		return true
	}
	feedback, parked := &s.now.Drives[joint], s.memory.parked
	bound := safety.Amount{Angle: 2e-4, Length: 5e-5}.Of(&s.cell.Robot.Joints[joint])
	counted := feedback.Position - feedback.Offset
	return parked != nil && math.Abs(counted+offset-parked[joint]) <= bound && math.Abs(counted) > 2*bound
}

// remember stores where the arm is parked when it is switched off, and withdraws that when
// it is switched on. So a position is never left over from before a crash.
func (s *Supervisor) remember() {
	m := &s.memory
	m.outdated = m.outdated || s.now.Phase.Powered()
	switch {
	case s.simulated || m.busy:
		return
	case s.now.Phase.Powered() && m.parked != nil:
		m.parked = nil
	case m.outdated && s.now.Phase == safety.Disabled && s.knownPosition() != nil:
		m.parked, m.outdated = s.knownPosition()[:len(s.cell.Robot.Joints)], false
	default:
		return
	}
	parked := store.Parked{Robot: s.cell.Robot.Name, Joints: m.parked}
	m.busy = true
	m.writing.Go(func() {
		// A failure costs a check at the next start, or a reset; it must not stop the arm now.
		_ = s.store.SetParked(parked)
		s.mu.Lock()
		defer s.mu.Unlock()
		m.busy = false
	})
}
