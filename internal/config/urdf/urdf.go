// Package urdf reads URDF files as they are published, and finds the serial arm in them.
// The kinematics, the masses and the shapes are read: the extensions of other tools are passed over.
package urdf

import (
	"maps"
	"slices"
	"strings"

	"armd/internal/format/text"
	"armd/internal/kin"
)

// maxLinks keeps every search of the tree quick. A humanoid with hands has a few hundred.
const maxLinks = 5000

// Model is a URDF's links and joints: one tree, or several.
type Model struct {
	file, name string
	links      map[string]*link
	joints     map[string]*joint
	roots      []*link
	err        error // the first problem met
}

type link struct {
	name     string
	line     int
	parent   *joint // nil for a root
	children []*joint
	inertial *element
	parts    []*element // all its children
}

type joint struct {
	*element
	name, kind    string
	parent, child *link
	origin        kin.Pose
}

var jointKinds = []string{"revolute", "continuous", "prismatic", "fixed", "floating", "planar", "spherical", "ball"}

// drivable reports whether the joint has the one axis that a drive can move.
func (j *joint) drivable() bool { return slices.Contains(jointKinds[:3], j.kind) }

// independent reports whether the joint needs a drive of its own.
func (j *joint) independent() bool { return j.drivable() && j.element.child("mimic") == nil }

// Parse reads a URDF that has been decoded to UTF-8. Errors call it by the name file.
func Parse(file, content string) (*Model, error) {
	robot, err := readXML(file, content)
	if err != nil {
		return nil, err
	}
	m := &Model{file: file, name: robot.attribute("name"), links: map[string]*link{}, joints: map[string]*joint{}}
	var links []*link
	for _, e := range robot.children {
		if e.name == "link" && m.err == nil {
			links = append(links, m.addLink(m.word(e, "name"), e.line))
			links[len(links)-1].inertial = e.child("inertial")
			links[len(links)-1].parts = e.children
		}
	}
	if len(links) == 0 {
		m.failf(robot.line, "the robot has no <link>")
	}
	if m.links["world"] == nil { // files for simulators may leave it undeclared
		links = append(links, m.addLink("world", robot.line))
	}
	for _, e := range robot.children {
		if e.name == "joint" && m.err == nil {
			m.addJoint(e)
		}
	}
	if m.err != nil {
		return nil, m.err
	}
	m.roots = slices.DeleteFunc(links, func(l *link) bool { return l.parent != nil })
	return m, nil
}

func (m *Model) failf(line int, format string, args ...any) {
	if m.err == nil {
		m.err = text.Errorf(m.file, line, format, args...)
	}
}

func (m *Model) addLink(name string, line int) *link {
	if first := m.links[name]; first != nil {
		m.failf(line, "link %q is defined twice, first on line %d", name, first.line)
	}
	if len(m.links) == maxLinks {
		m.failf(line, "the robot has more than %d links", maxLinks)
	}
	m.links[name] = &link{name: name, line: line}
	return m.links[name]
}

func (m *Model) addJoint(e *element) {
	j := &joint{element: e, name: m.word(e, "name"), kind: strings.ToLower(m.word(e, "type"))}
	if first := m.joints[j.name]; first != nil {
		m.failf(e.line, "joint %q is defined twice, first on line %d", j.name, first.line)
	}
	if !slices.Contains(jointKinds, j.kind) {
		m.failf(e.line, "joint %q has the unknown type %q; %s", j.name, j.kind, text.Suggest(j.kind, jointKinds[:4]))
	}
	j.parent, j.child = m.end(j, "parent"), m.end(j, "child")
	origin := e.child("origin")
	j.origin = kin.Pose{R: m.rotation(origin), P: m.vector(origin, "xyz", kin.Vec3{})}
	if m.err != nil {
		return
	}
	if other := j.child.parent; other != nil {
		m.failf(e.line, "joint %q makes a loop: link %q is already the child of joint %q on line %d, and the links must form a tree",
			j.name, j.child.name, other.name, other.line)
	} else if j.parent.descendsFrom(j.child) {
		m.failf(e.line, "joint %q makes a loop: it leads back to link %q, and the links must form a tree", j.name, j.child.name)
	}
	m.joints[j.name], j.child.parent, j.parent.children = j, j, append(j.parent.children, j)
}

// end finds the link that a joint names as its "parent" or "child".
func (m *Model) end(j *joint, which string) *link {
	e := j.element.child(which)
	if e == nil {
		m.failf(j.line, "joint %q has no <%s link=\"…\"/>", j.name, which)
		return nil
	}
	name := m.word(e, "link")
	if m.links[name] == nil {
		m.failf(e.line, "joint %q names the %s link %q, which is not defined; %s", j.name, which, name, m.suggestLink(name))
	}
	return m.links[name]
}

func (m *Model) suggestLink(name string) string {
	return text.Suggest(name, slices.Sorted(maps.Keys(m.links)))
}

// descendsFrom is true of the link itself as well.
func (l *link) descendsFrom(ancestor *link) bool {
	for l != ancestor && l.parent != nil {
		l = l.parent.parent
	}
	return l == ancestor
}
