package ik

import (
	"fmt"
	"strings"
)

// Family names the kind of arm that the axes make, such as "spherical wrist" or "SCARA".
func (s *Solver) Family() string {
	plan := s.pose.plan
	switch {
	case len(s.geometry.axes) > s.chain.N:
		return "mimic chain"
	case s.pose.redundant:
		return "redundant"
	case s.chain.N < 6:
		return s.smallFamily()
	case plan == nil:
		return "general " + s.signature()
	}
	name := "spherical wrist"
	if plan.parallel {
		name = "three parallel axes"
	} else if plan.ordering != (ordering{}) {
		name = "three meeting axes"
	}
	if plan.deviation > 1e-7 {
		return "nearly " + name
	}
	return name
}

// Method names how a whole pose is solved for.
func (s *Solver) Method() string {
	switch plan := s.pose.plan; {
	case plan != nil && plan.deviation == 0:
		return "closed form"
	case plan != nil:
		return "closed form, refined by Newton"
	case s.pose.eliminate:
		return "elimination"
	}
	return "numerical search"
}

// signature spells the joints from the base: "6R", or "RRP" if any is prismatic.
func (s *Solver) signature() string {
	var letters strings.Builder
	for _, a := range s.geometry.axes {
		letters.WriteByte(" RP"[a.motion])
	}
	if !strings.Contains(letters.String(), "P") {
		return fmt.Sprintf("%dR", letters.Len())
	}
	return letters.String()
}

// aboutParallel is the sine of an angle that names and labels overlook.
const aboutParallel = 0.02

func (s *Solver) smallFamily() string {
	axes, signature := s.geometry.axes, s.signature()
	n, slides := len(axes), strings.Count(signature, "P")
	allParallel := true
	for i := range axes {
		allParallel = allParallel && axes[i].skewTo(&axes[0]) < aboutParallel
	}
	elbow := n >= 3 && slides == 0 && axes[1].skewTo(&axes[2]) < aboutParallel
	switch {
	case n == 1:
		return "single joint"
	case allParallel && slides == 0:
		return "planar " + signature
	case allParallel && slides == 1 && n >= 3:
		return "SCARA"
	case slides == n:
		return "Cartesian " + signature
	case signature == "RRP":
		return "polar RRP"
	case signature == "RPP" || signature == "PRP":
		return "cylindrical " + signature
	case elbow && n == 3:
		return "elbow 3R"
	case elbow:
		return "desktop " + signature
	}
	return "general " + signature
}
