package web

import (
	"bytes"
	"encoding/json"
	"math"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/supervisor"
)

func (c *session) servo(r *api.Request) error {
	setpoint, err := setpointOf(r)
	if err == nil {
		err = c.checkDate(r)
	}
	if err != nil {
		return err
	}
	setpoint.Stamp, setpoint.Receipt, setpoint.KeepControl = r.Seen, c.receipt, true
	return c.server.cell.Stream(c.client, setpoint)
}

// setpointOf checks all of a servo message that does not depend on the cell.
func setpointOf(r *api.Request) (setpoint supervisor.Setpoint, err error) {
	// latestTime leaves room for seconds since 1970, and none for nanoseconds.
	const latestTime = 1e11
	setpoint = supervisor.Setpoint{Joints: r.Joints, Frame: r.Frame, Gripper: r.Gripper, Time: r.Time, Delay: r.Delay}
	pose := r.Position != nil || r.Rotation != nil || r.Quaternion != nil
	switch {
	case pose && (r.Joints != nil || r.Twist != nil) || r.Joints != nil && r.Twist != nil:
		return setpoint, invalidf(`a setpoint is a pose, "joints" or a "twist": give one of them`)
	case r.Time != nil && math.Abs(*r.Time) > latestTime:
		return setpoint, invalidf(`"time" is %g: give it in seconds`, *r.Time)
	case r.Delay < 0 || r.Delay > supervisor.MaxDelay:
		return setpoint, invalidf(`"delay" is %g: give from 0 to %g seconds`, r.Delay, supervisor.MaxDelay)
	case r.Delay > 0 && (r.Time == nil || r.Twist != nil):
		return setpoint, invalidf(`"delay" is for a pose or joints with a "time"`)
	case r.Frame != "" && r.Joints != nil, r.Frame == "tool" && r.Twist == nil:
		return setpoint, invalidf(`"frame" is "world" or a user frame for a pose, or also "tool" for a twist; joints have none`)
	case r.Twist != nil && len(r.Twist) != 6:
		return setpoint, invalidf(`"twist" is six numbers: x y z in m/s, then rx ry rz in rad/s`)
	case r.Twist != nil:
		setpoint.Twist = &kin.Twist{Linear: kin.Vec([3]float64(r.Twist)), Angular: kin.Vec([3]float64(r.Twist[3:]))}
	case r.Joints == nil && !pose && r.Gripper != nil:
		setpoint.GripperOnly = true
	case r.Joints == nil:
		if setpoint.Target, err = (&spatial.Pose{Position: r.Position, Rotation: r.Rotation, Quaternion: r.Quaternion}).Target(); err != nil {
			return setpoint, invalidf("%v", err)
		}
	}
	return setpoint, nil
}

// checkNulls refuses a null, which is how JavaScript writes NaN, where it would pass for a number left out.
func checkNulls(message []byte) error {
	null := []byte("null")
	var numbers struct{ Time, Delay, Gripper json.RawMessage }
	if bytes.Contains(message, null) && json.Unmarshal(message, &numbers) == nil &&
		(bytes.Equal(numbers.Time, null) || bytes.Equal(numbers.Delay, null) || bytes.Equal(numbers.Gripper, null)) {
		return invalidf(`"time", "delay" and "gripper" are numbers, and not null: leave out those that you do not use`)
	}
	return nil
}
