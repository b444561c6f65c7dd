package query

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/ik"
)

// Answer is the answer to one question, as JSON has it.
type Answer struct {
	Solutions []Solution `json:"solutions"`
	Complete  bool       `json:"complete"`
	*Progress
	Note    string   `json:"note,omitempty"`
	Error   string   `json:"error,omitempty"` // set when there are no solutions to list
	Cause   ik.Cause `json:"cause,omitempty"`
	Joint   string   `json:"joint,omitempty"` // whose limit is the cause
	Nearest *Nearest `json:"nearest,omitempty"`

	hidden int // solutions beyond the limits that are not listed
}

// Solution is one way to reach the target.
type Solution struct {
	Q            []float64 `json:"q"`
	Label        string    `json:"label"`
	WithinLimits bool      `json:"within_limits"`
	Singular     bool      `json:"singular"`
	SigmaMin     float64   `json:"sigma_min"`
	Collides     *bool     `json:"collides,omitempty"` // absent for an arm without capsules
}

// Progress is how a named iteration went.
type Progress struct {
	Iterations int       `json:"iterations"`
	Residual   float64   `json:"residual"`
	Stopped    ik.Stop   `json:"stopped"`
	Last       []float64 `json:"last_q,omitempty"` // where it ended, if that is no solution
	History    []ik.Miss `json:"history,omitempty"`
}

// Nearest is as near as the arm comes to a target that it cannot reach.
type Nearest struct {
	Q []float64 `json:"q"`
	spatial.Pose
	Distance float64 `json:"distance"`
	Angle    float64 `json:"angle"`

	pose kin.Pose
}

func (a *Answer) explain(u *ik.Unreachable, robot *kin.Robot) {
	a.Error, a.Cause = u.Error(), u.Cause
	a.Nearest = &Nearest{u.Q[:len(robot.Joints)], spatial.JSON(u.Pose), u.Distance, u.Angle, u.Pose}
	if u.Cause == ik.AtLimit {
		a.Joint = robot.Joints[u.Joint].Name
	}
}

// Print writes the answer for people, in degrees and millimetres. It leaves out the Error.
func (a *Answer) Print(out io.Writer, robot *kin.Robot) {
	if a.Progress != nil {
		a.printHistory(out)
	}
	if n := a.Nearest; n != nil {
		q := kin.JointsOf(n.Q)
		fmt.Fprintln(out, "nearest position", spatial.FormatPosition(n.pose.P, 3))
		fmt.Fprintln(out, "nearest rotation", spatial.FormatRotation(n.pose.R, 3))
		fmt.Fprintln(out, "nearest joints  ", spatial.FormatJoints(robot, &q, 3))
	}
	if len(a.Solutions) > 0 {
		a.printTable(out, robot)
		fmt.Fprintln(out, a.summary())
	}
}

func (p *Progress) printHistory(out io.Writer) {
	if p.History != nil {
		fmt.Fprintln(out, "iteration  position (m)  orientation (rad)")
	}
	for i, miss := range p.History {
		fmt.Fprintf(out, "%9d  %12.3e  %17.3e\n", i, miss.Position, miss.Orientation)
	}
}

func (a *Answer) printTable(out io.Writer, robot *kin.Robot) {
	width := len("label")
	for _, s := range a.Solutions {
		width = max(width, len(s.Label))
	}
	table := tabwriter.NewWriter(out, 0, 0, 0, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%-*s\t", width, "label")
	for i := range robot.Joints {
		fmt.Fprintf(table, "  q%d\t", i+1)
	}
	fmt.Fprintln(table, "  σ_min\t  limits")
	for _, s := range a.Solutions {
		fmt.Fprintf(table, "%-*s\t", width, s.Label)
		for i, q := range s.Q {
			fmt.Fprintf(table, "  %s\t", units.FormatDecimals(q, spatial.KindOf(&robot.Joints[i]), 3))
		}
		fmt.Fprintf(table, "  %s\t  %s\n", units.Fixed(s.SigmaMin, 4), s.remarks(robot))
	}
	table.Flush()
}

func (s *Solution) remarks(robot *kin.Robot) string {
	var beyond []string
	for i, q := range s.Q {
		if robot.Joints[i].Margin(q) < 0 {
			beyond = append(beyond, fmt.Sprintf("q%d", i+1))
		}
	}
	remarks := "within"
	if beyond != nil {
		remarks = "beyond: " + strings.Join(beyond, " ")
	}
	if s.Singular {
		remarks += "  (singular)"
	}
	if s.Collides != nil && *s.Collides {
		remarks += "  (collides)"
	}
	return remarks
}

func (a *Answer) summary() string {
	if p := a.Progress; p != nil {
		return fmt.Sprintf("converged after %s, with a residual of %.2g", count(p.Iterations, "iteration"), p.Residual)
	}
	summary := count(len(a.Solutions), "solution")
	if a.hidden > 0 {
		summary += fmt.Sprintf(", and %d beyond the limits (--all lists them)", a.hidden)
	}
	if a.Complete {
		summary += "; none is missing"
	} else {
		summary += "; there may be others"
	}
	if a.Note != "" {
		summary += "\n" + a.Note
	}
	return summary
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
