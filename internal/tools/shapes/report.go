package shapes

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// Save writes the robot file. It never replaces a file that describes the arm.
func (r *Result) Save(path string) error {
	arm := *r.job.Arm
	existing, _ := os.Stat(path)
	for _, source := range arm.Files {
		if info, err := os.Stat(source); err == nil && existing != nil && os.SameFile(info, existing) {
			return text.Errorf(path, 0, "this file describes the arm, and would be lost: choose another --out")
		}
	}
	arm.Robot = r.Robot
	content := []byte(arm.RobotFile(fmt.Sprintf("Written by `armd shapes` from %q, between the links %q and %q.", filepath.Base(r.urdf), arm.Base, arm.Tip)))
	return text.WriteFile(path, content)
}

// Report says how tight the capsules are, and which pairs are checked.
func (r *Result) Report(out io.Writer) {
	links := r.Robot.Shape.Links
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "link\tcapsules\tstand off on average\tat most")
	for i, fit := range r.Links {
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", links[i].Name, len(links[i].Capsules), units.Format(fit.Mean, units.Length), units.Format(fit.Most, units.Length))
	}
	table.Flush()
	fmt.Fprintln(out, "\nThe capsules hold all of the geometry, with the fingers anywhere in their travel. Neighbouring links are never checked.")
	for verdict, heading := range []string{
		Checked:     "Kept apart",
		NeverNear:   "Left out, as they never come near",
		NeverTouch:  "Left out, as only their capsules ever touch",
		AlwaysTouch: "Left out, as their capsules always touch",
	} {
		var names []string
		for _, pair := range r.Pairs {
			if pair.Verdict == Verdict(verdict) {
				names = append(names, links[pair.Other].Name+" and "+links[pair.Link].Name)
			}
		}
		if names != nil {
			fmt.Fprintf(out, "%s (%d):\n  %s\n", heading, len(names), strings.Join(names, "\n  "))
		}
	}
	if r.Robot.Shape.Rest != nil {
		fmt.Fprintln(out, "With every joint at zero the arm lies folded on itself. That is its rest pose, which a move may end in.")
	}
}
