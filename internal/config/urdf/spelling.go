package urdf

import (
	"maps"
	"slices"

	"armd/internal/format/text"
)

// jointParts lists the children of <joint> that shape an arm, with their attributes.
var jointParts = map[string][]string{
	"origin": {"xyz", "rpy", "quat_xyzw"},
	"axis":   {"xyz"},
	"limit":  {"lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"},
	"mimic":  {"joint", "multiplier", "offset"},
}

// checkSpelling warns of slips that make another arm without making an error. URDF is open to
// extensions, so its readers pass over what they do not know, and over an element's repeats.
func (b *builder) checkSpelling(j *joint) {
	const mostChecked = 50
	parts := slices.Sorted(maps.Keys(jointParts))
	for _, e := range j.children[:min(len(j.children), mostChecked)] {
		known, isPart := jointParts[e.name]
		if meant, near := text.Nearest(e.name, parts); !isPart && near && j.element.child(meant) == nil {
			b.doubtf(e.line, "joint %q has <%.60s>, which is passed over; did you mean <%s>?", j.name, e.name, meant)
		}
		if isPart && j.element.child(e.name) != e {
			b.doubtf(e.line, "joint %q has a second <%s>, which is passed over", j.name, e.name)
		}
		for _, attribute := range e.attributes[:min(len(e.attributes), mostChecked)] {
			name := attribute.Name.Local
			if meant, near := text.Nearest(name, known); near && meant != name && e.attribute(meant) == "" {
				b.doubtf(e.line, "joint %q has <%s %.60s>, which is passed over; did you mean %q?", j.name, e.name, name, meant)
			}
		}
	}
}
