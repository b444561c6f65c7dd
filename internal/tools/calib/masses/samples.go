package masses

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"armd/internal/api/client"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// A Sample is the joints and their motors' torques at one time.
type Sample struct {
	Time      float64 // s
	Q, Torque kin.Joints
}

const (
	sampleEvery = 20 * time.Millisecond
	mostSamples = 200_000
)

// ReadTrace takes samples from a trace of armd's, wherever the arm is moving.
func ReadTrace(name string, in io.Reader, joints int) ([]Sample, error) {
	rows := csv.NewReader(text.NewReader(in))
	rows.ReuseRecord = true
	header, _ := rows.Read()
	columns := []int{}
	for _, wanted := range traceColumns(joints) {
		if columns = append(columns, slices.Index(header, wanted)); columns[len(columns)-1] < 0 {
			return nil, text.Errorf(name, 1, "there is no column %s; give the trace of a dry run of this arm, with its torque motors", wanted)
		}
	}
	if slices.Contains(header, fmt.Sprint("act_", joints+1)) {
		return nil, text.Errorf(name, 1, "the trace has more than the robot's %d joints; is it the right robot?", joints)
	}
	var samples []Sample
	for line, next := 2, math.Inf(-1); ; line++ {
		row, err := rows.Read()
		switch {
		case errors.Is(err, io.EOF):
			return samples, nil
		case err != nil:
			return nil, text.Errorf(name, 0, "%w", err)
		case len(samples) == mostSamples:
			return nil, text.Errorf(name, line, "the arm moves for more than %v; cut the trace short", mostSamples*sampleEvery)
		case row[columns[0]] != "moving":
			continue
		}
		values := make([]float64, len(columns)-1)
		for i, column := range columns[1:] {
			if values[i], err = strconv.ParseFloat(row[column], 64); err != nil || !(math.Abs(values[i]) < 1e9) {
				return nil, text.Errorf(name, line, "%s is %.40q, which is no measurement", traceColumns(joints)[i+1], row[column])
			}
		}
		if values[0] >= next {
			samples = append(samples, Sample{values[0], kin.JointsOf(values[1 : 1+joints]), kin.JointsOf(values[1+joints:])})
			next = values[0] + 0.99*sampleEvery.Seconds()
		}
	}
}

func traceColumns(joints int) []string {
	names := []string{"state", "t"}
	for _, prefix := range []string{"act_", "torque_"} {
		for j := range joints {
			names = append(names, fmt.Sprint(prefix, j+1))
		}
	}
	return names
}

// Measure has a running daemon make a survey from where its arm stands, and samples it meanwhile. The survey
// is an ordinary program, so every guard holds and any stop ends it.
func (s Survey) Measure(ctx context.Context, daemon *client.Client, robot *kin.Robot, progress io.Writer) ([]Sample, error) {
	status, err := daemon.Status(ctx)
	switch {
	case err != nil:
		return nil, err
	case len(status.Q) != len(robot.Joints) || status.Robot != robot.Name:
		return nil, fmt.Errorf("the daemon runs the robot %q, and not %q: give the same --arm or --config as it has", status.Robot, robot.Name)
	case !status.TorqueControl:
		return nil, errors.New("this needs torque motors, and the daemon's drives take only positions")
	case status.State != "ready":
		return nil, fmt.Errorf("the arm is %s: enable it, and take it to a pose with room all round", status.State)
	}
	script, err := s.Script(robot, kin.JointsOf(status.Target))
	if err != nil {
		return nil, err
	}
	name := fmt.Sprint("calibration_", time.Now().UnixMilli())
	if err := daemon.SaveProgram(ctx, name, script); err != nil {
		return nil, err
	}
	fmt.Fprintf(progress, "armd: the arm makes %d slow trips of up to %s a joint; Ctrl+C stops it\n", s.Trips, units.Format(s.Spread, units.Angle))
	samples, err := sampleDuring(ctx, daemon, "play "+name)
	if _, kept := daemon.Run(context.WithoutCancel(ctx), "program delete "+name); kept != nil {
		fmt.Fprintf(progress, "armd: warning: the program %s is left behind: %v\n", name, kept)
	}
	return samples, err
}

func sampleDuring(ctx context.Context, daemon *client.Client, line string) (samples []Sample, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := daemon.Run(ctx, line)
		done <- err
	}()
	for ticks := time.Tick(sampleEvery); ; {
		select {
		case err := <-done:
			return samples, err
		case <-ticks:
		}
		status, err := daemon.Status(ctx)
		if err != nil {
			cancel()
			return nil, cmp.Or(<-done, err)
		}
		if status.State == "moving" {
			samples = append(samples, Sample{status.Time, kin.JointsOf(status.Q), kin.JointsOf(status.Torque)})
		}
	}
}
