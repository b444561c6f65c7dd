package client

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"armd/internal/api"
	"armd/internal/format/series"
	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/script"
)

// readRows reads a file for the daemon's arm.
func (c *Client) readRows(ctx context.Context, file string, poses bool) ([]series.Row, error) {
	described, err := c.Robot(ctx)
	if err != nil {
		return nil, err
	}
	var robot kin.Robot
	for _, j := range described.Joints {
		joint := kin.Joint{Name: j.Name, Type: kin.Continuous, Min: math.Inf(-1), Max: math.Inf(1)}
		if j.Min != nil && j.Max != nil {
			joint.Type, joint.Min, joint.Max = kin.Revolute, *j.Min, *j.Max
		}
		if j.Type == kin.Prismatic.String() {
			joint.Type = kin.Prismatic
		}
		robot.Joints = append(robot.Joints, joint)
	}
	return series.ReadFile(file, &robot, poses)
}

// Follow runs the trajectory in a file. In the background it returns once the arm has started.
func (c *Client) Follow(ctx context.Context, line script.Follow, background bool) (api.Result, error) {
	rows, err := c.readRows(ctx, line.File, false)
	if err != nil {
		return api.Result{}, err
	}
	trajectory := api.Trajectory{Retime: line.Retime, Background: background}
	for i := range rows {
		trajectory.Points = append(trajectory.Points, api.TrajectoryPoint{Time: &rows[i].Time, Q: rows[i].Q, Row: rows[i].Line})
	}
	result, err := c.post(ctx, api.TrajectoryPath, trajectory)
	if rows[0].Gripper != nil {
		result.Notes = append(result.Notes, series.GripperUnused)
	}
	return result, err
}

// Stream sends each row of a file at its time, and returns when the arm has come to rest at the last.
func (c *Client) Stream(ctx context.Context, line script.Stream) (result api.Result, err error) {
	rows, err := c.readRows(ctx, line.File, true)
	if err != nil {
		return result, err
	}
	conn, err := c.openStream(ctx, "&state=100")
	if err != nil {
		return result, err
	}
	defer conn.CloseNow() //nolint:errcheck // the outcome is known by then
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	events := listen(ctx, conn)

	player, due := series.NewPlayer(rows, line.Jitter), time.NewTimer(patience)
	var begun time.Time
	var seen float64
	for err == nil {
		select {
		case event, open := <-events:
			if begun.IsZero() {
				begun = time.Now()
				due.Reset(0)
			}
			switch seen = max(seen, event.Time); {
			case !open:
				return result, c.explain(ctx, nil)
			case event.Error != nil:
				return result, &text.Error{File: line.File, Line: int(event.ID), Err: event.Error}
			case event.State != nil && player.Ended(time.Since(begun).Seconds(), line.Delay, moving(event.State, rows)):
				if event.Limiter != "" {
					result.Notes = []string{fmt.Sprintf("held (%s): the arm rests short of the last row", event.Limiter)}
				}
				return result, c.endStream(ctx, conn, events)
			}
		case <-due.C:
			row, stamp := player.Next()
			err = wsjson.Write(ctx, conn, servoOf(row, stamp, line.Delay, seen))
			due.Reset(time.Until(begun.Add(time.Duration(player.Due() * 1e9))))
		}
	}
	return result, c.explain(ctx, err)
}

// moving gives the values that rows move.
func moving(state *api.State, rows []series.Row) []float64 {
	if rows[0].Gripper != nil && state.Gripper != nil {
		return append(state.Target, *state.Gripper)
	}
	return state.Target
}

// listen passes on a stream's events, and closes the channel when the stream or the context ends.
func listen(ctx context.Context, conn *websocket.Conn) <-chan api.Event {
	events := make(chan api.Event)
	go func() {
		defer close(events)
		for event := (api.Event{}); wsjson.Read(ctx, conn, &event) == nil; event = (api.Event{}) {
			select {
			case events <- event:
			case <-ctx.Done():
			}
		}
	}()
	return events
}

func servoOf(row *series.Row, stamp, delay, seen float64) api.Request {
	r := api.Request{Type: api.TypeServo, ID: int64(row.Line), Seen: seen, Joints: row.Q, Gripper: row.Gripper, Time: &stamp, Delay: delay}
	if row.Pose != nil {
		pose := spatial.JSON(row.Pose.Pose)
		if r.Position = pose.Position; row.Pose.HasRotation {
			r.Quaternion = pose.Quaternion
		}
	}
	return r
}

// endStream gives up control, and waits until the arm is free for the next command.
func (c *Client) endStream(ctx context.Context, conn *websocket.Conn, events <-chan api.Event) error {
	const id = -1
	if err := wsjson.Write(ctx, conn, api.Request{Type: api.TypeYield, ID: id}); err != nil {
		return c.explain(ctx, err)
	}
	yielded := false
	for event := range events {
		if yielded = yielded || event.ID == id; yielded && event.State != nil && event.State.State != "moving" && event.State.State != "stopping" {
			return nil
		}
	}
	return c.explain(ctx, nil)
}
