package client

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// WriteStatus writes a status for people, in millimetres and degrees. Rows with nothing to say are left out.
func WriteStatus(w io.Writer, s *api.Status, robot *api.Robot) error {
	var report strings.Builder
	row := func(label string, parts ...string) {
		if parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" }); len(parts) > 0 {
			fmt.Fprintf(&report, "%-10s%s\n", label, strings.Join(parts, ", "))
		}
	}
	row("state", s.State, when(s.Paused, "paused"), when(s.Guided, "guided by hand"))
	row("reason", when(s.Reason != "", s.Reason+": ")+s.Message)
	for _, warning := range s.Warnings {
		row("warning", warning)
	}
	row("held by", when(s.Limiter != "", s.Limiter+": "+s.LimiterMessage))
	row("mode", s.Mode+when(s.ModeKeyed, " (by key)"), fmt.Sprintf("override %.0f%%", 100*s.Override))
	row("control", cmp.Or(s.Control, &api.Client{Name: "free"}).Name)
	if p := s.Program; p != nil {
		row("program", p.Name, fmt.Sprintf("line %d: %s", p.Line, p.Text), when(p.Detached, "handed to the cell"))
		row("calls", when(len(p.Calls) > 1, p.Calls.String()))
	} else if s.ProgramEnd != nil {
		row("program", s.ProgramEnd.String())
	}
	if i := s.Interrupted; i != nil && len(i.Calls) > 0 {
		row("resume", fmt.Sprintf("would go on at %s: %s", i.Calls, i.Calls[len(i.Calls)-1].Text))
	}
	if len(s.Printed) > 0 {
		row("printed", s.Printed[len(s.Printed)-1])
	}
	row("variables", variables(s.Variables)...)
	row("robot", s.Robot, when(s.Tool != "", "tool "+s.Tool), when(s.Simulated, "simulated"), when(!s.Referenced, "not referenced"))
	row("joints", jointValues(s.Q, robot.Joints))
	row("position", spatial.FormatPosition(kin.Vec(s.Position), 2))
	row("rotation", spatial.FormatRotation(kin.FromRows(s.Rotation), 2))
	row("sigma_min", units.Fixed(s.SigmaMin, 4), when(s.SigmaMin < s.SigmaSlow, "near a singularity"))
	if c := s.Clearance; c != nil {
		row("clearance", units.Format(c.Distance, units.Length), "between "+c.Between[0]+" and "+c.Between[1])
	}
	row("payload", when(s.Payload > 0, units.FormatDecimals(s.Payload, units.Mass, 3)))
	if g := s.Gripper; g != nil {
		row("gripper", units.Format(g.Width, units.Length), g.State, when(g.Holding, units.Format(g.Force, units.Force)))
	}
	row("switches", when(s.Switches.EStop, "emergency stop pressed"), when(!s.Switches.Enabling, "enabling switch let go"), when(!s.Switches.DoorClosed, "door open"))
	row("inputs", levels(s.Inputs)...)
	row("outputs", levels(s.Outputs)...)
	for i, drive := range s.Drives {
		row(fmt.Sprint("drive ", i+1), when(drive.Problem != "", drive.Problem+", "+drive.State))
	}
	for _, bus := range s.Buses {
		row("bus", bus.Name, fmt.Sprintf("load %.0f%%", 100*bus.Load), bus.Problem, when(bus.ErrorFrames > 0, fmt.Sprint(bus.ErrorFrames, " error frames")))
	}
	row("loop", fmt.Sprintf("%.0f Hz, %d cycles, %d overruns", 1/s.Period, s.Cycles, s.Overruns))
	_, err := io.WriteString(w, report.String())
	return err
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func jointValues(q []float64, joints []api.Joint) string {
	var words []string
	for i, joint := range joints[:min(len(q), len(joints))] {
		kind := units.Angle
		if joint.Type == kin.Prismatic.String() {
			kind = units.Length
		}
		words = append(words, units.FormatDecimals(q[i], kind, 2))
	}
	return strings.Join(words, "  ")
}

func levels(signals map[string]bool) (words []string) {
	for _, name := range slices.Sorted(maps.Keys(signals)) {
		words = append(words, name+" "+cmp.Or(when(signals[name], "on"), "off"))
	}
	return words
}

// variables names the first few. "variable list" gives them all.
func variables(all []api.Variable) (words []string) {
	const most = 8
	for _, v := range all[:min(len(all), most)] {
		words = append(words, v.Name+" = "+v.Text)
	}
	return append(words, when(len(all) > most, fmt.Sprintf("and %d more", len(all)-most)))
}
