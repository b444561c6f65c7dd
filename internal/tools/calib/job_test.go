package calib

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

// newJob measures 60 points of a six-joint arm, and spoils the one in row 12.
func newJob(t *testing.T, name string) (*Job, *lab) {
	robot, dir := arms.Load(t, name), t.TempDir()
	l, content := newLab(robot, 9), "q1,q2,q3,q4,q5,q6,x,y,z\n"
	points := l.measure(l.poses(60))
	points[10].Position.X += 0.01
	for _, p := range points {
		content += strings.ReplaceAll(strings.Trim(fmt.Sprint(append(p.Q[:6:6], p.Position.X, p.Position.Y, p.Position.Z)), "[]"), " ", ",") + "\n"
	}
	out := filepath.Join(dir, "fit.toml")
	return &Job{Cell: config.SimulatedCell(robot), Points: testkit.WriteFile(t, dir, "points.csv", content), Out: out, Plot: PlotBeside(out)}, l
}

func TestTheWrittenRobotHasEverySolutionOfTheNominalOne(t *testing.T) {
	for _, name := range []string{"ur10", "puma600"} {
		job, l := newJob(t, name)
		if _, err := job.Run(); err != nil {
			t.Fatal(err)
		}
		fitted, err := config.LoadRobot(job.Out)
		if err != nil || l.rms(fitted, l.poses(200)) > 50e-6 {
			t.Fatalf("%s: %v, %v", name, fitted, err)
		}
		chain, nominalChain := kin.NewChain(fitted), kin.NewChain(job.Cell.Robot)
		solver, nominal := ik.New(chain), ik.New(nominalChain)
		for _, q := range l.poses(200) {
			target := ik.Target{Pose: chain.Forward(&q)}
			result := solver.Solve(target, solver.Middle())
			finds := func(want kin.Joints, within float64) bool {
				return slices.ContainsFunc(result.Solutions, func(s ik.Solution) bool {
					var apart float64
					for i := range want {
						apart = max(apart, math.Abs(kin.WrapAngle(s.Q[i]-want[i])))
					}
					return apart < within
				})
			}
			if !result.Complete || !finds(q, 1e-6) {
				t.Errorf("%s: the pose of %v gives %+v", name, q, result.Solutions)
			}
			// Near a singularity, millimetres make and destroy solutions. Elsewhere they only move them.
			for _, s := range nominal.Solve(target, q).Solutions {
				if nominalChain.SigmaMin(&s.Q) > 0.05 && !finds(s.Q, 0.2) {
					t.Errorf("%s: the pose of %v has lost %v", name, q, s.Q)
				}
			}
		}
	}
}

func TestReportAndPlot(t *testing.T) {
	job, _ := newJob(t, "ur10")
	job.Cell.Robot.Name = "<R&D>"
	result, err := job.Run()
	if err != nil {
		t.Fatal(err)
	}
	var report strings.Builder
	if err := result.Report(&report); err != nil {
		t.Fatal(err)
	}
	testkit.WantText(t, report.String(), "to 59 points", "row 12  (point 11)  is off by 9.9", "joint 2 (shoulder) beta", "left at nominal")
	var plot struct {
		Texts   []string   `xml:"text"`
		Circles []struct{} `xml:"circle"`
	}
	content, err := os.ReadFile(job.Plot)
	if err != nil {
		t.Fatal(err)
	}
	const legend = 4
	if err := xml.Unmarshal(content, &plot); err != nil || plot.Texts[0] != "Calibration of <R&D>" || len(plot.Circles) != legend+3*59+1 {
		t.Errorf("%q, %d dots, %v", plot.Texts, len(plot.Circles), err)
	}
}

func TestARefusalWritesNothing(t *testing.T) {
	job, _ := newJob(t, "ur10")
	job.Plot = job.Points
	_, err := job.Run()
	testkit.WantError(t, err, "points.csv is an input")

	job.Plot = filepath.Dir(job.Out)
	_, err = job.Run()
	testkit.WantError(t, err, "is a folder")

	job.Plot, job.Points, job.Stdin = PlotBeside(job.Out), "-", strings.NewReader("q1,q2,q3,q4,q5,q6,x,y,z\n0,0,0,0,0,0,1,1,1")
	_, err = job.Run()
	testkit.WantError(t, err, "stdin: too few poses")
	if files, _ := os.ReadDir(filepath.Dir(job.Out)); len(files) != 1 {
		t.Errorf("the folder has %v", files)
	}
}
