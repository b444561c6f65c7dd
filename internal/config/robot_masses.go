package config

import (
	"fmt"
	"slices"
	"strings"

	"armd/internal/config/urdf"
	"armd/internal/format/spatial"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// heaviest bounds every mass, in kg, and every inertia, friction and damping, in SI units.
const heaviest = 1e5

// weighing is what is known of the body that one axis moves.
type weighing struct {
	stated bool
	urdf.Weighing
	axisFromLink *kin.Pose // the frame in which a [[joint]] entry describes it, if that is not the axis's own
}

// readBody applies a table's mass, centre and inertia to a body, and reports whether it has any of them.
func readBody(t *table.Table, body *kin.Inertia) bool {
	centre := "centre"
	if t.Has("center") && !t.Has(centre) {
		centre = "center"
	}
	hasMass, hasCentre, hasInertia := t.Has("mass"), t.Has(centre), t.Has("inertia")
	if body.Mass == 0 && (hasCentre || hasInertia) {
		t.Require("mass")
	}
	body.Mass = t.Between("mass", units.Mass, body.Mass, 0, heaviest)
	if hasCentre {
		body.Centre = kin.Vec([3]float64(t.Quantities(centre, units.Length, 3)))
	}
	if body.Centre.Norm() > longestLink {
		t.Errorf(centre, "%s is more than %g m away; is its unit right?", centre, longestLink)
	}
	if hasInertia {
		entries := t.Quantities("inertia", units.Number, 6)
		if slices.Max(entries) > heaviest || slices.Min(entries) < -heaviest {
			t.Errorf("inertia", "inertia has an entry beyond ±%g kg·m²", heaviest)
		}
		body.Tensor = kin.TensorOf([6]float64(entries))
	}
	return hasMass || hasCentre || hasInertia
}

func doubtInertia(t *table.Table, body kin.Inertia) []error {
	if body.Possible() {
		return nil
	}
	return []error{text.Errorf(t.File(), t.Line("inertia"), "this is %s", urdf.ImpossibleInertia)}
}

// readLink applies what an [[axis]] or [[joint]] entry says of the body that an axis moves.
func (a *Arm) readLink(entry *table.Table, axis int) {
	w, frame := &a.weighings[axis], kin.Identity
	body := a.Robot.Axes[axis].Body
	if w.axisFromLink != nil {
		frame = *w.axisFromLink
		if w.stated {
			body = body.In(frame.Inverse())
		}
	}
	if readBody(entry, &body) {
		a.Robot.Axes[axis].Body = body.In(frame)
		w.stated, w.Weighing = true, urdf.Weighing{Doubts: doubtInertia(entry, body)}
	}
}

// readJointMasses reads a [[joint]] entry's link, and its transmission.
func (a *Arm) readJointMasses(entry *table.Table, joint int) {
	if axis := slices.IndexFunc(a.Robot.Axes, func(axis kin.Axis) bool { return axis.Joint == joint }); axis >= 0 && axis < kin.MaxAxes {
		a.readLink(entry, axis)
	}
	j := &a.Robot.Joints[joint]
	j.RotorInertia = entry.Between("rotor_inertia", units.Number, j.RotorInertia, 0, heaviest)
	j.Friction = entry.Between("friction", spatial.EffortOf(j), j.Friction, 0, heaviest)
	j.Damping = entry.Between("damping", units.Number, j.Damping, 0, heaviest)
}

// readToolBody reads the [tool] table's mass.
func (a *Arm) readToolBody(tool *table.Table) {
	if readBody(tool, &a.Robot.ToolBody) {
		a.toolDoubts = doubtInertia(tool, a.Robot.ToolBody)
	}
}

// RequireMasses refuses an arm in which some moving link has no mass. The error begins with who needs them.
func (a *Arm) RequireMasses(needer string) error {
	var missing strings.Builder
	for i, axis := range a.Robot.Axes {
		if w := &a.weighings[i]; w.Missing != nil {
			fmt.Fprintf(&missing, "\n  %s: %v", spatial.JointLabel(a.Robot, axis.Joint), w.Missing)
		} else if !w.stated {
			fmt.Fprintf(&missing, "\n  %s has no mass", spatial.JointLabel(a.Robot, axis.Joint))
		}
	}
	if missing.Len() == 0 {
		return nil
	}
	return text.Errorf(a.Source, 0, "%s the mass of every moving link; give mass, centre and inertia in a [[joint]] entry, "+
		"or an <inertial> in the URDF:%s", needer, &missing)
}

// MassDoubts lists the inertias that no real body has, for whoever uses the masses to show.
func (a *Arm) MassDoubts() (doubts []string) {
	all := slices.Clone(a.toolDoubts)
	for _, w := range a.weighings {
		all = append(all, w.Doubts...)
	}
	for _, doubt := range all {
		doubts = append(doubts, doubt.Error())
	}
	return doubts
}

func bodyKeys(body kin.Inertia) string {
	e := body.Entries()
	return fmt.Sprintf("mass = %s\ncentre = [%s, %s, %s]\ninertia = [%.12g, %.12g, %.12g, %.12g, %.12g, %.12g]\n", spell(body.Mass, units.Mass),
		spell(body.Centre.X, units.Length), spell(body.Centre.Y, units.Length), spell(body.Centre.Z, units.Length),
		e[0], e[1], e[2], e[3], e[4], e[5])
}

func transmissionKeys(joint *kin.Joint) (keys string) {
	if joint.RotorInertia != 0 {
		keys += fmt.Sprintf("rotor_inertia = %v\n", joint.RotorInertia)
	}
	if joint.Friction != 0 {
		keys += fmt.Sprintf("friction = %s\n", spell(joint.Friction, spatial.EffortOf(joint)))
	}
	if joint.Damping != 0 {
		keys += fmt.Sprintf("damping = %v\n", joint.Damping)
	}
	return keys
}
