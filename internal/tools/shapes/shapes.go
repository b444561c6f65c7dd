// Package shapes fits capsules around the geometry of a URDF, and writes them as a robot file.
package shapes

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"armd/internal/config"
	"armd/internal/config/urdf"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// DefaultCapsules is the most capsules that a link gets, unless a Job says otherwise.
const DefaultCapsules = 12

// Job is one arm to fit.
type Job struct {
	Arm         *config.Arm // a URDF, or a robot file that names one
	PackagePath []string    // folders in which to look for package:// paths
	Tolerance   float64     // how far the capsules should stand off the geometry, in metres; 0 is 1% of the arm's size
	Capsules    int         // the most for one link
}

// Result is a fitted arm.
type Result struct {
	Robot    *kin.Robot // the Job's, with its new Shape
	Links    []Fit      // for each of its links
	Pairs    []Pair
	Warnings []string

	job  *Job
	urdf string
}

// Fit says how far a link's capsules stand off its geometry, in metres.
type Fit struct{ Mean, Most float64 }

// Pair is two links that are not neighbours.
type Pair struct {
	collide.Pair
	Verdict Verdict
}

// Run reads the geometry, fits it, and sorts out the pairs.
func (j *Job) Run() (*Result, error) {
	r := &Result{Robot: new(*j.Arm.Robot), job: j}
	r.Robot.Shape = kin.Shape{}
	parts, err := r.readParts()
	if err != nil {
		return nil, err
	}
	if len(j.Arm.Robot.Shape.Links) > 0 {
		r.warnf("the [[link]] entries and [collision] that the robot had are not carried over: copy those that you still need")
	}
	size := kin.NewChain(r.Robot).Length
	l := loader{job: j, file: r.urdf, armSize: max(r.Robot.Size(), 0.1), read: map[string][]triangle{}}
	surfaces := make([]*surface, len(parts))
	for i := range parts {
		surfaces[i] = l.surface(&parts[i])
	}
	if l.problems != nil {
		return nil, errors.Join(l.problems...)
	}
	tolerance := j.Tolerance
	if tolerance == 0 {
		tolerance = max(size/100, config.ThinnestCapsule)
	}
	var fields []*field
	for frame, s := range surfaces {
		if len(parts[frame].Solids) > 0 {
			fields = append(fields, r.addLink(kin.Link{Name: parts[frame].Name, Frame: frame}, s, tolerance))
		}
	}
	r.sortPairs(fields)
	r.choosePoses()
	return r, nil
}

func (r *Result) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Result) readParts() ([]urdf.Part, error) {
	arm := r.job.Arm
	if arm.Tip == "" {
		return nil, text.Errorf(arm.Source, 0, "this robot has no URDF, and so no geometry to fit: give a URDF with --robot, or write [[link]] entries by hand")
	}
	r.urdf = arm.Files[0]
	content, err := text.ReadFile(r.urdf)
	if err != nil {
		return nil, err
	}
	model, err := urdf.Parse(r.urdf, content)
	if err != nil {
		return nil, err
	}
	solids, err := model.Solids(&urdf.Chain{Robot: arm.Robot, Base: arm.Base, Tip: arm.Tip})
	if err != nil {
		return nil, err
	}
	var bare, visual []string
	for _, part := range solids.Parts {
		if len(part.Solids) == 0 {
			bare = append(bare, part.Name)
		}
		for _, solid := range part.Solids {
			if solid.Visual {
				visual = append(visual, solid.Link)
			}
		}
	}
	if len(bare) == len(solids.Parts) {
		return nil, text.Errorf(r.urdf, 0, "no link of the arm has a <collision> or a <visual>: add them, or write [[link]] entries by hand")
	}
	for _, note := range []struct {
		links  []string
		format string
	}{
		{bare, "these links have no geometry, and are not guarded: %s"},
		{slices.Compact(visual), "these links have no <collision>, so their <visual> was fitted: %s"},
		{solids.LeftOut, "these links lie before the base or on other branches, and are not guarded: %s; choose an earlier --base, or fence them off with zones"},
	} {
		if len(note.links) > 0 {
			r.warnf(note.format, strings.Join(note.links, ", "))
		}
	}
	return solids.Parts, nil
}

// addLink fits one link, and returns its field if that stands for all of it.
func (r *Result) addLink(link kin.Link, s *surface, tolerance float64) (f *field) {
	// The capsules grow by about the rest when they take in the triangles between the sampled points.
	const slackShare = 0.6
	var tightness Fit
	if s.meshes != nil {
		f = newField(s, slackShare*tolerance)
		link.Capsules = fit(s, f, r.job.Capsules)
		tightness.Mean, tightness.Most = standOff(link.Capsules, f)
	}
	for _, c := range s.round {
		c.Radius = roundUp(c.Radius - grain/1000)
		link.Capsules, f = append(link.Capsules, c), nil
	}
	r.Robot.Shape.Links, r.Links = append(r.Robot.Shape.Links, link), append(r.Links, tightness)
	return f
}

func (r *Result) sortPairs(fields []*field) {
	shape := &r.Robot.Shape
	s := surveyor{r.Robot, collide.NewModel(kin.NewChain(r.Robot), nil), fields, rand.New(rand.NewPCG(3, 3))}
	for _, pair := range s.model.Pairs() {
		verdict := s.judge(pair)
		if r.Pairs = append(r.Pairs, Pair{pair, verdict}); verdict != Checked {
			shape.Ignored = append(shape.Ignored, [2]int{int(pair.Other), int(pair.Link)})
		}
	}
}

// choosePoses gives an arm that is folded at zero that pose to rest in, and a home that is clear.
func (r *Result) choosePoses() {
	chain := kin.NewChain(r.Robot)
	free := collide.NewModel(chain, nil).Free
	const onLimit = 1e-3
	margins := make([]float64, chain.N)
	for i := range margins {
		margins[i] = r.Robot.Joints[i].Margin(0)
	}
	if least := slices.Min(margins); r.Robot.Park == nil && least >= 0 && least < onLimit && !free(&kin.Joints{}) {
		r.Robot.Shape.Rest = make([]float64, chain.N)
	}
	if r.Robot.Home == nil && !free(new(chain.WorkingPose())) {
		if home := chain.WorkingPoseWhere(free); free(&home) {
			r.Robot.Home = home[:chain.N]
		}
	}
}
