package config

import (
	"fmt"
	"slices"
	"strings"

	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// ThinnestCapsule is the least radius of a capsule, in metres. Thinner ones would need the path sampled too finely.
const ThinnestCapsule = 0.002

// readShape reads the [[link]] entries and [collision]. A cell's add to those of its robot, or replace them by name.
func (a *Arm) readShape(top *table.Table) {
	shape := &a.Robot.Shape
	entries, collision := top.Tables("link"), top.Table("collision")
	named := map[string]bool{}
	for _, entry := range entries {
		link := a.readShapeLink(entry)
		switch old := slices.Index(a.linkNames(), link.Name); {
		case named[link.Name]:
			entry.Errorf("name", "there is a link named %.60q already: give each its own name", link.Name)
		case old >= 0:
			shape.Links[old] = link
		case len(shape.Links) == kin.MaxLinks:
			entry.Errorf("", "an arm has at most %d [[link]] entries", kin.MaxLinks)
		default:
			shape.Links = append(shape.Links, link)
		}
		named[link.Name] = true
	}
	shape.NoSelf = !collision.Bool("self", !shape.NoSelf)
	if collision.Has("self") && !shape.NoSelf && len(shape.Links) == 0 {
		collision.Errorf("self", "%s", noCapsules)
	}
	shape.Margin = collision.Between("margin", units.Length, shape.Margin, collide.LeastMargin, collide.MostMargin)
	for _, pair := range collision.List("ignore") {
		a.ignorePair(collision, pair)
	}
	a.readPosture(collision, "rest", &shape.Rest)
}

const noCapsules = "the robot has no capsules: fit them to its URDF with `armd shapes`, or add [[link]] entries"

func (a *Arm) linkNames() []string {
	var names []string
	for _, link := range a.Robot.Shape.Links {
		names = append(names, link.Name)
	}
	return names
}

func (a *Arm) readShapeLink(entry *table.Table) kin.Link {
	entry.Require("name", "capsules")
	link := kin.Link{Name: readName(entry, "")}
	frameFromEntry := a.readLinkFrame(entry, &link)
	capsules := entry.Tables("capsules")
	if len(capsules) == 0 || len(capsules) > kin.MaxCapsules {
		entry.Errorf("capsules", "a link has 1 to %d capsules, not %d", kin.MaxCapsules, len(capsules))
	}
	for _, t := range capsules {
		link.Capsules = append(link.Capsules, readCapsule(t).Moved(&frameFromEntry))
	}
	return link
}

func readCapsule(t *table.Table) kin.Capsule {
	const thickest = 2.0 // m
	t.Require("from", "radius")
	end := func(key string) kin.Vec3 {
		p := readVector(t, key, units.Length)
		if p.Norm() > longestLink {
			t.Errorf(key, "%s is more than %g m away; is its unit right?", key, longestLink)
		}
		return p
	}
	c := kin.Capsule{From: end("from"), Radius: t.Between("radius", units.Length, 0, ThinnestCapsule, thickest)}
	if c.To = c.From; t.Has("to") {
		c.To = end("to")
	}
	return c
}

// readLinkFrame reads what a link moves with. It returns the pose, in that frame, of the one that its capsules are given in.
func (a *Arm) readLinkFrame(entry *table.Table, link *kin.Link) kin.Pose {
	robot := a.Robot
	given := slices.DeleteFunc([]string{"joint", "axis", "fixed_to", "tool"}, func(key string) bool { return !entry.Has(key) })
	if len(given) != 1 {
		entry.Errorf("", `a link says what it moves with by one of joint = "NAME", axis = NUMBER, fixed_to = "base" or "flange", and tool = "NAME"`)
	}
	if entry.Failed() {
		return kin.Identity
	}
	switch given[0] {
	case "joint":
		joint := a.namedJoint(entry, "joint")
		link.Frame = 1 + slices.IndexFunc(robot.Axes, func(axis kin.Axis) bool { return axis.Joint == joint })
	case "axis":
		link.Frame = entry.Int("axis", 1, 1, len(robot.Axes))
	case "tool":
		name := entry.String("tool", "")
		if !isName(name) {
			entry.Errorf("tool", "tool must be the name of a tool")
		}
		if robot.Shape.Fitting(name) == 0 {
			robot.Shape.Tools = append(robot.Shape.Tools, name)
		}
		link.Frame, link.Tool = len(robot.Axes), robot.Shape.Fitting(name)
		return robot.Flange
	default:
		if entry.Choice("fixed_to", "base", "base", "flange") == "flange" {
			link.Frame = len(robot.Axes)
			return robot.Flange
		}
	}
	if link.Frame > 0 && a.weighings[link.Frame-1].axisFromLink != nil {
		return *a.weighings[link.Frame-1].axisFromLink
	}
	return kin.Identity
}

func (a *Arm) ignorePair(collision *table.Table, value any) {
	names, _ := value.([]any)
	var pair [2]int
	for i := range pair {
		name, isText := "", len(names) == 2
		if isText {
			name, isText = names[i].(string)
		}
		if !isText {
			collision.Errorf("ignore", `ignore must list pairs of links, such as [["base", "upper_arm"]]`)
			return
		}
		if pair[i] = slices.Index(a.linkNames(), name); pair[i] < 0 {
			collision.Errorf("ignore", "the arm has no link %.60q; %s", name, text.Suggest(name, a.linkNames()))
		}
	}
	a.Robot.Shape.Ignored = append(a.Robot.Shape.Ignored, pair)
}

// ShapeKeys writes the robot's shape as the last part of a robot file of any convention but "dh".
func ShapeKeys(robot *kin.Robot) string {
	var keys strings.Builder
	shape := &robot.Shape
	if shape.NoSelf || shape.Margin != 0 || shape.Rest != nil || shape.Ignored != nil {
		keys.WriteString("\n[collision]\n")
	}
	if shape.NoSelf {
		keys.WriteString("self = false\n")
	}
	if shape.Margin != 0 {
		fmt.Fprintf(&keys, "margin = %s\n", spellExactly(shape.Margin, units.Length))
	}
	keys.WriteString(postureKey("rest", robot, shape.Rest))
	if shape.Ignored != nil {
		keys.WriteString("ignore = [\n")
		for _, pair := range shape.Ignored {
			fmt.Fprintf(&keys, "  [%s, %s],\n", quote(shape.Links[pair[0]].Name), quote(shape.Links[pair[1]].Name))
		}
		keys.WriteString("]\n")
	}
	for i := range shape.Links {
		keys.WriteString(linkKeys(robot, &shape.Links[i]))
	}
	return keys.String()
}

func linkKeys(robot *kin.Robot, link *kin.Link) string {
	place, entryFromFrame := `fixed_to = "base"`, kin.Identity
	if link.Tool != 0 {
		place, entryFromFrame = "tool = "+quote(robot.Shape.Tools[link.Tool-1]), robot.Flange.Inverse()
	} else if link.Frame > 0 {
		joint := robot.Axes[link.Frame-1].Joint
		place = "joint = " + quote(robot.Joints[joint].Name)
		if slices.ContainsFunc(robot.Axes[:link.Frame-1], func(axis kin.Axis) bool { return axis.Joint == joint }) {
			place = fmt.Sprint("axis = ", link.Frame)
		}
	}
	point := func(p kin.Vec3) string {
		return fmt.Sprintf("[%s, %s, %s]", spell(p.X, units.Length), spell(p.Y, units.Length), spell(p.Z, units.Length))
	}
	keys := fmt.Sprintf("\n[[link]]\nname = %s\n%s\ncapsules = [\n", quote(link.Name), place)
	for _, c := range link.Capsules {
		c = c.Moved(&entryFromFrame)
		keys += fmt.Sprintf("  { from = %s, to = %s, radius = %s },\n", point(c.From), point(c.To), spell(c.Radius, units.Length))
	}
	return keys + "]\n"
}
