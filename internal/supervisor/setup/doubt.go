package setup

import (
	"fmt"
	"math"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/supervisor/plan"
)

const onlySlowJogs = "only slow joint jogs may run"

func (s *Setup) toolWarning() string {
	return fmt.Sprintf(`the selected tool is not known, so %s: %v; then choose the tool that is fitted, with "tool NAME" or "tool default"`, onlySlowJogs, s.toolDoubt)
}

func (s *Setup) offsetsWarning() string {
	return fmt.Sprintf("the joints' zeros are not known, so %s: %v; home or master the arm again", onlySlowJogs, s.offsetsDoubt)
}

// Warnings says what is amiss with the tool and the offsets now.
func (s *Setup) Warnings() (warnings []string) {
	if s.toolDoubt != nil {
		warnings = append(warnings, s.toolWarning())
	}
	if s.offsetsDoubt != nil {
		warnings = append(warnings, s.offsetsWarning())
	}
	if s.overruled && !s.Simulated {
		warnings = append(warnings, "the offsets in the state folder's mastering.toml are in force, and not the cell's own: delete that file to go back to those")
	}
	return warnings
}

// Doubt refuses whatever needs to know where the tool is, while that is not known.
func (s *Setup) Doubt() error {
	switch {
	case s.toolDoubt != nil:
		return api.Errorf(api.CodeRefused, "%s", s.toolWarning())
	case s.offsetsDoubt != nil:
		return api.Errorf(api.CodeRefused, "%s", s.offsetsWarning())
	}
	return nil
}

// Restrict holds a command that starts a motion to what may run. While there is a Doubt, that
// is homing, and joint jogs at the speeds of an arm that is not referenced.
func (s *Setup) Restrict(c *control.Command) error {
	doubt := s.Doubt()
	if doubt == nil || c.Op == control.Home {
		return nil
	}
	if c.Op != control.Move || c.Request.Kind != motion.JogJoints {
		return doubt
	}
	excess, cell := 1.0, s.Catalog.Cell
	for i := range cell.Robot.Joints {
		excess = max(excess, math.Abs(c.Request.Rates[i])/cell.Safety.Unreferenced.Of(&cell.Robot.Joints[i]))
	}
	c.Request.Rates.Scale(1/excess, kin.MaxJoints)
	c.Request.Travel *= excess
	return nil
}

// Selects reports whether a tool is the selected one, in the state folder too.
func (s *Setup) Selects(name string) bool { return s.toolDoubt == nil && s.Tool.Name == name }

// Select notes the tool that an operator has chosen.
func (s *Setup) Select(tool *plan.Tool) { s.Tool, s.toolDoubt = tool, nil }

// Remastered notes offsets that have been stored, and are in force.
func (s *Setup) Remastered(offsets *kin.Joints) {
	s.outdated, s.offsetsDoubt, s.overruled = true, nil, false
	for joint := range s.Catalog.Cell.Robot.Joints {
		drive := &s.Catalog.Cell.Drives.Drives[joint]
		s.overruled = s.overruled || drive.Referenced && drive.Offset != offsets[joint]
	}
}
