// Package tour shows a newcomer the controller's main job on a simulated arm. It gives
// ordinary script lines, and measures all that it reports from the core's statuses.
package tour

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/kin"
)

// A Tour is played once.
type Tour struct {
	cell  *config.Cell
	out   io.Writer
	width int
	meter meter
}

// New returns the tour of a cell. On a terminal of that width its readout is one line
// that changes; with width 0 it is a line now and then.
func New(c *config.Cell, out io.Writer, width int) *Tour {
	return &Tour{cell: c, out: out, width: width, meter: meter{chain: kin.NewChain(c.Robot)}}
}

// A step is one script line.
type step struct {
	heading  string // empty goes on under the last one
	line     string
	straight bool      // the tool point should keep to a line
	setpoint *kin.Vec3 // where it should end
}

// steps suits the script to the arm's size and its working pose.
func (t *Tour) steps() []step {
	chain := kin.NewChain(t.cell.Robot)
	home := chain.WorkingPose()
	aside := home
	for i, joint := range t.cell.Robot.Joints[:min(chain.N, 3)] {
		low, high := joint.Span()
		aside[i] = min(home[i]+(high-low)/40, high)
	}
	servo := func(heading string, q *kin.Joints) step {
		var at kin.Vec3
		p := chain.Forward(q).P
		typed := fmt.Sprintf("%.1fmm %.1fmm %.1fmm", 1e3*p.X, 1e3*p.Y, 1e3*p.Z)
		_, _ = fmt.Sscanf(typed, "%fmm %fmm %fmm", &at.X, &at.Y, &at.Z) // as it was rounded
		return step{heading, "servo " + typed, true, new(at.Scale(1e-3))}
	}
	size := min(max(chain.Length, 0.2), 1) // of a UR10
	first, last := step{heading: "Power the drives and release the brakes", line: "enable"}, step{heading: "Close the brakes and remove power", line: "disable"}
	if new(t.cell.Control()).Falls() {
		first.heading, last.heading = "Power the motors, which take up the arm's weight", "Lower the arm and remove power"
		if t.cell.Robot.Park != nil {
			last = step{heading: "Fold the arm and remove power", line: "park"}
		}
	}
	return []step{
		first,
		{"Jog the tool along the world's axes", fmt.Sprintf("jog world z -%.0fmm/s for 2s", 50*size), true, nil},
		{"", fmt.Sprintf("jog world y -%.0fmm/s for 2s", 100*size), true, nil},
		{heading: "Turn the tool about its tip, which stays put", line: "jog world rx 10deg/s for 2s"},
		{line: "jog world rx -10deg/s for 2s"},
		servo("Track a setpoint with closed-loop IK", &aside),
		{"Ask for more than the arm can reach", fmt.Sprintf("jog cylinder r %.0fmm/s by %.0fm", 140*size, 5*max(chain.Length, 1)), true, nil},
		{"Back out: the arm is still ready, and needs no reset", fmt.Sprintf("jog cylinder r -%.0fmm/s for 2s", 100*size), true, nil},
		servo("Return to the start", &home),
		last,
	}
}

// Play gives each line to run, which must return its notes once it has ended. A line that an
// unusual arm cannot follow is shown as refused, and the tour goes on.
func (t *Tour) Play(ctx context.Context, run func(context.Context, string) ([]string, error), realTime bool) error {
	fmt.Fprintf(t.out, "A simulated %s on %d drives. Every %v, armd reads their CAN frames, solves\nthe kinematics, checks each target and sends it.\n",
		t.cell.Robot.Name, len(t.cell.Drives.Drives), t.cell.Period)
	for _, step := range t.steps() {
		if step.heading != "" {
			fmt.Fprintf(t.out, "\n%s\n", step.heading)
		}
		fmt.Fprintf(t.out, "  $ armd %s\n", step.line)

		t.meter.beginStep()
		stopReadout := t.showReadout()
		notes, err := run(ctx, step.line)
		stopReadout()
		if err != nil {
			if code := api.AsError(err).Code; code != api.CodePath && code != api.CodeRefused {
				return err
			}
			notes = append(notes, "refused: "+err.Error())
		}
		t.meter.endStep(&step, err == nil && len(notes) == 0)
		for _, note := range notes {
			fmt.Fprintln(t.out, wrap(note))
		}
	}
	t.meter.summarize(t.out, realTime)
	fmt.Fprint(t.out, "\nNow drive it yourself, from a terminal or the browser: armd demo\n")
	return nil
}

// showReadout shows the arm's state until the function that it returns is called.
func (t *Tour) showReadout() (stop func()) {
	every, show := time.Second, func() { fmt.Fprintln(t.out, t.meter.readout()) }
	if t.width > 0 {
		every, show = 50*time.Millisecond, func() { fmt.Fprintf(t.out, "\r%.*s\x1b[K", t.width-1, t.meter.readout()) }
	}
	done, ticker := make(chan struct{}), time.NewTicker(every)
	go func() {
		for {
			select {
			case <-ticker.C:
				show()
			case <-done:
				return
			}
		}
	}()
	return func() {
		ticker.Stop()
		done <- struct{}{}
		if show(); t.width > 0 {
			fmt.Fprintln(t.out)
		}
	}
}

// wrap indents a sentence, and breaks it for a terminal of 80 columns.
func wrap(text string) string {
	const indent, width = "    ", 79
	lines := []string{indent[1:]}
	for word := range strings.FieldsSeq(text) {
		if last := &lines[len(lines)-1]; len(*last)+1+len(word) <= width {
			*last += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(lines, "\n")
}
